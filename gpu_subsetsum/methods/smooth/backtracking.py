"""The smooth method: plan a set of sums, compute it, pick a cell and backtrack."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from gpu_subsetsum.backends import choice, rows
from gpu_subsetsum.backends.protocol import Backend
from gpu_subsetsum.methods.smooth.bounded_scheme import plan_bounded
from gpu_subsetsum.methods.smooth.evaluation import Plan, Rows
from gpu_subsetsum.methods.smooth.nodes import Node
from gpu_subsetsum.methods.smooth.sparse_groups import Planned
from gpu_subsetsum.methods.smooth.unbounded_scheme import plan_unbounded, recover_counts
from gpu_subsetsum.model.instance import Incumbent, Sense
from gpu_subsetsum.model.run import OutOfReach, Run, log
from gpu_subsetsum.model.steps import Step, Steps
from gpu_subsetsum.numbers.integers import WORD_LIMIT, Integers, complement, holding

_MAX_CELLS = 1 << 46  # No memory holds such a row; the arithmetic of planning stays far from 2^63.


@dataclass(frozen=True)
class Scheme:
    """A plan that fits the memory, and the backend chosen for it."""

    planned: Planned
    plan: Plan
    backend: Backend

    @property
    def seconds(self) -> float:
        return self.plan.seconds(self.backend.costs)

    def compute(self, run: Run) -> Rows:
        run.counts.update(self.planned.counts)
        with run.stage("trees"):
            return Rows(self.plan, self.backend, run)


def prepare(values: Integers, budget: int, cap: int, unbounded: bool, run: Run) -> Scheme:
    """Plan without taking memory. If the plan is too large, find a budget that would fit."""
    if cap >= WORD_LIMIT:
        raise OutOfReach("a sumset tree cannot tell such wide numbers apart", cap >> 24)
    values = np.minimum(holding(values, cap + 1), cap + 1).astype(np.int64, copy=False)

    def planned_for(budget: int, backend: Backend) -> Scheme:
        with run.stage("rounding"):
            if unbounded:
                planned = plan_unbounded(values, budget, cap)
            else:
                planned = plan_bounded(values, budget, cap, backend, run)
            return Scheme(planned, Plan(planned.root), backend)

    backend = choice.first_backend(run)
    if cap // (budget + 1) > _MAX_CELLS:
        raise _refusal(planned_for, budget, cap, cap / (budget + 1) / 8, backend, run)
    scheme = planned_for(budget, backend)
    if choice.should_move_to_cuda(scheme.seconds, run):
        scheme = planned_for(budget, choice.cuda_backend(run))
    if not run.fits(size := scheme.plan.host_bytes(scheme.backend.costs, run.threads)):
        raise _refusal(planned_for, budget, cap, size, scheme.backend, run)
    return scheme


def _refusal(
    planned_for: Callable[[int, Backend], Scheme],
    budget: int,
    cap: int,
    size: float,
    backend: Backend,
    run: Run,
) -> OutOfReach:
    reason = run.shortage("the sumset tree", size)
    while not run.fits(size):
        budget = max((budget + 1) * math.ceil(2 * size / run.memory_limit), cap // _MAX_CELLS)
        if budget >= cap:
            return OutOfReach(reason)
        size = planned_for(budget, backend).plan.host_bytes(backend.costs, run.threads)
    return OutOfReach(reason, 2 * budget)


def smooth(incumbent: Incumbent, run: Run) -> Steps:
    """Settles the incumbent unless the only good cell lies on the edge of the target."""
    instance = incumbent.instance
    # Without overshoot, a quarter of the slack is kept for stepping back to a safe cell.
    budget = incumbent.slack - (0 if instance.overshoot else incumbent.slack // 4)
    scheme = prepare(instance.values, budget, incumbent.cap, instance.unbounded, run)
    log.info("planned %d tree nodes on %s", len(scheme.plan.nodes), scheme.backend.name)
    yield Step(scheme.seconds, scheme.seconds)
    computed = scheme.compute(run)
    with run.stage("recover"):
        _pick(scheme.plan.root, computed, incumbent)


def _pick(root: Node, computed: Rows, incumbent: Incumbent) -> None:
    """The best cell gives the bound. A safe cell's subset is valid whatever its error."""
    row, aim, error, unit = root.read(computed), incumbent.bound, root.error, root.unit
    if incumbent.sense is Sense.AT_MOST:
        best = rows.last_member(row, aim // unit)
        safe = rows.last_member(row, (aim - error) // unit)
    else:
        best = rows.first_member(row, -((error - aim) // unit))
        safe = rows.first_member(row, -(-aim // unit))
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
