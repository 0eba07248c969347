"""A bound from letting every item repeat: few of them then add anything to the sums.

Any selection splits into two whose sums differ by at most one item. So the sums are made only to
about half the target, and joined with themselves.
"""

import numpy as np

from gpu_subsetsum.methods.dp.closure import Closure
from gpu_subsetsum.methods.dp.intervals import Intervals
from gpu_subsetsum.methods.shared import costs
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.model.instance import Incumbent, Sense
from gpu_subsetsum.model.steps import Step, Steps
from gpu_subsetsum.numbers.integers import Indices

_MODEST_WORK = 0.001  # A bound is only half an answer, so it leads no short race.


def relaxation(incumbent: Incumbent, context: SolveContext) -> Steps:
    values, slack = incumbent.instance.values, incumbent.slack
    yield Step(len(values) * costs.ITEM_SORT / 4 * costs.width_factor(values))
    half = min(incumbent.cap, (incumbent.cap + int(values.max())) // 2)
    closure, chains, spent = Closure(values, slack, half + slack + 1, context), 0, 0.0
    while len(closure.waiting):
        for step in closure.offer_next():
            spent += step.work
            yield step if spent > _MODEST_WORK else Step(step.work)
        if (chains := chains + 1).bit_count() == 1 or chains % 16 == 0:
            best = _best_pair(closure.sums, half, incumbent)[0]
            if incumbent.sense * (incumbent.bound - best) <= slack // 2:
                return  # There is no gap that matters.
    best, part = _best_pair(closure.sums, half, incumbent)
    incumbent.tighten(best)
    incumbent.favoured = _by_loss(closure.sums, part, incumbent)


def _best_pair(sums: Intervals, half: int, incumbent: Incumbent) -> tuple[int, int]:
    """The best total that two intervals cover, and the end of the greater that serves it."""
    aim, near = incumbent.bound, sums.between(incumbent.floor - half, half)
    lows, highs = np.asarray(near.lows), np.asarray(near.highs)
    if incumbent.sense is Sense.AT_MOST:
        others = lows.searchsorted(aim - lows, "right") - 1
        totals, ends = np.where(others >= 0, np.minimum(highs + highs[others], aim), 0), highs
        at = int(totals.argmax())
    else:
        others = highs.searchsorted(aim - highs)
        found, others = others < len(lows), np.minimum(others, len(lows) - 1)
        totals, ends = np.where(found, np.maximum(lows + lows[others], aim), incumbent.cap), lows
        at = int(totals.argmin())
    best = max(int(totals[at]), incumbent.total, key=lambda total: incumbent.sense * total)
    return best, int(max(ends[at], ends[others[at]]))


def _by_loss(sums: Intervals, part: int, incumbent: Incumbent) -> Indices:
    """The items, by how far from its best a half falls if it must hold them."""
    values = incumbent.instance.values
    rests = np.maximum(part - np.minimum(values.astype(sums.lows.dtype), part + 1), -1)
    losses = np.where(rests < 0, part, sums.distances(np.maximum(rests, 0)))
    return np.argsort(losses, kind="stable")
