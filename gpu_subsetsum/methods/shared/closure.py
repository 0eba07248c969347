"""The sums of items that may repeat, as intervals."""

import numpy as np

from gpu_subsetsum.methods.shared.intervals import Intervals
from gpu_subsetsum.model.run import Run
from gpu_subsetsum.model.steps import Steps
from gpu_subsetsum.numbers.integers import Integers


class Closure:
    """`sums` grows up to `cap`, by the smallest items first. `waiting` have not been offered."""

    def __init__(self, values: Integers, slack: int, cap: int, run: Run) -> None:
        self.sums, self._cap, self._run = Intervals.of_zero(slack, cap), cap, run
        ordered = np.sort(values[values <= cap]).astype(self.sums.lows.dtype)
        # Items that lie close enough are offered as one interval, a chain.
        gaps = np.concatenate(([True], np.diff(ordered) > slack + 1, [True]))[: len(ordered) + 1]
        self.waiting, self._mosts = ordered[gaps[:-1]], ordered[gaps[1:]]
        self._previous = 0

    def offer_next(self) -> Steps:
        """Offer 1, 2, 4, ... copies of the next chain, until they add nothing."""
        least, most, earlier = int(self.waiting[0]), int(self._mosts[0]), self.sums
        while least <= self._cap and not earlier.cover(least, most):
            passes = len(self.waiting) + (self._cap // least).bit_length()
            step = self.sums.forecast(self._previous, passes, self._cap, self._run)
            yield step
            before, self._previous = self.sums, len(self.sums)
            self.sums = before.plus(
                least, most, self._cap, self._run, passes * before.pass_seconds()
            )
            if self.sums is before:
                break
            least, most = 2 * least, 2 * most
        self.waiting, self._mosts = self.waiting[1:], self._mosts[1:]
        self._skip_covered()

    def _skip_covered(self) -> None:
        """Leading chains that lie inside an interval would change nothing."""
        size = 16
        while len(self.waiting):
            new = ~self.sums.cover(self.waiting[:size], self._mosts[:size])
            skipped = int(new.argmax()) if new.any() else size
            self.waiting, self._mosts = self.waiting[skipped:], self._mosts[skipped:]
            if new.any():
                return
            size *= 2
