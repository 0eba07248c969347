"""The sums of items that may repeat, as intervals."""

import numpy as np

from gpu_subsetsum.methods.dp.intervals import Intervals
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.model.steps import Steps
from gpu_subsetsum.numbers.integers import Integers


def chains_of(values: Integers, slack: int) -> tuple[Integers, Integers]:
    """Items that lie close enough are offered as one interval, a chain. Returns their two ends."""
    ordered = np.sort(values)
    gaps = np.concatenate(([True], np.diff(ordered) > slack + 1, [True]))[: len(ordered) + 1]
    return ordered[gaps[:-1]], ordered[gaps[1:]]


class Closure:
    """`sums` grows up to `cap`, by the smallest items first. `waiting` have not been offered."""

    def __init__(self, values: Integers, slack: int, cap: int, context: SolveContext) -> None:
        self.sums, self._cap, self._context = Intervals.of_zero(slack, cap), cap, context
        self.waiting, self._mosts = chains_of(
            values[values <= cap].astype(self.sums.lows.dtype), slack
        )
        self._previous = 0

    def offer_next(self) -> Steps:
        """Offer 1, 2, 4, ... copies of the next chain, until they add nothing."""
        least, most, earlier = int(self.waiting[0]), int(self._mosts[0]), self.sums
        while least <= self._cap and not earlier.cover(least, most):
            passes = len(self.waiting) + (self._cap // least).bit_length()
            step = self.sums.forecast(self._previous, passes, self._cap, self._context)
            yield step
            before, self._previous = self.sums, len(self.sums)
            self.sums = before.plus(
                least, most, self._cap, self._context, passes * before.pass_work()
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
