"""The interval sweep for items that may repeat.

It solves the unbounded problem. For bounded items it is a relaxation, and so gives a bound.
"""

import numpy as np

from gpu_subsetsum.methods.shared import costs
from gpu_subsetsum.methods.shared.intervals import Intervals
from gpu_subsetsum.methods.shared.unwinding import unwind_counts
from gpu_subsetsum.methods.sweep.bounded import forecast
from gpu_subsetsum.model.instance import Incumbent
from gpu_subsetsum.model.run import Run
from gpu_subsetsum.model.steps import Step, Steps
from gpu_subsetsum.numbers.integers import Integers


def closure(incumbent: Incumbent, run: Run) -> Steps:
    values, slack = incumbent.instance.values, incumbent.slack
    solves = incumbent.instance.unbounded
    yield Step(len(values) * costs.ITEM_SORT / 4 * costs.width_factor(values))
    cap = incumbent.cap + slack + 1  # Sums just past the cap vouch for skipped items below it.
    sums, previous = Intervals.of_zero(slack, cap), 0
    leasts, mosts = _chains(np.sort(values[values <= cap]).astype(sums.lows.dtype), slack)
    while len(leasts) and not sums.would_settle(incumbent):
        least, most = int(leasts[0]), int(mosts[0])
        while least <= cap:  # Offer 1, 2, 4, ... copies, until they add nothing.
            passes = 2 * len(leasts) + (cap // least).bit_length()
            step = forecast(sums, previous, passes, cap, run)
            yield step if solves else Step(step.seconds)
            before, previous = sums, len(sums)
            sums = sums.plus(least, most, cap, run)
            if sums is before:
                break
            least, most = 2 * least, 2 * most
        leasts, mosts = _uncovered(sums, leasts[1:], mosts[1:])
    end = sums.conclude(incumbent, complete=not len(leasts))
    if solves and end is not None:
        with run.stage("recover"):
            offered = np.flatnonzero(values < (leasts[0] if len(leasts) else cap))
            indices, counts = unwind_counts(values[offered], end, sums.meet_each, run)
            incumbent.offer(offered[indices], counts)


def _chains(ordered: Integers, slack: int) -> tuple[Integers, Integers]:
    """The ends of each run of items that lie close enough to be offered as one interval."""
    gaps = np.concatenate(([True], np.diff(ordered) > slack + 1, [True]))
    return (ordered[gaps[:-1]], ordered[gaps[1:]]) if len(ordered) else (ordered, ordered)


def _uncovered(sums: Intervals, leasts: Integers, mosts: Integers) -> tuple[Integers, Integers]:
    """Skip leading chains that lie inside an interval: they would change nothing."""
    size = 16
    while len(leasts):
        below = sums.lows.searchsorted(leasts[:size], "right") - 1
        new = sums.highs[below] < mosts[:size]
        skipped = int(new.argmax()) if new.any() else size
        leasts, mosts = leasts[skipped:], mosts[skipped:]
        if new.any():
            break
        size *= 2
    return leasts, mosts
