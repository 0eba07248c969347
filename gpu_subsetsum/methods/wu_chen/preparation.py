"""Plan a tree of packed rows that fits the memory, and choose its backend."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gpu_subsetsum.backends import placement
from gpu_subsetsum.backends.protocol import Backend
from gpu_subsetsum.caching import cached_property
from gpu_subsetsum.methods.wu_chen.bounded_scheme import plan_bounded
from gpu_subsetsum.methods.wu_chen.evaluation import Plan, Rows
from gpu_subsetsum.methods.wu_chen.run_leaves import plan_on_run_leaves
from gpu_subsetsum.methods.wu_chen.sparse_groups import Planned
from gpu_subsetsum.methods.wu_chen.unbounded_scheme import plan_unbounded
from gpu_subsetsum.model.context import OutOfReach, SolveContext
from gpu_subsetsum.numbers.integers import WORD_LIMIT, Integers, holding

SURE_WORK = 0.02  # A draft that costs no more is built without a look at the runs.
_MAX_CELLS = 1 << 46  # No memory holds such a row; the arithmetic of planning stays far from 2^63.


@dataclass(frozen=True)
class Scheme:
    """A plan that fits the memory, and the backend chosen for it."""

    planned: Planned
    plan: Plan
    backend: Backend

    @cached_property
    def work(self) -> float:
        return self.plan.work(self.backend.costs)

    def compute(self, context: SolveContext) -> Rows:
        context.counts.update(self.planned.counts)
        with context.stage("trees"):
            return Rows(self.plan, self.backend, context)


class Request(NamedTuple):
    """The sums of `values` up to `cap`, to within `budget`."""

    values: Integers
    budget: int
    cap: int
    unbounded: bool = False
    one_target: bool = False
    period: int | None = None  # If the sums lie in bands, how far apart those are.


def prepare(request: Request, context: SolveContext, draft: bool = False) -> Scheme:
    """Plan without taking memory. If the plan is too large, find a budget that would fit."""
    values, budget, cap, unbounded, one_target, period = request
    if cap >= WORD_LIMIT:
        raise OutOfReach("a sumset tree cannot tell such wide numbers apart", cap >> 24)
    values = np.minimum(holding(values, cap + 1), cap + 1).astype(np.int64, copy=False)

    def planned_for(budget: int, backend: Backend) -> Scheme:
        with context.stage("rounding"):
            if unbounded:
                planned = plan_unbounded(values, budget, cap)
            elif period:
                planned = plan_on_run_leaves(values, budget, cap, period, backend.costs)
            else:
                planned = plan_bounded(values, budget, cap, backend, context, draft)
            root = planned.root.at_one_target() if one_target else planned.root
            return Scheme(planned, Plan(root), backend)

    def refusal(size: float, backend: Backend) -> OutOfReach:
        if draft:
            return OutOfReach(context.shortage("the sumset tree", size))
        return _refusal(planned_for, budget, cap, size, backend, context)

    backend = placement.first_backend(context)
    if cap // (budget + 1) > _MAX_CELLS:
        raise refusal(cap / (budget + 1) / 8, backend)
    scheme = planned_for(budget, backend)
    # A long draft is only a yardstick for the runs, and those may end long before a GPU has loaded.
    is_built = not draft or scheme.work <= SURE_WORK
    if is_built and placement.should_move_to_cuda(scheme.work, context):
        scheme = planned_for(budget, placement.cuda_backend(context))
    if not context.fits(size := scheme.plan.host_bytes(scheme.backend.costs, context.threads)):
        raise refusal(size, scheme.backend)
    return scheme


def _refusal(
    planned_for: Callable[[int, Backend], Scheme],
    budget: int,
    cap: int,
    size: float,
    backend: Backend,
    context: SolveContext,
) -> OutOfReach:
    reason = context.shortage("the sumset tree", size)
    while not context.fits(size):
        budget = max((budget + 1) * math.ceil(2 * size / context.memory_limit), cap // _MAX_CELLS)
        if budget >= cap:
            return OutOfReach(reason)
        size = planned_for(budget, backend).plan.host_bytes(backend.costs, context.threads)
    return OutOfReach(reason, 2 * budget)
