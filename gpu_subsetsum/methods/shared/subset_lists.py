"""Lists of subset sums in which an entry's position names its subset, so none is stored.

Source: Folklore.
Problem: List the sums of all subsets of a group, or of those with a given cardinality.
Cost: O(L) time and memory for a list of L sums.
Limits: The caller sees to it that the list fits in memory, and its sums in the values' type.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from gpu_subsetsum.caching import cached_property
from gpu_subsetsum.numbers.integers import Indices, Integers, bits_of, ranks_within, sums_by_mask


class Tuning:
    """Values that steer the lookups. None affects what they find."""

    # A shorter list is searched fastest from end to end.
    scanned = 1 << 17


@dataclass(frozen=True)
class SubsetList:
    """`sums` runs along its last axis, as the values that it is made from do.

    If there is a `period`, entry a * period + b is entry a * period plus entry b.
    """

    sums: Integers
    items_of: Callable[[int], Indices]
    period: int | None = None

    def places_of(self, total: int) -> list[int]:
        """The ascending positions of the entries that equal `total`."""
        if not self.period or len(self.sums) < Tuning.scanned:
            return np.flatnonzero(self.sums == total).tolist()
        high, high_order, low, low_order = self._factors
        wanted = total - high
        starts = low.searchsorted(wanted, "left")
        stops = low.searchsorted(wanted, "right")
        return sorted(
            int(high_order[at] * self.period + place)
            for at in np.flatnonzero(stops > starts)
            for place in low_order[starts[at] : stops[at]]
        )

    @cached_property
    def _factors(self) -> tuple[Integers, Indices, Integers, Indices]:
        """The entries a * period, descending, and the entries b, ascending, with their orders."""
        high, low = self.sums[:: self.period], self.sums[: self.period]
        high_order, low_order = np.argsort(-high), np.argsort(low)
        return high[high_order], high_order, low[low_order], low_order


def any_of(values: Integers, group: Indices) -> SubsetList:
    """Every subset of a group of positions."""
    sums = sums_by_mask(values[..., group])
    period = 1 << (len(group) // 2 + 1)
    return SubsetList(sums, lambda mask: group[bits_of(mask)], period)


def at_most_one_of(values: Integers, group: Indices) -> SubsetList:
    """Each item of a group alone, and then the empty subset."""
    return SubsetList(np.append(values[group], 0), lambda at: group[at : at + 1])


def so_many_of(values: Integers, group: Indices, picks: int) -> SubsetList:
    """The subsets of `picks` items in colexicographic order: by last item, then the one before."""
    items = values[..., group]
    spare = len(group) - picks
    if picks > spare:  # Fewer lists lead to the items that are left out.
        left_out = so_many_of(values, group, spare)
        sums = items.sum(axis=-1, keepdims=True) - left_out.sums
        return SubsetList(sums, lambda rank: np.setdiff1d(group, left_out.items_of(rank)))
    sums = np.zeros((*items.shape[:-1], 1), items.dtype)
    sizes = np.ones(spare + 1, np.int64)
    for pick in range(picks):
        # Before each last item may come any shorter subset that ends below it: a prefix.
        sums = sums[..., ranks_within(sizes)]
        sums += np.repeat(items[..., pick : pick + spare + 1], sizes, axis=-1)
        sizes = np.cumsum(sizes)
    return SubsetList(sums, lambda rank: group[_unranked(rank, picks, len(group))])


def _unranked(rank: int, picks: int, size: int) -> Indices:
    """The subset of this colexicographic rank, by the combinatorial number system."""
    members = np.empty(picks, np.int64)
    for count in range(picks, 0, -1):
        # Bisect for the greatest member m with comb(m, count) <= rank.
        low, high = count - 1, size
        while high - low > 1:
            middle = (low + high) // 2
            if math.comb(middle, count) <= rank:
                low = middle
            else:
                high = middle
        members[count - 1] = low
        rank -= math.comb(low, count)
    return members
