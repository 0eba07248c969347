"""Choose how to settle a reduced instance, from estimates of each method's cost."""

import numpy as np

from gpu_subsetsum.methods.heuristics.core_search import core_search
from gpu_subsetsum.methods.heuristics.greedy import offer_greedy
from gpu_subsetsum.model.context import Interrupted, SolveContext, log
from gpu_subsetsum.model.instance import Answer, Incumbent, Instance, Sense
from gpu_subsetsum.model.steps import run_alone
from gpu_subsetsum.numbers.integers import fitting_prefix
from gpu_subsetsum.planning import subsolvers
from gpu_subsetsum.planning.narrowing import Solver, solve_narrowed
from gpu_subsetsum.planning.portfolio import race

NEGLIGIBLE_WORK = 0.005  # An exact answer this cheap is given whatever the tolerance.
_NEGLIGIBLE_BYTES = 16 << 20  # No method that cheap needs more.
_AT_ONCE_WORK = 0.0004  # An exact method this cheap is not worth racing.
_POLISH_WORK = 0.005  # Spent on turning a near miss into an exact hit,
_POLISH_GAP = 1 << 20  # if so short a search has a fair chance.


def settle(instance: Instance, context: SolveContext, solve: Solver) -> Answer:
    """An answer within the slack, or the best so far if time runs out.

    `solve` takes the narrower instances that stand in for one with wide numbers.
    """
    incumbent = Incumbent(instance)
    try:
        if context.options.method == "auto":
            _settle_cheaply(incumbent, context, solve)
        else:
            _settle_by(context.options.method, incumbent, context, solve)
    except Interrupted:
        context.timed_out = True
        offer_greedy(incumbent)
    return incumbent.answer()


def _settle_by(method: str, incumbent: Incumbent, context: SolveContext, solve: Solver) -> None:
    instance = incumbent.instance
    incumbent.method = method
    if instance.unbounded and int(instance.values.min()) <= instance.slack + 1:
        offer_greedy(incumbent)  # Copies of so small an item reach any target.
    elif instance.sense is Sense.AT_LEAST:
        _offer_prefix(incumbent)  # Its total caps the sums.
    if incumbent.settled:
        return
    solve_narrowed(incumbent, context, solve)
    if not incumbent.settled:
        steps = subsolvers.smooth if method == "smooth" else subsolvers.sweep_for(incumbent)
        with context.stage(method):
            run_alone(steps(incumbent, context), incumbent, context)


def _offer_prefix(incumbent: Incumbent) -> None:
    values = incumbent.instance.values
    if not incumbent.instance.unbounded:
        incumbent.offer(np.arange(fitting_prefix(values, incumbent.bound - 1)[0] + 1))


def _settle_cheaply(incumbent: Incumbent, context: SolveContext, solve: Solver) -> None:
    with context.stage("search"):
        offer_greedy(incumbent)
    if not incumbent.gap:
        log.info("greedy filling meets the target")
        return
    exact = subsolvers.exact_methods(incumbent)
    work, cheapest = min(exact, key=lambda method: method[0], default=(float("inf"), None))
    if cheapest and work <= NEGLIGIBLE_WORK and context.fits(_NEGLIGIBLE_BYTES):
        log.info("solving exactly: %s would take only %.1g s", cheapest.name, work)
        incumbent.slack = 0
    if not incumbent.settled:
        solve_narrowed(incumbent, context, solve)
    if not incumbent.settled:
        at_once = work <= _AT_ONCE_WORK and context.fits(_NEGLIGIBLE_BYTES)
        rivals = (
            []
            if at_once
            else subsolvers.general_methods(incumbent, min(work, context.allowance / 4))
        )
        race([*(entrant for _, entrant in exact), *rivals], incumbent, context)
    log.info("%s settled it", incumbent.method)
    if (
        0 < incumbent.gap < _POLISH_GAP
        and incumbent.instance.reach is None
        and len(incumbent.instance.values) <= 10_000
    ):
        incumbent.slack = 0
        with context.stage("search"), context.within(_POLISH_WORK):
            run_alone(core_search(incumbent, context), incumbent, context)
