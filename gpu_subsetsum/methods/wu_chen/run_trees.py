"""The root's two children held as runs, so that they cost what they hold and not what they span.

Two sets of runs are merged at least cost by offering the items of one to the other: a set of k
items has over k runs unless it is dense. So each child grows item by item. The root is never built.
The children are joined at the target, from time to time, and the work stops as soon as they are
dense enough to settle the answer (Chen, Lian, Mao and Zhang, arXiv 2402.11426).

The items may have been rounded: a subset's sum lies up to `loss` above its place among the runs.
"""

from collections.abc import Callable, Generator
from dataclasses import dataclass

import numpy as np

from gpu_subsetsum.methods.dp.checkpoints import CheckpointedSweep
from gpu_subsetsum.methods.dp.closure import Closure, chains_of
from gpu_subsetsum.methods.dp.intervals import Intervals
from gpu_subsetsum.methods.dp.item_order import undominated, useful_first
from gpu_subsetsum.methods.dp.unwinding import unwind_counts
from gpu_subsetsum.methods.shared import costs
from gpu_subsetsum.methods.shared.bundles import Bundles
from gpu_subsetsum.methods.wu_chen.bundling import bundle_small, thinned
from gpu_subsetsum.methods.wu_chen.joining import join_at, join_work
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.model.instance import Incumbent, Sense, total_of
from gpu_subsetsum.model.steps import Step, Steps
from gpu_subsetsum.numbers.integers import Indices, Integers, as_float, exact_sum, scattered

_JOIN_SHARE = 0.1  # Of the work on the children, this much more goes into early joins.
_RELAXED_PASSES = 3  # What a reusable item takes, once the set is nearly complete.
_WITH_ORACLE = 2.5  # A pass with its checkpoint and its part of the recovery, against a bare one.
_FIRST_SAMPLE = 16


@dataclass(frozen=True)
class Root:
    """`offer` recovers a subset. It gets the end of its window, and that of its right part's."""

    left: Intervals
    right: Intervals
    loss: int
    offer: Callable[[int, int], None]

    def tighten(self, incumbent: Incumbent, context: SolveContext) -> None:
        """For children that cover every sum between them."""
        at_most = incumbent.sense is Sense.AT_MOST
        aim = incumbent.bound - (0 if at_most else self.loss)
        found = join_at(self.left, self.right, aim, incumbent.sense, context)
        assert found is not None  # The incumbent's own subset is covered.
        incumbent.tighten(found.point + (self.loss if at_most else 0))

    def settle(self, incumbent: Incumbent, context: SolveContext) -> None:
        """Recover a subset, if there is one that is sure to be valid and close enough."""
        instance, sense, spread = incumbent.instance, incumbent.sense, self.left.slack
        beyond = [instance.target + sense * incumbent.slack] * instance.overshoot
        for limit in (incumbent.bound, *beyond):
            aim = limit - (self.loss if sense is Sense.AT_MOST else 0)
            found = join_at(self.left, self.right, aim, sense, context)
            if incumbent.settled or found is None:
                continue
            if sense is Sense.AT_MOST:
                end = min(aim, found.point + spread)
                worst = end - spread
            else:
                end = max(aim + spread, found.point)
                worst = end + self.loss
            if sense * (incumbent.bound - worst) <= incumbent.slack:
                with context.stage("recover"):
                    self.offer(end, found.right_window(end, spread))


