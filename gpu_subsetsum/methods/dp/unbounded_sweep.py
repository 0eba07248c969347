"""The interval sweep for items that may repeat."""

import numpy as np

from gpu_subsetsum.methods.dp.closure import Closure
from gpu_subsetsum.methods.dp.unwinding import unwind_counts
from gpu_subsetsum.methods.shared import costs
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.model.instance import Incumbent
from gpu_subsetsum.model.steps import Step, Steps


def unbounded_sweep(incumbent: Incumbent, context: SolveContext) -> Steps:
    values, slack = incumbent.instance.values, incumbent.slack
    yield Step(len(values) * costs.ITEM_SORT / 4 * costs.width_factor(values))
    cap = incumbent.cap + slack + 1  # Sums just past the cap vouch for skipped items below it.
    closure = Closure(values, slack, cap, context)
    while len(closure.waiting) and not closure.sums.would_settle(incumbent):
        yield from closure.offer_next()
    sums, waiting = closure.sums, closure.waiting
    if (end := sums.conclude(incumbent, complete=not len(waiting))) is not None:
        with context.stage("recover"):
            offered = np.flatnonzero(values < (waiting[0] if len(waiting) else cap))
            indices, counts = unwind_counts(values[offered], end, sums.meet_each, context)
            incumbent.offer(offered[indices], counts)
