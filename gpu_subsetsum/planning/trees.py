"""The two methods that answer from a sumset tree: `wu_chen`, and `smooth`.

`wu_chen` runs the paper and nothing else. `smooth` takes the cheapest tree of any kind: the paper's
stages with leaves of any size, a folded or a saturated one, or two children that are kept as runs.
"""

import math
from functools import partial
from typing import NamedTuple

from gpu_subsetsum.methods.shared import costs
from gpu_subsetsum.methods.shared.folding import Fold, find_fold
from gpu_subsetsum.methods.smooth.run_leaves import plan_on_run_leaves
from gpu_subsetsum.methods.smooth.run_trees import grow_bounded, grow_reusable
from gpu_subsetsum.methods.smooth.saturation import plan_saturated, saturation_work
from gpu_subsetsum.methods.sumsets.backtracking import recover, recover_counts
from gpu_subsetsum.methods.sumsets.evaluation import ComputedTree
from gpu_subsetsum.methods.sumsets.preparation import Planner, Request, Scheme, prepare
from gpu_subsetsum.methods.wu_chen.bounded_scheme import plan_bounded
from gpu_subsetsum.methods.wu_chen.unbounded_scheme import plan_unbounded
from gpu_subsetsum.model.context import OutOfReach, SolveContext, log
from gpu_subsetsum.model.instance import Incumbent, Sense, total_of
from gpu_subsetsum.model.steps import Step, Steps, in_strides
from gpu_subsetsum.numbers.integers import WORD_LIMIT, Integers, complement, exact_sum
from gpu_subsetsum.planning.portfolio import Portfolio, Subsolver


class Tuning:
    """Values that steer the choice of a tree. None affects whether an answer is valid."""

    # A draft that costs no more is built as it is, without a look at other trees.
    sure_work = 0.02
    # Of a draft's work, runs get this part to show how few they are. A fold knows that already.
    runs_share, runs_share_beside_fold = 0.1, 0.005
    # The grid is refined so many times, each for at most this multiple of the first tree's work,
    # or else for so much work.
    refinements, refinement_growth, refinement_work = 3, 16, 1.0
    # A slack this many times below eps times the target comes from a driver, and not from eps.
    finer_than_asked = 16
    # No memory holds a tree that resolves more bits than this.
    most_bits = 40


class Draft(NamedTuple):
    """A planner, and what its tree would take. A `scheme` is cheap enough to be built as it is."""

    planner: Planner
    request: Request
    work: float
    scheme: Scheme | None = None

    def compute(self, context: SolveContext) -> ComputedTree:
        is_ready = self.scheme is not None and self.scheme.backend.name == "cpu"
        scheme = self.scheme if is_ready else None
        return (scheme or prepare(self.planner, self.request, context)).compute(context)


def drafted(planner: Planner, request: Request, context: SolveContext) -> Draft:
    try:
        scheme = prepare(planner, request, context, is_draft=True)
    except OutOfReach:
        return Draft(planner, request, math.inf)
    # To plan again would sort the items a few times more.
    replanning = 3 * scheme.planned.counts.total() * costs.ITEM_SORT
    is_sure = scheme.work <= Tuning.sure_work + replanning
    return Draft(planner, request, scheme.work, scheme if is_sure else None)


def cheapest_draft(values: Integers, request: Request, context: SolveContext) -> Draft:
    """For items that are each taken at most once."""
    draft = drafted(partial(plan_bounded, values), request, context)
    if not draft.scheme and draft.work < math.inf and context.options.smoothness in (None, 1):
        work = saturation_work(values, request.budget, request.cap, context)
        if work < draft.work:
            return Draft(partial(plan_saturated, values), request, work)
    return draft


