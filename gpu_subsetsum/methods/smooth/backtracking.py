"""The smooth method: hold the sets as runs or as bits, whichever is cheaper, and backtrack."""

import math
from collections.abc import Generator
from typing import NamedTuple

from gpu_subsetsum.methods.shared.folding import Fold, find_fold
from gpu_subsetsum.methods.smooth.evaluation import Rows
from gpu_subsetsum.methods.smooth.nodes import Node
from gpu_subsetsum.methods.smooth.preparation import SURE_SECONDS, Request, Scheme, prepare
from gpu_subsetsum.methods.smooth.run_trees import grow_bounded, grow_reusable
from gpu_subsetsum.methods.smooth.unbounded_scheme import recover_counts
from gpu_subsetsum.model.instance import Incumbent, Sense
from gpu_subsetsum.model.run import OutOfReach, Run, log
from gpu_subsetsum.model.steps import Step, Steps
from gpu_subsetsum.numbers.integers import complement

# Of the bits' estimate, runs get this much to show how few they are. A fold knows that already.
_TRIAL_SHARE, _FOLD_TRIAL_SHARE = 0.1, 0.005


class Draft(NamedTuple):
    """A first plan for a tree of bits: of the incumbent's own instance, or of its fold."""

    scheme: Scheme | None
    fold: Fold | None

    @property
    def seconds(self) -> float:
        return self.scheme.seconds if self.scheme else math.inf


def smooth(incumbent: Incumbent, run: Run) -> Steps:
    """What bits cost is known from their plan. What runs cost shows only as they grow."""
    draft = _best_draft(incumbent, run)
    if draft.scheme and draft.seconds <= SURE_SECONDS:
        yield from _by_bits(draft.scheme, draft.fold, incumbent, run)
    else:
        runs = _by_runs(incumbent, incumbent.slack // 4, run)
        try:
            yield from _while_cheaper(runs, draft)
        except OutOfReach as refusal:
            log.info("the root's children are not kept as runs: %s", refusal)
            runs.close()
            request = _request(incumbent, draft.fold)
            yield from _by_bits(prepare(request, run), draft.fold, incumbent, run)
    if not incumbent.settled:
        log.info("the best sum lies on the edge of the target, so the items go in unrounded")
        yield from _by_runs(incumbent, 0, run)


def _best_draft(incumbent: Incumbent, run: Run) -> Draft:
    def drafted(fold: Fold | None) -> Draft:
        try:
            return Draft(prepare(_request(incumbent, fold), run, draft=True), fold)
        except OutOfReach:
            return Draft(None, None)

    plain, instance = drafted(None), incumbent.instance
    if plain.seconds <= SURE_SECONDS or instance.unbounded:
        return plain
    with run.stage("rounding"):
        fold = find_fold(instance.values, incumbent.slack)
    return min(plain, drafted(fold), key=lambda draft: draft.seconds) if fold else plain


def _request(incumbent: Incumbent, fold: Fold | None) -> Request:
    instance, slack = incumbent.instance, incumbent.slack
    # Without overshoot, a quarter of the slack is kept for stepping back to a safe cell.
    budget = slack - (0 if instance.overshoot and not fold else slack // 4)
    if fold:
        return Request(
            fold.values, budget, fold.folded(incumbent).cap, False, True, fold.short_period
        )
    return Request(instance.values, budget, incumbent.cap, instance.unbounded, True)


def _by_runs(incumbent: Incumbent, budget: int, run: Run) -> Generator[Step, None, None]:
    if incumbent.instance.unbounded:
        yield from grow_reusable(incumbent, run)
    else:
        yield from grow_bounded(incumbent, budget, run)


def _while_cheaper(steps: Steps, draft: Draft) -> Steps:
    spent, share = 0.0, _FOLD_TRIAL_SHARE if draft.fold else _TRIAL_SHARE
    for seconds, remaining in steps:
        spent += seconds
        if spent > share * draft.seconds and remaining > draft.seconds / 2:
            raise OutOfReach("they would take longer than bits")
        yield Step(seconds, min(remaining, draft.seconds))


def _by_bits(scheme: Scheme, fold: Fold | None, incumbent: Incumbent, run: Run) -> Steps:
    log.info("planned %d tree nodes on %s", len(scheme.plan.nodes), scheme.backend.name)
    own = fold.folded(incumbent) if fold else incumbent
    yield Step(scheme.seconds, scheme.seconds)
    computed = scheme.compute(run)
    with run.stage("recover"):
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
