"""The smooth method: hold the sets as runs or as bits, whichever is cheaper, and backtrack."""

import math
from collections.abc import Generator
from typing import NamedTuple

from gpu_subsetsum.methods.shared.folding import Fold, find_fold
from gpu_subsetsum.methods.wu_chen.evaluation import Rows
from gpu_subsetsum.methods.wu_chen.nodes import Node
from gpu_subsetsum.methods.wu_chen.preparation import SURE_WORK, Request, Scheme, prepare
from gpu_subsetsum.methods.wu_chen.run_trees import grow_bounded, grow_reusable
from gpu_subsetsum.methods.wu_chen.unbounded_scheme import recover_counts
from gpu_subsetsum.model.context import OutOfReach, SolveContext, log
from gpu_subsetsum.model.instance import Incumbent, Sense
from gpu_subsetsum.model.steps import Step, Steps
from gpu_subsetsum.numbers.integers import complement

# Of the bits' estimate, runs get this much to show how few they are. A fold knows that already.
_TRIAL_SHARE, _FOLD_TRIAL_SHARE = 0.1, 0.005


class Draft(NamedTuple):
    """A first plan for a tree of bits: of the incumbent's own instance, or of its fold."""

    scheme: Scheme | None
    fold: Fold | None

    @property
    def work(self) -> float:
        return self.scheme.work if self.scheme else math.inf


def smooth(incumbent: Incumbent, context: SolveContext) -> Steps:
    """What bits cost is known from their plan. What runs cost shows only as they grow."""
    draft = _best_draft(incumbent, context)
    if draft.scheme and draft.work <= SURE_WORK:
        yield from _by_bits(draft.scheme, draft.fold, incumbent, context)
    else:
        runs = _by_runs(incumbent, incumbent.slack // 4, context)
        try:
            yield from _while_cheaper(runs, draft)
        except OutOfReach as refusal:
            log.info("the root's children are not kept as runs: %s", refusal)
            runs.close()
            request = _request(incumbent, draft.fold)
            yield from _by_bits(prepare(request, context), draft.fold, incumbent, context)
    if not incumbent.settled:
        log.info("the best sum lies on the edge of the target, so the items go in unrounded")
        yield from _by_runs(incumbent, 0, context)


def _best_draft(incumbent: Incumbent, context: SolveContext) -> Draft:
    def drafted(fold: Fold | None) -> Draft:
        try:
            return Draft(prepare(_request(incumbent, fold), context, draft=True), fold)
        except OutOfReach:
            return Draft(None, None)

    plain, instance = drafted(None), incumbent.instance
    if plain.work <= SURE_WORK or instance.unbounded:
        return plain
    with context.stage("rounding"):
        fold = find_fold(instance.values, incumbent.slack)
    return min(plain, drafted(fold), key=lambda draft: draft.work) if fold else plain


def _request(incumbent: Incumbent, fold: Fold | None) -> Request:
    instance, slack = incumbent.instance, incumbent.slack
    # Without overshoot, a quarter of the slack is kept for stepping back to a safe cell.
    budget = slack - (0 if instance.overshoot and not fold else slack // 4)
    if fold:
        return Request(
            fold.values, budget, fold.folded(incumbent).cap, False, True, fold.short_period
        )
    return Request(instance.values, budget, incumbent.cap, instance.unbounded, True)


def _by_runs(
    incumbent: Incumbent, budget: int, context: SolveContext
) -> Generator[Step, None, None]:
    if incumbent.instance.unbounded:
        yield from grow_reusable(incumbent, context)
    else:
        yield from grow_bounded(incumbent, budget, context)


def _while_cheaper(steps: Steps, draft: Draft) -> Steps:
    spent, share = 0.0, _FOLD_TRIAL_SHARE if draft.fold else _TRIAL_SHARE
    for work, remaining in steps:
        spent += work
        if spent > share * draft.work and remaining > draft.work / 2:
            raise OutOfReach("they would take longer than bits")
        yield Step(work, min(remaining, draft.work))


def _by_bits(
    scheme: Scheme, fold: Fold | None, incumbent: Incumbent, context: SolveContext
) -> Steps:
    log.info("planned %d tree nodes on %s", len(scheme.plan.nodes), scheme.backend.name)
    own = fold.folded(incumbent) if fold else incumbent
    yield Step(scheme.work, scheme.work)
    computed = scheme.compute(context)
    with context.stage("recover"):
        _pick(scheme.plan.root, computed, own)
    if fold:
        incumbent.tighten(fold.unfolded(own.bound, own.sense))
        incumbent.offer(own.indices)


def _pick(root: Node, computed: Rows, incumbent: Incumbent) -> None:
    """The best cell gives the bound. A safe cell's subset is valid whatever its error."""
    aim, error, unit, sense = incumbent.bound, root.error, root.unit, incumbent.sense
    if sense is Sense.AT_MOST:
        cells = aim // unit, (aim - error) // unit
    else:
        cells = -((error - aim) // unit), -(-aim // unit)
    best, safe = (root.nearest(cell, sense, computed) for cell in cells)
    assert best is not None  # The incumbent's own subset has a cell.
    incumbent.tighten(best * unit + (error if incumbent.sense is Sense.AT_MOST else 0))
    tries = [(best, incumbent.sense is Sense.AT_LEAST)]
    if safe is not None:
        promising = abs(incumbent.bound - safe * unit) <= incumbent.slack + error
        tries.insert(0 if promising else 1, (safe, incumbent.sense is Sense.AT_MOST))
    for cell, computed.prefers_high in tries:
        if incumbent.instance.unbounded:
            incumbent.offer(*recover_counts(root, cell, computed))
        else:
            subset = root.recover(cell, computed)
            # In a partition, a side that is over half leaves one that is as far under.
            incumbent.offer(complement(subset, len(incumbent.instance.values)))
            incumbent.offer(subset)
        if incumbent.settled:
            return
