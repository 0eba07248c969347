"""Sums as sorted intervals: each end is a real sum, and inside, real sums lie close together.

With `slack + 1` as the greatest distance, a window [end - slack, end] that meets an interval holds
a real sum. Adding an item keeps this true, so no error builds up. The last interval may be cut off
at a cap; windows that end at or below the cap do not notice.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gpu_subsetsum.backends.lists.jobs import Ends, Pass
from gpu_subsetsum.backends.lists.placement import on_lists
from gpu_subsetsum.methods.shared import costs
from gpu_subsetsum.model.context import OutOfReach, SolveContext
from gpu_subsetsum.model.instance import Incumbent, Sense
from gpu_subsetsum.model.steps import Step
from gpu_subsetsum.numbers.integers import Integers, as_float, holding

_RECYCLED_INTERVALS = 1 << 21  # Longer arrays come fresh from the system, page fault by fault.
_WIDE_STEPS = 8  # An interval of several words against one of one.
_WIDE_CALLS = 8  # What a pass spends on turning its few Python integers into words and back.


@dataclass(frozen=True)
class Intervals:
    lows: Ends
    highs: Ends
    slack: int

    @classmethod
    def of_zero(cls, slack: int, cap: int) -> "Intervals":
        """The sums of no items, in a type that holds sums up to `cap` plus an item as large."""
        zero = holding(np.zeros(1, np.int64), cap + slack)
        return cls(zero, zero, slack)

    def __len__(self) -> int:
        return len(self.lows)

    @property
    def bytes_each(self) -> int:
        """A wide interval may be two Python integers."""
        return 112 if self.lows.dtype == object else 16

    def pass_work(self, length: float | None = None) -> float:
        length = len(self) if length is None else length
        steps = 2 * length * (3 if length > _RECYCLED_INTERVALS else 1)
        width = _WIDE_STEPS if self.lows.dtype == object else 1
        return costs.ARRAY_CALL + steps * costs.INTERVAL_STEP * width

    def peak_bytes(self, length: float) -> float:
        """A pass holds its input, twice that as output, and the copies that recovery keeps."""
        return 8 * length * self.bytes_each

    def can_grow_to(self, length: float, context: SolveContext) -> bool:
        return context.fits(self.peak_bytes(length))

    def longest(self, cap: int) -> float:
        return as_float(cap // (self.slack + 2) + 1)

    def forecast(self, previous: int, passes: int, cap: int, context: SolveContext) -> Step:
        """The next pass, and the rest. A list that still doubles is taken to grow all it can."""
        growth = len(self) / previous if previous else 2.0
        doublings = math.log2(max(1.0, growth)) * (passes if growth > 1.5 else min(passes, 4))
        length = min(len(self) * 2 ** min(doublings, 300), self.longest(cap))
        # A growing list is written to fresh memory, and its merges defeat the branch predictor.
        work = self.pass_work() * (8 if growth > 1.5 else 1)
        work += _WIDE_CALLS * costs.ARRAY_CALL if self.lows.dtype == object else 0
        if not self.can_grow_to(length, context):
            return Step(work)
        return Step(work, passes * self.pass_work(length))

    def plus(
        self, least: int, most: int, cap: int, context: SolveContext, ahead: float = 0
    ) -> "Intervals":
        """Offer an item, or one of a chain of close items. Returns self if nothing is new.

        `ahead` is the seconds of the passes that are likely to follow.
        """
        shifted = int(self.lows.searchsorted(cap - least, "right"))
        if not shifted:
            return self
        if not self.can_grow_to(len(self), context):
            reason = context.shortage("the sweep", self.peak_bytes(len(self)))
            raise OutOfReach(reason, 4 * cap // len(self))
        context.counts["interval_steps"] += len(self) + shifted
        ceiling = max(cap, int(self.highs[-1]))
        job = Pass(self.lows, self.highs, shifted, least, min(most, cap), self.slack + 1, ceiling)
        work, in_words = self.pass_work() - costs.ARRAY_CALL / 2, self.lows.dtype != object
        merged = on_lists(lambda lists: lists.sweep_pass(job), work, ahead, context, in_words)
        return self if merged is None else Intervals(*merged, self.slack)

    def between(self, floor: int, cap: int) -> "Intervals":
        """Drop intervals that lie wholly outside a range. At least one always stays."""
        stop = max(1, int(self.lows.searchsorted(cap, "right")))
        start = min(stop - 1, int(self.highs.searchsorted(max(floor, 0))))
        if stop - start == len(self):
            return self
        return Intervals(self.lows[start:stop], self.highs[start:stop], self.slack)

    def compacted(self) -> "Intervals":
        """A copy that does not keep a merge's larger buffers alive."""
        return Intervals(self.lows.copy(), self.highs.copy(), self.slack)

    def cover(self, leasts: Integers | int, mosts: Integers | int) -> NDArray[np.bool_]:
        """Whether each range lies inside one interval. The sums must start at 0."""
        return np.asarray(self.highs[self.lows.searchsorted(leasts, "right") - 1] >= mosts)

    def meets(self, end: int) -> bool:
        below = int(self.lows.searchsorted(end, "right")) - 1
        return below >= 0 and int(self.highs[below]) >= end - self.slack

    def meet_each(self, ends: Integers) -> NDArray[np.bool_]:
        below = self.lows.searchsorted(ends, "right") - 1
        return np.asarray((below >= 0) & (self.highs[below] >= ends - self.slack))

    def distances(self, points: Integers) -> Integers:
        """How far each point lies from the nearest interval."""
        above = self.lows.searchsorted(points, "right")
        under = np.abs(self.lows[np.minimum(above, len(self) - 1)] - points)
        over = np.where(above > 0, np.maximum(points - self.highs[above - 1], 0), under)
        return np.asarray(np.minimum(over, under))

    def best_for(self, incumbent: Incumbent) -> int:
        """The covered point nearest to the bound on its valid side, or else the incumbent's."""
        aim = incumbent.bound
        if incumbent.sense is Sense.AT_MOST:
            below = int(self.lows.searchsorted(aim, "right")) - 1
            return max(incumbent.total, min(aim, int(self.highs[below])) if below >= 0 else 0)
        above = int(self.highs.searchsorted(aim))
        found = max(aim, int(self.lows[above])) if above < len(self) else incumbent.total
        return min(incumbent.total, found)

    def would_settle(self, incumbent: Incumbent) -> bool:
        return incumbent.sense * (incumbent.bound - self.best_for(incumbent)) <= self.slack

    def conclude(self, incumbent: Incumbent, complete: bool) -> int | None:
        """Tighten the bound if every item was offered. Returns the end of a window that holds a
        settling sum, placed to hold only the optimum where that ends an interval."""
        aim, best = incumbent.bound, self.best_for(incumbent)
        if complete:
            incumbent.tighten(best)
        if best == incumbent.total:
            return None
        if incumbent.sense is Sense.AT_MOST:
            return min(aim, best + self.slack)
        return max(aim + self.slack, best)
