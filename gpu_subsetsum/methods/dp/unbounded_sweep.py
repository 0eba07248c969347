"""The sweep for items that may repeat.

It grows the `closure` of the items until a sum lies within the slack of the bound, or no item is
left. The counts are then read from the final sums alone, so no checkpoints are needed.

Source: Our own.
Problem: Unbounded Subset Sum in either sense, to within the slack.
Cost: That of `closure`, and of `unwinding` once.
Limits: Raises OutOfReach if the list outgrows memory.
"""

import numpy as np

from gpu_subsetsum.methods.dp.closure import Closure
from gpu_subsetsum.methods.dp.unwinding import unwind_counts
from gpu_subsetsum.methods.shared import costs
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.model.instance import Incumbent
from gpu_subsetsum.model.steps import Step, Steps


def unbounded_sweep(incumbent: Incumbent, context: SolveContext) -> Steps:
    values = incumbent.instance.values
    slack = incumbent.slack
    yield Step(len(values) * costs.ITEM_SORT / 4 * costs.width_factor(values))
    cap = incumbent.cap + slack + 1  # Sums just past the cap vouch for skipped items below it.
    closure = Closure(values, slack, cap, context)
    while len(closure.waiting) and not closure.sums.would_settle(incumbent):
        yield from closure.add_next()
    waiting = closure.waiting
    end = closure.sums.conclude(incumbent, complete=not len(waiting))
    if end is None:
        return
    with context.stage("recover"):
        first_left_out = waiting[0] if len(waiting) else cap
        added = np.flatnonzero(values < first_left_out)
        indices, counts = unwind_counts(values[added], end, closure.sums.meet_each, context)
        incumbent.offer(added[indices], counts)
