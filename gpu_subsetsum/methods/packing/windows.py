"""List the subsets whose sums lie in a window, as bit masks.

Two sorted lists hold the subsets of two halves of the items, and a short third list those of the
items that the halves have no room for. Of equal items a subset takes only neighbours, since the
parts take them in turn.

Source: Horowitz and Sahni, "Computing partitions with applications to the knapsack problem", 1974,
    extended to a window as by Korf and Schreiber.
Problem: all subsets with a sum from `low` to `high`.
Cost: O(2^(n/2)) time and memory, plus the output.
Limits: 62 items, since a mask is a word.
"""

from typing import NamedTuple

import numpy as np

from gpu_subsetsum.methods.shared import costs
from gpu_subsetsum.model.context import OutOfReach, SolveContext
from gpu_subsetsum.model.steps import Step, Work
from gpu_subsetsum.numbers.integers import Indices, Integers, ranks_within, run_sizes

MAX_ITEMS = 62
_ENTRY_BYTES = 128  # Both lists' sums and masks, and the copies that sorting makes.


class Tuning:
    """Values that size the lists. None affects which subsets are found."""

    # A longer sort could not be stopped in time.
    longest_list = 1 << 21
    # Each entry of the third list costs a pass over the other two.
    longest_outer = 1 << 10


class Subsets(NamedTuple):
    sums: Integers
    masks: Indices

    def where(self, kept: np.ndarray) -> "Subsets":
        return Subsets(self.sums[kept], self.masks[kept])

    def ascending(self) -> "Subsets":
        return self.where(np.argsort(self.sums))


def _step(entries: int, values: Integers) -> Step:
    return Step(costs.ARRAY_CALL + entries * costs.LIST_ENTRY * costs.width_factor(values))


def list_halves(descending: Integers, top: int, context: SolveContext) -> Work["Windows"]:
    """Prepare for windows up to `top`."""
    width = costs.width_factor(descending)
    longest = Tuning.longest_list // width
    while longest > 64 and not context.fits(longest * _ENTRY_BYTES * width**0.5):
        longest //= 2
    left, right, outer = range(3)
    lists = [Subsets(np.zeros(1, descending.dtype), np.zeros(1, np.int64))] * 3
    stop = len(descending)
    for equal in reversed(run_sizes(descending).tolist()):
        ways = equal * (equal + 1) // 2 + 1
        side = right if len(lists[right].sums) < len(lists[left].sums) else left
        if len(lists[side].sums) * ways > longest:
            side = outer
            if len(lists[outer].sums) * ways > Tuning.longest_outer:
                raise OutOfReach("there are too many subsets to list")
        yield _step(3 * len(lists[side].sums) * ways, descending)
        item = int(descending[stop - 1])
        lists[side] = _with_equal_items(lists[side], item, range(stop - equal, stop), top)
        stop -= equal
    return Windows(lists[left].ascending(), lists[right].ascending(), lists[outer], context)


class Windows:
    def __init__(
        self, left: Subsets, right: Subsets, outer: Subsets, context: SolveContext
    ) -> None:
        self._left, self._right, self._outer, self._context = left, right, outer, context

    def _partners(self, low: int, high: int) -> Work[tuple[Indices, Indices]]:
        """The first right partner of each left subset, and how many follow."""
        lefts, rights = self._left.sums, self._right.sums
        lefts = lefts[: lefts.searchsorted(high, "right")][::-1]  # Ascending lookups are faster.
        yield _step(3 * len(lefts), lefts)
        self._context.counts["pair_sums"] += len(lefts) + len(rights)
        firsts = rights.searchsorted(low - lefts)[::-1]
        stops = rights.searchsorted(high - lefts, "right")[::-1]
        return firsts, stops - firsts

    def count(self, low: int, high: int) -> Work[int]:
        count = 0
        for total in self._outer.sums.tolist():
            _, sizes = yield from self._partners(low - total, high - total)
            count += int(sizes.sum())
        return count

    def between(self, low: int, high: int, most: int) -> Work[Subsets | None]:
        """Ascending; None if there are more than `most`."""
        sums, masks = [], []
        for total, mask in zip(self._outer.sums.tolist(), self._outer.masks.tolist(), strict=True):
            firsts, sizes = yield from self._partners(low - total, high - total)
            most -= int(sizes.sum())
            if most < 0:
                return None
            yield _step(4 * int(sizes.sum()), self._left.sums)
            paired = np.flatnonzero(sizes)
            left = self._left.where(np.repeat(paired, sizes[paired]))
            right = self._right.where(ranks_within(sizes[paired], firsts[paired]))
            sums.append(left.sums + right.sums + total)
            masks.append(left.masks | right.masks | mask)
        return Subsets(np.concatenate(sums), np.concatenate(masks)).ascending()


def _with_equal_items(subsets: Subsets, item: int, places: range, top: int) -> Subsets:
    sums, masks = [subsets.sums], [subsets.masks]
    for copies in range(1, len(places) + 1):
        fitting = subsets.where(subsets.sums <= top - copies * item)
        for first in places[: len(places) - copies + 1]:
            sums.append(fitting.sums + copies * item)
            masks.append(fitting.masks | ((1 << copies) - 1) << first)
    return Subsets(np.concatenate(sums), np.concatenate(masks))
