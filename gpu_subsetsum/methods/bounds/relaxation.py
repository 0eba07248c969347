"""A bound from letting every item repeat: few of them then add anything to the sums.

Any selection splits into two whose sums differ by at most one item. So the sums are made only to
about half the target, and joined with themselves.

Source: Our own.
Problem: A bound on the best total in either sense, and the items most likely to reach it.
Cost: That of `dp.closure` up to half the target, and O(L log L) time for each join of L intervals.
Limits: It finds no subset. It ends with no bound once the relaxed sums come close to the old one.
"""

import numpy as np

from gpu_subsetsum.backends.lists.jobs import Ends
from gpu_subsetsum.methods.dp.closure import Closure
from gpu_subsetsum.methods.dp.intervals import Intervals
from gpu_subsetsum.methods.shared import costs
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.model.instance import Incumbent, Sense
from gpu_subsetsum.model.steps import Step, Steps
from gpu_subsetsum.numbers.integers import Indices, Integers


class Tuning:
    """Values that steer the search. None affects whether an answer is valid."""

    # A bound is only half an answer, so it does not lead the portfolio before this much work.
    modest_work = 0.001
    # A join costs more than a pass. It follows chains 1, 2, 4, ..., and then every so many.
    chains_per_join = 16
    # Intervals, or items, looked up between two checks of the limits.
    block = 1 << 16


def relaxation(incumbent: Incumbent, context: SolveContext) -> Steps:
    values = incumbent.instance.values
    slack = incumbent.slack
    yield Step(len(values) * costs.ITEM_SORT / 4 * costs.width_factor(values))
    half = min(incumbent.cap, (incumbent.cap + int(values.max())) // 2)
    closure = Closure(values, slack, half + slack + 1, context)
    chains = 0
    spent = 0.0
    while len(closure.waiting):
        for step in closure.add_next():
            spent += step.work
            yield step if spent > Tuning.modest_work else Step(step.work)
        chains += 1
        if chains.bit_count() == 1 or chains % Tuning.chains_per_join == 0:
            best, _ = _best_pair(closure.sums, half, incumbent, context)
            if incumbent.sense * (incumbent.bound - best) <= slack // 2:
                return  # There is no gap that matters.
    best, part = _best_pair(closure.sums, half, incumbent, context)
    incumbent.tighten(best)
    incumbent.favoured = _by_loss(closure.sums, part, incumbent, context)


def _best_pair(
    sums: Intervals, half: int, incumbent: Incumbent, context: SolveContext
) -> tuple[int, int]:
    """The best total that two intervals cover, and the end of the greater that serves it."""
    near = sums.between(incumbent.floor - half, half)
    lows = _on_host(near.lows, context)
    highs = _on_host(near.highs, context)
    pairs = []
    for start in range(0, len(lows), Tuning.block):
        context.check()
        pairs.append(_best_partner(lows, highs, slice(start, start + Tuning.block), incumbent))
    total, end = max(pairs, key=lambda pair: incumbent.sense * pair[0])
    return max(total, incumbent.total, key=lambda total: incumbent.sense * total), end


def _best_partner(
    lows: Integers, highs: Integers, block: slice, incumbent: Incumbent
) -> tuple[int, int]:
    """The best of the pairs whose first interval lies in `block`."""
    aim = incumbent.bound
    if incumbent.sense is Sense.AT_MOST:
        partners = lows.searchsorted(aim - lows[block], "right") - 1
        totals = np.where(partners >= 0, np.minimum(highs[block] + highs[partners], aim), 0)
        ends = highs
        best = int(totals.argmax())
    else:
        partners = highs.searchsorted(aim - highs[block])
        found = partners < len(lows)
        partners = np.minimum(partners, len(lows) - 1)
        totals = np.where(found, np.maximum(lows[block] + lows[partners], aim), incumbent.cap)
        ends = lows
        best = int(totals.argmin())
    return int(totals[best]), int(max(ends[block][best], ends[partners[best]]))


def _on_host(ends: Ends, context: SolveContext) -> Integers:
    """As a NumPy array. Wide ends become Python integers, which takes time."""
    if ends.dtype != object or len(ends) <= Tuning.block:
        return np.asarray(ends)
    blocks = []
    for start in range(0, len(ends), Tuning.block):
        context.check()
        blocks.append(np.asarray(ends[start : start + Tuning.block]))
    return np.concatenate(blocks)


def _by_loss(sums: Intervals, part: int, incumbent: Incumbent, context: SolveContext) -> Indices:
    """The items, by how far from its best, `part`, a half falls if it must hold them."""
    values = incumbent.instance.values
    losses = []
    for start in range(0, len(values), Tuning.block):
        context.check()
        items = values[start : start + Tuning.block].astype(sums.lows.dtype)
        rests = part - np.minimum(items, part + 1)  # An item that does not fit leaves -1.
        losses.append(np.where(rests < 0, part, sums.distances(np.maximum(rests, 0))))
    return np.argsort(np.concatenate(losses), kind="stable")