def grow_bounded(incumbent: Incumbent, budget: int, context: SolveContext) -> Steps:
    """Settles the incumbent, unless a `budget` for rounding leaves the target's edge in doubt."""
    values = incumbent.instance.values
    yield Step(len(values) * 3 * costs.ITEM_SORT * costs.width_factor(values))
    cap = incumbent.cap + incumbent.slack
    with context.stage("rounding"):
        small, loss = bundle_small(values, budget // 4)
        equal, rounding = thinned(small.values, budget - loss, cap + budget, cap)
        loss += rounding
        spread = incumbent.slack - loss
        kept = undominated(equal.values, spread, cap, context)
    items, ceiling = kept.values, cap + 2 * spread + 2
    trails, totals = [CheckpointedSweep(spread, ceiling, context) for _ in range(2)], [0, 0]

    def offer(end: int, right_end: int) -> None:
        right = trails[1].recover(right_end)
        taken = np.concatenate((trails[0].recover(end - exact_sum(items[right])), right))
        incumbent.offer(_through([kept, equal, small], taken))

    def root(right: Intervals | None = None) -> Root:
        return Root(trails[0].sums, right or trails[1].sums, loss, offer)

    waiting, previous = np.ones(len(items), bool), [0, 0]
    widest = min(ceiling, exact_sum(items) // 2 + 1)
    chains = len(chains_of(items, spread)[0])
    spent, join_due, relaxed_due = 0.0, 0.0, 0.0
    context.counts["groups"] += 2
    for done, index in enumerate(useful_first(items, trails[0], cap)):
        side, left = int(totals[1] < totals[0]), len(items) - done
        trail, item = trails[side], int(items[index])
        step = trail.sums.forecast(previous[side], left, ceiling, context)
        # A list that has stopped doubling still grows with its span.
        growth = (1 + as_float(widest // min(widest, max(item, totals[side])))) / 2
        length = min(len(trail.sums) * growth, trail.sums.longest(ceiling))
        remaining = max(step.remaining, left * trail.sums.pass_work(length) * _WITH_ORACLE)
        yield Step(step.work, remaining)
        previous[side], pass_work = len(trail.sums), trail.sums.pass_work()
        trail.add(index, item, 0, ceiling, left * pass_work)
        totals[side], waiting[index], spent = totals[side] + item, False, spent + step.work
        context.fraction = done / len(items)
        context.counts["plain_items"] += 1
        relaxing = chains * _RELAXED_PASSES * pass_work
        if 4 * spent > max(relaxing, relaxed_due) and left * pass_work > 3 * relaxing:
            relaxed_due, join_due = 16 * spent, 0.0
            relaxed = yield from _with_any_number(trails[1].sums, items[waiting], ceiling, context)
            if relaxed:
                root(relaxed).tighten(incumbent, context)
        if spent >= join_due and sum(totals) + incumbent.slack + loss >= incumbent.bound:
            join_due = spent + join_work(trail.sums) / _JOIN_SHARE
            root().settle(incumbent, context)
        if incumbent.settled:
            context.counts["dense_items"] += left - 1
            return
    root().tighten(incumbent, context)
    root().settle(incumbent, context)


def _through(stages: list[Bundles], taken: Indices) -> Indices:
    for bundles in stages:
        taken = bundles.items_of(taken)
    return taken


def _with_any_number(
    sums: Intervals, items: Integers, cap: int, context: SolveContext
) -> Generator[Step, None, Intervals | None]:
    """Items that repeat cover more sums, in fewer passes. None if they cover far too many."""
    longest, (leasts, mosts) = 4 * len(sums), chains_of(items, sums.slack)
    for done, (least, most) in enumerate(zip(leasts.tolist(), mosts.tolist(), strict=True)):
        work = _RELAXED_PASSES * sums.pass_work()
        yield Step(work, 2 * work * (len(leasts) - done))
        while least <= cap and (grown := sums.plus(least, most, cap, context)) is not sums:
            sums, least, most = grown, 2 * least, 2 * most
            if len(sums) > longest:
                return None
    return sums


def grow_reusable(incumbent: Incumbent, context: SolveContext) -> Steps:
    """Any multiset splits into two that differ by at most an item, so one set is both children.

    Samples of the items go first: a few are often dense enough.
    """
    values, spread = incumbent.instance.values, incumbent.slack
    yield Step(len(values) * costs.ITEM_SORT / 4 * costs.width_factor(values))
    cap = incumbent.cap + spread
    ceiling = (cap + min(cap, int(values.max()))) // 2 + 2 * spread + 2
    sizes = [_FIRST_SAMPLE << 2 * k for k in range(32) if 8 * _FIRST_SAMPLE << 2 * k <= len(values)]
    for size in (*sizes, len(values)):
        sample = scattered(len(values), size)
        closure = Closure(values[sample], spread, ceiling, context)
        while len(closure.waiting):
            for step in closure.add_next():
                yield Step(step.work, step.remaining * len(values) / size)
        context.counts.update(groups=1, plain_items=size)
        root = _doubled(closure.sums, sample, incumbent, context)
        if size == len(values):
            root.tighten(incumbent, context)
        root.settle(incumbent, context)
        if incumbent.settled:
            context.counts["dense_items"] += len(values) - size
            return


def _doubled(sums: Intervals, sample: Indices, incumbent: Incumbent, context: SolveContext) -> Root:
    def offer(end: int, right_end: int) -> None:
        values = incumbent.instance.values[sample]
        halves = [unwind_counts(values, right_end, sums.meet_each, context)]
        halves.append(
            unwind_counts(values, end - total_of(values, *halves[0]), sums.meet_each, context)
        )
        indices, slots = np.unique(np.concatenate([own for own, _ in halves]), return_inverse=True)
        counts = np.zeros(len(indices), object)
        np.add.at(counts, slots, np.concatenate([own.astype(object) for _, own in halves]))
        incumbent.offer(sample[indices], counts)

    return Root(sums, sums, 0, offer)