def wu_chen(incumbent: Incumbent, context: SolveContext) -> Steps:
    """Leaves the incumbent unsettled only if no affordable grid shows a sum to be valid."""
    instance = incumbent.instance
    planner = partial(plan_unbounded if instance.unbounded else plan_bounded, instance.values)
    request = _request(incumbent)._replace(is_paper=True)
    if _is_left_to_others(planner, request, incumbent, context):
        return
    scheme = prepare(planner, request, context)
    most_work = max(Tuning.refinement_growth * scheme.work, Tuning.refinement_work)
    for refinements_left in reversed(range(Tuning.refinements + 1)):
        yield Step(scheme.work, scheme.work)
        excess = _pick(scheme.compute(context), incumbent)
        if incumbent.settled or not refinements_left:
            return
        # With less error than its excess, the subset past the target no longer looks valid.
        request = request._replace(budget=min(excess - 1, request.budget // 2))
        finer = drafted(planner, request, context)
        if finer.work > most_work:
            return
        log.info("the best sum lies at the edge of the target, so the grid is refined")
        scheme = prepare(planner, request, context)


def _is_left_to_others(
    planner: Planner, request: Request, incumbent: Incumbent, context: SolveContext
) -> bool:
    """A tree is built even if the first items happen to be good enough, or else refused with an
    eps that fits. The exceptions are those that no eps would help."""
    asked = context.options.exact_eps * incumbent.instance.target
    if Tuning.finer_than_asked * (incumbent.slack + 1) < asked:  # As for a tolerance or a match.
        return drafted(planner, request, context).work > Tuning.refinement_work
    if incumbent.cap < WORD_LIMIT:
        return False
    # Wide numbers have had their tree without their last bits, unless the slack was too small.
    return incumbent.settled or incumbent.slack >= incumbent.cap >> Tuning.most_bits


def smooth(incumbent: Incumbent, context: SolveContext) -> Steps:
    """What rows of bits cost is known from their plan. What runs cost shows only as they grow."""
    draft, fold = _best_draft(incumbent, context)

    def by_bits() -> Steps:
        yield Step(min(draft.work, context.horizon), draft.work)
        folded = fold.folded(incumbent) if fold else incumbent
        _pick(draft.compute(context), folded)
        if fold:
            incumbent.tighten(fold.unfolded(folded.bound, folded.sense))
            incumbent.offer(folded.indices)

    if draft.scheme:
        yield from by_bits()
    else:
        by_runs = partial(_by_runs, incumbent, incumbent.slack // 4, context)
        share = Tuning.runs_share_beside_fold if fold else Tuning.runs_share
        rivals = (
            Subsolver("trees", by_bits, share=1 - share),
            Subsolver("runs", by_runs, share=share),
        )
        yield from Portfolio(rivals, context).until_one_finishes()
    if not incumbent.settled:
        log.info("the best sum lies at the edge of the target, so the items go in unrounded")
        yield from _by_runs(incumbent, 0, context)


def _by_runs(incumbent: Incumbent, budget: int, context: SolveContext) -> Steps:
    if incumbent.instance.unbounded:
        steps = grow_reusable(incumbent, context)
    else:
        steps = grow_bounded(incumbent, budget, context)
    return in_strides(steps, lambda: incumbent.settled, context)


def _request(incumbent: Incumbent) -> Request:
    """A quarter of the slack is kept for stepping back to a safe cell, unless a subset past the
    target will do. In a partition it will, as the other side is then as far short."""
    instance, slack = incumbent.instance, incumbent.slack
    is_partition = not instance.unbounded and instance.target == exact_sum(instance.values) // 2
    may_pass = instance.overshoot or (is_partition and instance.sense is Sense.AT_MOST)
    budget = slack if may_pass else slack - slack // 4
    return Request(budget, incumbent.cap, one_target=True, unit=instance.unit)


def _best_draft(incumbent: Incumbent, context: SolveContext) -> tuple[Draft, Fold | None]:
    instance, request = incumbent.instance, _request(incumbent)
    if instance.unbounded:
        return drafted(partial(plan_unbounded, instance.values), request, context), None
    plain = cheapest_draft(instance.values, request, context)
    if plain.scheme:
        return plain, None
    with context.stage("rounding"):
        fold = find_fold(instance.values, incumbent.slack)
    if fold is None:
        return plain, None
    planner = partial(plan_on_run_leaves, fold.values, fold.short_period)
    folded = drafted(planner, _request(fold.folded(incumbent)), context)
    return (folded, fold) if folded.work < plain.work else (plain, None)


def _pick(tree: ComputedTree, incumbent: Incumbent) -> int:
    """The best cell gives the bound. A safe cell's subset is valid whatever its error.

    Returns by how much the best cell's subset passes the bound, if the incumbent stays unsettled.
    """
    root, instance, sense = tree.root, incumbent.instance, incumbent.sense
    aim, error, unit, at_most = incumbent.bound, root.error, root.unit, sense is Sense.AT_MOST
    if at_most:
        cells = aim // unit, (aim - error) // unit
    else:
        cells = -((error - aim) // unit), -(-aim // unit)
    with tree.context.stage("recover"):
        best, safe = (root.nearest(cell, sense, tree) for cell in cells)
        assert best is not None  # The incumbent's own subset has a cell.
        incumbent.tighten(best * unit + (error if at_most else 0))
        # The best cell's subset leans away from the target, and the safe cell's toward it.
        tries = [(best, not at_most)]
        if safe is not None:
            is_promising = abs(incumbent.bound - safe * unit) <= incumbent.slack + error
            tries.insert(0 if is_promising else 1, (safe, at_most))
        excess = 0
        for cell, prefers_high in tries:
            if instance.unbounded:
                indices, counts = recover_counts(tree, cell, prefers_high)
            else:
                indices, counts = recover(tree, cell, prefers_high), None
                # In a partition, a side that is over half leaves one that is as far under.
                incumbent.offer(complement(indices, len(instance.values)))
            incumbent.offer(indices, counts)
            excess = max(excess, sense * (total_of(instance.values, indices, counts) - aim))
            if incumbent.settled:
                break
    return excess
