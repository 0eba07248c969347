"""Lists of the sums of some subsets, each of which can name its items."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from gpu_subsetsum.caching import cached_property
from gpu_subsetsum.numbers.integers import Indices, Integers, bits_of, ranks_within, sums_by_mask

_SCANNED = 1 << 17  # A shorter list is searched fastest from end to end.


@dataclass(frozen=True)
class SubsetList:
    """`sums` runs along its last axis, as the values that it is made from do.

    If there is a `period`, entry a * period + b is entry a * period plus entry b.
    """

    sums: Integers
    items_of: Callable[[int], Indices]
    period: int | None = None

    def places_of(self, total: int) -> list[int]:
        if not self.period or len(self.sums) < _SCANNED:
            return np.flatnonzero(self.sums == total).tolist()
        high, high_order, low, low_order = self._factors
        starts, stops = (low.searchsorted(total - high, side) for side in ("left", "right"))
        return sorted(
            int(high_order[at] * self.period + place)
            for at in np.flatnonzero(stops > starts)
            for place in low_order[starts[at] : stops[at]]
        )

    @cached_property
    def _factors(self) -> tuple[Integers, Indices, Integers, Indices]:
        high, low = self.sums[:: self.period], self.sums[: self.period]
        high_order, low_order = np.argsort(-high), np.argsort(low)
        return high[high_order], high_order, low[low_order], low_order


def any_of(values: Integers, group: Indices) -> SubsetList:
    """Every subset of a group of positions."""
    sums, period = sums_by_mask(values[..., group]), 1 << (len(group) // 2 + 1)
    return SubsetList(sums, lambda mask: group[bits_of(mask)], period)


def at_most_one_of(values: Integers, group: Indices) -> SubsetList:
    return SubsetList(np.append(values[group], 0), lambda at: group[at : at + 1])


def so_many_of(values: Integers, group: Indices, picks: int) -> SubsetList:
    """The subsets of `picks` items, in the order of their last item, then of the one before."""
    own, spare = values[..., group], len(group) - picks
    if picks > spare:  # Fewer lists lead to the items that are left out.
        left_out = so_many_of(values, group, spare)
        sums = own.sum(axis=-1, keepdims=True) - left_out.sums
        return SubsetList(sums, lambda rank: np.setdiff1d(group, left_out.items_of(rank)))
    sums, sizes = np.zeros((*own.shape[:-1], 1), own.dtype), np.ones(spare + 1, np.int64)
    for pick in range(picks):
        # Before each last item may come any shorter subset that ends below it: a prefix.
        sums = sums[..., ranks_within(sizes)]
        sums += np.repeat(own[..., pick : pick + spare + 1], sizes, axis=-1)
        sizes = np.cumsum(sizes)
    return SubsetList(sums, lambda rank: group[_unranked(rank, picks, len(group))])


def _unranked(rank: int, picks: int, size: int) -> Indices:
    members = np.empty(picks, np.int64)
    for count in range(picks, 0, -1):
        low, high = count - 1, size
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if math.comb(middle, count) <= rank else (low, middle)
        members[count - 1], rank = low, rank - math.comb(low, count)
    return members
