"""Count selections by meet in the middle.

Every selection of each half of the items is listed and sorted. Each pair of sums whose total lies
in the window is one selection, and two binary searches count all partners of a sum. If the
cardinality is limited, each list is split by it first.

Source: Horowitz and Sahni, "Computing partitions with applications to the knapsack problem",
    JACM, 1974.
Problem: The exact number of selections in a `Window`. Items may have either sign and any width.
Cost: O(k L log L) time and O(L) memory, for k cardinalities and halves of L selections each, which
    is 2^(n/2) for single items.
Limits: `work` is endless past `Tuning.longest_half`. The caller compares `work` and `size` with its
    limits before it calls `count`.
"""

import itertools
import math
import sys

import numpy as np

from gpu_subsetsum.methods.dp.window import Window
from gpu_subsetsum.methods.shared import costs
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.numbers.integers import WORD_LIMIT, Integers, as_float, holding

_ENTRY_BYTES = 48  # A sum, its cardinality, their sorted copies and the results of the searches.
_LEAST_WIDE_ENTRY_BYTES = 192


class Tuning:
    """Values that steer the search. None affects whether an answer is valid."""

    # A longer sort could not be stopped in time. A Python integer counts as several entries.
    longest_half = 1 << 23


def may_list(window: Window) -> bool:
    """A quick test before `TwoLists` is asked: every item at least doubles a half."""
    return len(window.values) <= 2 * Tuning.longest_half.bit_length()


class TwoLists:
    """`work` and `size`, in bytes, are known before any list is made."""

    def __init__(self, window: Window) -> None:
        self._window = window
        self._halves, lengths = _split(window.supply)
        items = zip(window.values, window.supply, strict=True)
        # No number that comes up is larger.
        self._reach = sum(abs(value) * count for value, count in items)
        self._reach += abs(window.low) + abs(window.high)
        width = 1
        entry_bytes = _ENTRY_BYTES
        if self._reach >= WORD_LIMIT:
            width = costs.WIDE_FACTOR
            entry_bytes = max(_LEAST_WIDE_ENTRY_BYTES, entry_bytes + 2 * sys.getsizeof(self._reach))
        self.size = as_float(sum(lengths)) * entry_bytes
        copies = sum(window.supply)
        self._by_cardinality = window.fewest > 1 or window.most < copies
        passes = 1
        if self._by_cardinality:
            passes = min(window.most - window.fewest + 1, copies // 2 + 1)
        self.work = as_float(sum(lengths) * (2 + passes)) * costs.LIST_ENTRY * width
        if max(lengths) * width > Tuning.longest_half:
            self.work = math.inf

    def count(self, context: SolveContext) -> int:
        window = self._window
        left_groups, right_groups = (self._sorted_sums(half, context) for half in self._halves)
        found = 0
        for left_size, lefts in enumerate(left_groups):
            partners = right_groups
            if self._by_cardinality:
                first = max(0, window.fewest - left_size)
                partners = right_groups[first : max(0, window.most - left_size + 1)]
            for rights in partners:
                context.check()
                stops = lefts.searchsorted(window.high - rights[::-1], "right")
                starts = lefts.searchsorted(window.low - rights[::-1])
                found += int((stops - starts).sum())
        if not self._by_cardinality and window.fewest and window.holds_zero:
            found -= 1  # The empty selection.
        return found

    def _sorted_sums(self, half: list[int], context: SolveContext) -> list[Integers]:
        """The sums for each cardinality in turn, or all in one list if that is not limited."""
        sums = holding(np.zeros(1, np.int64), self._reach)
        sizes = np.zeros(1, np.int32)
        for position in half:
            context.check()
            copies = np.arange(self._window.supply[position] + 1, dtype=np.int32)
            multiples = copies.astype(sums.dtype) * self._window.values[position]
            sums = np.add.outer(multiples, sums).ravel()
            if self._by_cardinality:
                sizes = np.add.outer(copies, sizes).ravel()
        if not self._by_cardinality:
            return [np.sort(sums)]
        sums = sums[np.argsort(sizes, kind="stable")]
        edges = [0, *np.cumsum(np.bincount(sizes)).tolist()]
        groups = []
        for start, stop in itertools.pairwise(edges):
            context.check()
            groups.append(np.sort(sums[start:stop]))
        return groups


def _split(supply: list[int]) -> tuple[tuple[list[int], list[int]], list[int]]:
    """Two groups of positions with about as many selections each, and those two numbers."""
    halves: tuple[list[int], list[int]] = [], []
    lengths = [1, 1]
    for position in sorted(range(len(supply)), key=lambda position: -supply[position]):
        shorter = 1 if lengths[1] < lengths[0] else 0
        halves[shorter].append(position)
        lengths[shorter] *= supply[position] + 1
        if lengths[shorter] > Tuning.longest_half:
            break  # The lists will never be made.
    return halves, lengths
