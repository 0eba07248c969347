"""Sums as sorted intervals: the state of the dynamic program, trimmed without error.

Each end of an interval is a real sum, and inside, real sums lie at most `slack + 1` apart. So a
window [end - slack, end] that meets an interval holds a real sum. Adding an item keeps this true,
and no error builds up.

Source: Our own form of Bellman's lists of sums. Kellerer, Mansini, Pferschy and Speranza (JCSS,
    2003) likewise keep the least and the greatest sum of each stretch.
Problem: Add an item to a set of sums, and find the sums near a point.
Cost: O(L) time and memory an item and O(log L) a query, for L <= cap / (slack + 2) + 1 intervals.
Limits: The last interval may be cut off at a cap. Windows that end at or below it do not notice.
"""

import math
import sys
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gpu_subsetsum.backends.lists.jobs import Ends, Pass
from gpu_subsetsum.backends.lists.resident import ResidentArray
from gpu_subsetsum.backends.placement import on_lists
from gpu_subsetsum.methods.shared import costs
from gpu_subsetsum.model.context import OutOfReach, SolveContext
from gpu_subsetsum.model.instance import Incumbent, Sense
from gpu_subsetsum.model.steps import Step
from gpu_subsetsum.numbers.integers import Integers, as_float, holding

_WORD_BYTES = 8
_INTEGER_HEADER_BYTES = 32  # A Python integer without its digits, and the pointer to it.


class Tuning:
    """Values that steer the search. None affects whether an answer is valid."""

    # Longer arrays come fresh from the system, page fault by fault, and cost so many times more.
    longest_recycled = 1 << 21
    fresh_memory_factor = 3
    # Words copied between two checks of the limits. Fresh memory can make a long copy slow.
    copy_block = 1 << 21
    # The work for an interval of several words against one of one.
    wide_factor = 8
    # The array calls that a pass spends on turning its few Python integers into words and back.
    wide_calls = 8
    # The least that a wide interval is taken to need: two Python integers of a few words.
    least_wide_bytes = 112
    # A pass holds its input, twice that as output, and the copies that recovery keeps.
    lists_in_memory = 8
    # A list that grew by more than this in its last pass is taken to go on so in every pass.
    fast_growth = 1.5
    # Slower growth is taken to end after so many passes.
    slow_growth_passes = 4
    # A fast-growing list is written to fresh memory, and its merges defeat the branch predictor.
    fast_growth_factor = 8


