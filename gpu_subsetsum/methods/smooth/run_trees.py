"""The root's two children held as runs, so that they cost what they hold and not what they span.

Two sets of runs are merged at least cost by offering the items of one to the other: a set of k
items has over k runs unless it is dense. So each child grows item by item. The root is never built.
The children are joined at the target, from time to time, and the work stops as soon as they are
dense enough to settle the answer.

The items may have been rounded: a subset's sum lies up to `loss` above its place among the runs.

Source: The early stop is from Chen, Lian, Mao and Zhang, arXiv 2402.11426.
Problem: Settle an instance in either sense, with single or with reusable items.
Cost: O(n / eps) time at worst, and O(1 / eps) memory for each checkpoint.
Limits: With rounded items, a best sum at the edge of the target stays unsettled.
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
from gpu_subsetsum.methods.sumsets.joining import join_at, join_work
from gpu_subsetsum.methods.wu_chen.bundling import bundle_small, thinned
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.model.instance import Incumbent, Sense, total_of
from gpu_subsetsum.model.steps import Step, Steps
from gpu_subsetsum.numbers.integers import Indices, Integers, as_float, exact_sum, scattered


class Tuning:
    """Values that steer the search. None affects whether an answer is valid."""

    # Of the work on the children, this much more goes into early joins.
    join_share = 0.1
    # The passes that a reusable item takes, once the set is nearly complete.
    relaxed_passes = 3
    # A pass with its checkpoint and its part of the recovery, against a bare one.
    with_oracle = 2.5
    # Samples of reusable items start at this size, and grow fourfold up to this part of all.
    first_sample, largest_sample_share = 16, 1 / 8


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


class _Children:
    """Two sweeps that share the rounded items between them."""

    def __init__(self, incumbent: Incumbent, budget: int, context: SolveContext) -> None:
        self._incumbent, self._context = incumbent, context
        self.cap = cap = incumbent.cap + incumbent.slack
        with context.stage("rounding"):
            small, bundling = bundle_small(incumbent.instance.values, budget // 4)
            equal, rounding = thinned(small.values, budget - bundling, cap + budget, cap)
            self.loss = bundling + rounding
            self.spread = incumbent.slack - self.loss
            kept = undominated(equal.values, self.spread, cap, context)
        self._bundlings, self.items = (kept, equal, small), kept.values
        self.ceiling = cap + 2 * self.spread + 2
        self.tables = [CheckpointedSweep(self.spread, self.ceiling, context) for _ in range(2)]
        self.totals = [0, 0]
        self.is_waiting = np.ones(len(self.items), bool)
        self._previous_lengths = [0, 0]
        self._widest = min(self.ceiling, exact_sum(self.items) // 2 + 1)

    @property
    def lighter(self) -> int:
        return int(self.totals[1] < self.totals[0])

    def forecast(self, index: int, items_left: int) -> Step:
        side, item = self.lighter, int(self.items[index])
        sums, widest = self.tables[side].sums, self._widest
        step = sums.forecast(self._previous_lengths[side], items_left, self.ceiling, self._context)
        # A list that has stopped doubling still grows with its span.
        growth = (1 + as_float(widest // min(widest, max(item, self.totals[side])))) / 2
        length = min(len(sums) * growth, sums.longest(self.ceiling))
        remaining = items_left * sums.pass_work(length) * Tuning.with_oracle
        return Step(step.work, max(step.remaining, remaining))

    def add(self, index: int, work_ahead: float) -> None:
        side, item = self.lighter, int(self.items[index])
        self._previous_lengths[side] = len(self.tables[side].sums)
        self.tables[side].add(index, item, 0, self.ceiling, work_ahead)
        self.totals[side] += item
        self.is_waiting[index] = False

    def root(self, right: Intervals | None = None) -> Root:
        return Root(self.tables[0].sums, right or self.tables[1].sums, self.loss, self._offer)

    def _offer(self, end: int, right_end: int) -> None:
        right = self.tables[1].recover(right_end)
        taken = np.concatenate((self.tables[0].recover(end - exact_sum(self.items[right])), right))
        for bundles in self._bundlings:
            taken = bundles.items_of(taken)
        self._incumbent.offer(taken)


def grow_bounded(incumbent: Incumbent, budget: int, context: SolveContext) -> Steps:
    """Settles the incumbent, unless a `budget` for rounding leaves the target's edge in doubt."""
    values = incumbent.instance.values
    yield Step(len(values) * 3 * costs.ITEM_SORT * costs.width_factor(values))
    children = _Children(incumbent, budget, context)
    items, tables = children.items, children.tables
    chains = len(chains_of(items, children.spread)[0])
    spent = join_due = relaxation_due = 0.0
    context.counts["groups"] += 2
    for done, index in enumerate(useful_first(items, tables[0], children.cap)):
        items_left, table = len(items) - done, tables[children.lighter]
        step = children.forecast(index, items_left)
        yield step
        pass_work = table.sums.pass_work()
        children.add(index, items_left * pass_work)
        spent += step.work
        context.fraction = done / len(items)
        context.counts["plain_items"] += 1

        # Now and then, bound the optimum by letting the waiting items repeat, if that is far
        # cheaper than to add them.
        relaxing = chains * Tuning.relaxed_passes * pass_work
        if 4 * spent > max(relaxing, relaxation_due) and items_left * pass_work > 3 * relaxing:
            relaxation_due, join_due = 16 * spent, 0.0
            waiting = items[children.is_waiting]
            relaxed = yield from _with_any_number(
                tables[1].sums, waiting, children.ceiling, context
            )
            if relaxed:
                children.root(relaxed).tighten(incumbent, context)

        reach = sum(children.totals) + incumbent.slack + children.loss
        if spent >= join_due and reach >= incumbent.bound:
            join_due = spent + join_work(table.sums) / Tuning.join_share
            children.root().settle(incumbent, context)
        if incumbent.settled:
            context.counts["dense_items"] += items_left - 1
            return
    children.root().tighten(incumbent, context)
    children.root().settle(incumbent, context)


def _with_any_number(
    sums: Intervals, items: Integers, cap: int, context: SolveContext
) -> Generator[Step, None, Intervals | None]:
    """Items that repeat cover more sums, in fewer passes. None if they cover far too many."""
    longest, (leasts, mosts) = 4 * len(sums), chains_of(items, sums.slack)
    for done, (least, most) in enumerate(zip(leasts.tolist(), mosts.tolist(), strict=True)):
        work = Tuning.relaxed_passes * sums.pass_work()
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
    growing = (Tuning.first_sample * 4**power for power in range(32))
    sizes = [size for size in growing if size <= Tuning.largest_sample_share * len(values)]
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
        right = unwind_counts(values, right_end, sums.meet_each, context)
        left = unwind_counts(values, end - total_of(values, *right), sums.meet_each, context)
        indices, slots = np.unique(np.concatenate((right[0], left[0])), return_inverse=True)
        counts = np.zeros(len(indices), object)
        np.add.at(counts, slots, np.concatenate((right[1], left[1]), dtype=object))
        incumbent.offer(sample[indices], counts)

    return Root(sums, sums, 0, offer)
