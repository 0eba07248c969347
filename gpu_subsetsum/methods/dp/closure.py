"""The sums of items that may repeat, as intervals: their closure under addition.

Items go in from the smallest up, each as 1, 2, 4, ... copies. An item that the sums already cover
adds nothing, and is skipped. Items that lie within the slack of each other form a chain, which
goes in as one interval.

Source: Our own. Doubling the copies is folklore.
Problem: All sums up to a cap t, with any number of copies of each item, to within a slack.
Cost: O(n log n + c L log t) time and O(n + L) memory, for c chains that are not skipped and lists
    of L <= t / (slack + 2) + 1 intervals.
Limits: Raises OutOfReach if the list outgrows memory.
"""

import numpy as np

from gpu_subsetsum.methods.dp.intervals import Intervals
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.model.steps import Steps
from gpu_subsetsum.numbers.integers import Integers


class Tuning:
    """Values that steer the search. None affects whether an answer is valid."""

    # Chains tested in the first batch. Batches double, so a test costs about what it skips.
    first_batch = 16


def chains_of(values: Integers, slack: int) -> tuple[Integers, Integers]:
    """The least and the greatest item of each chain: a run of items with no gap past the slack."""
    ordered = np.sort(values)
    gaps = np.concatenate(([True], np.diff(ordered) > slack + 1, [True]))[: len(ordered) + 1]
    return ordered[gaps[:-1]], ordered[gaps[1:]]


class Closure:
    """`sums` grows up to `cap`. `waiting` holds the least item of each chain yet to be added."""

    def __init__(self, values: Integers, slack: int, cap: int, context: SolveContext) -> None:
        self.sums = Intervals.of_zero(slack, cap)
        self._cap = cap
        self._context = context
        fitting = values[values <= cap].astype(self.sums.lows.dtype)
        self.waiting, self._mosts = chains_of(fitting, slack)
        self._previous_length = 0

    def add_next(self) -> Steps:
        """Add 1, 2, 4, ... copies of the next chain, until they change nothing."""
        least = int(self.waiting[0])
        most = int(self._mosts[0])
        earlier = self.sums  # These are closed under addition, so what they cover is not new.
        while least <= self._cap and not earlier.cover(least, most):
            passes = len(self.waiting) + (self._cap // least).bit_length()
            yield self.sums.forecast(self._previous_length, passes, self._cap, self._context)
            before = self.sums
            self._previous_length = len(before)
            ahead = passes * before.pass_work()
            self.sums = before.plus(least, most, self._cap, self._context, ahead)
            if self.sums is before:
                break
            least *= 2
            most *= 2
        self._drop(1)
        self._skip_covered()

    def _skip_covered(self) -> None:
        """Leading chains that lie inside an interval would change nothing."""
        size = Tuning.first_batch
        while len(self.waiting):
            is_new = ~self.sums.cover(self.waiting[:size], self._mosts[:size])
            if is_new.any():
                self._drop(int(is_new.argmax()))
                return
            self._drop(size)
            self._context.check()
            size *= 2

    def _drop(self, chains: int) -> None:
        self.waiting = self.waiting[chains:]
        self._mosts = self._mosts[chains:]