@dataclass(frozen=True)
class Intervals:
    """Interval i runs from lows[i] to highs[i], both included."""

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
    def is_on_device(self) -> bool:
        return isinstance(self.lows, ResidentArray) and self.lows.is_on_device

    @property
    def bytes_each(self) -> int:
        """The memory of one interval. Wide ends may be held as limbs or as Python integers."""
        if self.lows.dtype != object:
            return 2 * _WORD_BYTES
        if isinstance(self.highs, ResidentArray):
            end_bytes = _INTEGER_HEADER_BYTES + self.highs.storage[0].nbytes
        else:
            end_bytes = _WORD_BYTES + sys.getsizeof(self.highs[-1])
        return max(Tuning.least_wide_bytes, 2 * int(end_bytes))

    def pass_work(self, length: float | None = None) -> float:
        """The work to add one item to this list, or to one of `length` intervals."""
        if length is None:
            length = len(self)
        steps = 2 * length
        if length > Tuning.longest_recycled:
            steps *= Tuning.fresh_memory_factor
        width = Tuning.wide_factor if self.lows.dtype == object else 1
        return costs.ARRAY_CALL + steps * costs.INTERVAL_STEP * width

    def peak_bytes(self, length: float) -> float:
        return Tuning.lists_in_memory * length * self.bytes_each

    def can_grow_to(self, length: float, context: SolveContext) -> bool:
        return context.fits(self.peak_bytes(length))

    def longest(self, cap: int) -> float:
        """The most intervals that fit below `cap`."""
        return as_float(cap // (self.slack + 2) + 1)

    def forecast(self, previous: int, passes: int, cap: int, context: SolveContext) -> Step:
        """The work of the next pass, and of all `passes`. The list was `previous` long before."""
        growth = len(self) / previous if previous else 2.0
        work = self.pass_work()
        if growth > Tuning.fast_growth:
            growing_passes = passes
            work *= Tuning.fast_growth_factor
        else:
            growing_passes = min(passes, Tuning.slow_growth_passes)
        if self.lows.dtype == object:
            work += Tuning.wide_calls * costs.ARRAY_CALL
        doublings = math.log2(max(1.0, growth)) * growing_passes
        doublings = min(doublings, 300)  # The power must stay within a float.
        length = min(len(self) * 2**doublings, self.longest(cap))
        if not self.can_grow_to(length, context):
            return Step(work)
        return Step(work, passes * self.pass_work(length))

    def plus(
        self, least: int, most: int, cap: int, context: SolveContext, ahead: float = 0
    ) -> "Intervals":
        """Add an item, or one of a chain of close items. Returns self if nothing is new.

        `ahead` is the work of the passes that are likely to follow.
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
        work = self.pass_work() - costs.ARRAY_CALL / 2
        in_words = self.lows.dtype != object
        merged = on_lists(lambda lists: lists.sweep_pass(job), work, ahead, context, in_words)
        return self if merged is None else Intervals(*merged, self.slack)

    def between(self, floor: int, cap: int) -> "Intervals":
        """Drop intervals that lie wholly outside a range. At least one always stays."""
        stop = max(1, int(self.lows.searchsorted(cap, "right")))
        start = min(stop - 1, int(self.highs.searchsorted(max(floor, 0))))
        if stop - start == len(self):
            return self
        return Intervals(self.lows[start:stop], self.highs[start:stop], self.slack)

    def compacted(self, context: SolveContext) -> "Intervals":
        """A copy that does not keep a merge's larger buffers alive."""
        return Intervals(_copied(self.lows, context), _copied(self.highs, context), self.slack)

    def cover(self, leasts: Integers | int, mosts: Integers | int) -> NDArray[np.bool_]:
        """Whether each range lies inside one interval. The sums must start at 0."""
        return np.asarray(self.highs[self.lows.searchsorted(leasts, "right") - 1] >= mosts)

    def meets(self, end: int) -> bool:
        """Whether the window [end - slack, end] holds a sum."""
        below = int(self.lows.searchsorted(end, "right")) - 1
        return below >= 0 and int(self.highs[below]) >= end - self.slack

    def meet_each(self, ends: Integers) -> NDArray[np.bool_]:
        below = self.lows.searchsorted(ends, "right") - 1
        return np.asarray((below >= 0) & (self.highs[below] >= ends - self.slack))

    def distances(self, points: Integers) -> Integers:
        """How far each point lies from the nearest interval."""
        above = self.lows.searchsorted(points, "right")
        to_next = np.abs(self.lows[np.minimum(above, len(self) - 1)] - points)
        to_previous = np.where(above > 0, np.maximum(points - self.highs[above - 1], 0), to_next)
        return np.asarray(np.minimum(to_previous, to_next))

    def best_for(self, incumbent: Incumbent) -> int:
        """The covered point nearest to the bound on its valid side, or else the incumbent's."""
        aim = incumbent.bound
        if incumbent.sense is Sense.AT_MOST:
            below = int(self.lows.searchsorted(aim, "right")) - 1
            found = min(aim, int(self.highs[below])) if below >= 0 else 0
            return max(incumbent.total, found)
        above = int(self.highs.searchsorted(aim))
        found = max(aim, int(self.lows[above])) if above < len(self) else incumbent.total
        return min(incumbent.total, found)

    def would_settle(self, incumbent: Incumbent) -> bool:
        return incumbent.sense * (incumbent.bound - self.best_for(incumbent)) <= self.slack

    def conclude(self, incumbent: Incumbent, complete: bool) -> int | None:
        """Tighten the bound if every item was added, and say where to recover a subset.

        Returns the end of a window that holds a settling sum, or None if no sum is better than the
        incumbent's. Where the optimum ends an interval, the window holds only the optimum.
        """
        aim = incumbent.bound
        best = self.best_for(incumbent)
        if complete:
            incumbent.tighten(best)
        if best == incumbent.total:
            return None
        if incumbent.sense is Sense.AT_MOST:
            return min(aim, best + self.slack)
        return max(aim + self.slack, best)


def _copied(ends: Ends, context: SolveContext) -> Ends:
    if isinstance(ends, ResidentArray) and ends.dtype == object:
        return type(ends)(_copied(ends.storage, context))
    if not isinstance(ends, np.ndarray) or ends.size <= Tuning.copy_block:
        return ends.copy()
    copy = np.empty_like(ends)
    rows = max(1, Tuning.copy_block * len(ends) // ends.size)
    for start in range(0, len(ends), rows):
        context.check()
        copy[start : start + rows] = ends[start : start + rows]
    return copy
