"""List the subsets whose sums lie in a window, by meet in the middle. A subset is a bit mask."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gpu_subsetsum.methods.shared import costs
from gpu_subsetsum.model.context import OutOfReach, SolveContext
from gpu_subsetsum.numbers.integers import Indices, Integers, ranks_within, run_sizes

MAX_ITEMS = 62
_LONGEST_LIST = 1 << 21
_LONGEST_OUTER = 1 << 10
_ENTRY_BYTES = 128  # Both lists' sums and masks, and the copies that sorting makes.


class Subsets(NamedTuple):
    sums: Integers
    masks: Indices

    def where(self, kept: np.ndarray) -> "Subsets":
        return Subsets(self.sums[kept], self.masks[kept])

    def ascending(self) -> "Subsets":
        return self.where(np.argsort(self.sums))


class Windows:
    """Two lists of the subsets up to `top`, and a third for items that they have no room for.

    Of equal items a subset takes only neighbours, since parts take them in turn.
    """

    def __init__(self, descending: Integers, top: int, context: SolveContext) -> None:
        self._context, self._factor = context, costs.width_factor(descending)
        longest = _LONGEST_LIST // self._factor
        while longest > 64 and not context.fits(longest * _ENTRY_BYTES * self._factor**0.5):
            longest //= 2
        empty = Subsets(np.zeros(1, descending.dtype), np.zeros(1, np.int64))
        lists, sizes = [empty] * 3, run_sizes(descending).tolist()
        stop = len(descending)
        for size in reversed(sizes):
            side, ways = int(len(lists[1].sums) < len(lists[0].sums)), size * (size + 1) // 2 + 1
            side = side if len(lists[side].sums) * ways <= longest else 2
            if side == 2 and len(lists[2].sums) * ways > _LONGEST_OUTER:
                raise OutOfReach("there are too many subsets to list")
            self._spend(len(lists[side].sums) * ways * 3)
            item = int(descending[stop - 1])
            lists[side] = _with_equal_items(lists[side], item, range(stop - size, stop), top)
            stop -= size
        self._left, self._right = (own.ascending() for own in lists[:2])
        self._outer = lists[2]

    def _spend(self, entries: int) -> None:
        self._context.spend(costs.ARRAY_CALL + entries * costs.LIST_ENTRY * self._factor)

    def _partners(self, low: int, high: int) -> Iterator[tuple[int, int, Indices, Indices]]:
        """For each outer subset: the first right partner of each left one, and how many follow."""
        for total, mask in zip(*(own.tolist() for own in self._outer), strict=True):
            lefts = self._left.sums[: self._left.sums.searchsorted(high - total, "right")]
            self._spend(3 * len(lefts))
            self._context.counts["pair_sums"] += len(lefts) + len(self._right.sums)
            firsts = self._right.sums.searchsorted(low - total - lefts[::-1])[::-1]
            stops = self._right.sums.searchsorted(high - total - lefts[::-1], "right")[::-1]
            yield total, mask, firsts, stops - firsts

    def count(self, low: int, high: int) -> int:
        return sum(int(sizes.sum()) for *_, sizes in self._partners(low, high))

    def between(self, low: int, high: int, most: int) -> Subsets | None:
        """Ascending; None if there are more than `most`."""
        sums, masks = [], []
        for total, mask, firsts, sizes in self._partners(low, high):
            if (most := most - int(sizes.sum())) < 0:
                return None
            paired = np.flatnonzero(sizes)
            self._spend(4 * int(sizes.sum()))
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
            masks.append(fitting.masks | (1 << copies) - 1 << first)
    return Subsets(np.concatenate(sums), np.concatenate(masks))
