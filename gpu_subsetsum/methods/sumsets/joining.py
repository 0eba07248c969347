"""Join two sets at one target without making their sumset, by a two-pointer walk on their runs.

Source: Folklore, as in Horowitz and Sahni's meet in the middle, 1974.
Problem: Find the point of A + B nearest to a target on its valid side.
Cost: Linear in the runs of A and B.
Limits: None.
"""

from typing import NamedTuple

from gpu_subsetsum.backends.lists.jobs import Runs
from gpu_subsetsum.backends.placement import on_lists
from gpu_subsetsum.methods.dp.intervals import Intervals
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.model.instance import Sense

_PASSES_A_JOIN = 10


class Joint(NamedTuple):
    """A point of the sumset, the low end of its left run, and the high end of its right run."""

    point: int
    left_low: int
    right_high: int

    def right_window(self, end: int, slack: int) -> int:
        """For a window of the sumset that meets the two runs: the end of one in the right run.

        Whatever sum is found there, what it leaves of the first window meets the left run.
        """
        return min(end - self.left_low, self.right_high + slack)


def join_work(sums: Intervals) -> float:
    return _PASSES_A_JOIN * sums.pass_work()


def join_at(
    left: Intervals, right: Intervals, aim: int, sense: Sense, context: SolveContext
) -> Joint | None:
    """The covered point nearest to `aim` on its valid side."""
    context.check()
    context.counts["interval_steps"] += len(left) + len(right)
    sides = Runs(left.lows, left.highs), Runs(right.lows, right.highs)
    found = on_lists(
        lambda lists: lists.join_runs(*sides, aim, sense is Sense.AT_LEAST),
        left.pass_work(),
        0,
        context,
        left.lows.dtype != object,
    )
    if found is None:
        return None
    low, high = (int(ends[found[0]]) for ends in sides[0])
    other_low, other_high = (int(ends[found[1]]) for ends in sides[1])
    return Joint(min(max(aim, low + other_low), high + other_high), low, other_high)
