"""The interval sweep for bounded items: items x intervals steps, and it never overshoots."""

from collections.abc import Callable

from gpu_subsetsum.methods.dp.checkpoints import CheckpointedSweep
from gpu_subsetsum.methods.dp.item_order import undominated, useful_first
from gpu_subsetsum.methods.shared import costs
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.model.instance import Incumbent
from gpu_subsetsum.model.steps import Step, Steps
from gpu_subsetsum.numbers.integers import (
    Indices,
    Integers,
    exact_sum,
)


def sweep(incumbent: Incumbent, context: SolveContext) -> Steps:
    values, slack = incumbent.instance.values, incumbent.slack
    yield Step(len(values) * 2 * costs.ITEM_SORT * costs.width_factor(values))
    swept = Sweep(values, slack, incumbent.cap, context)
    for step in swept.passes(lambda: incumbent.floor):
        if swept.trail.sums.would_settle(incumbent):
            break
        yield step
    if (end := swept.trail.sums.conclude(incumbent, complete=not swept.left)) is not None:
        with context.stage("recover"):
            incumbent.offer(swept.recover(end))


class Sweep:
    """The sums of some items up to `cap`, made pass by pass. `left` passes are still to come."""

    def __init__(self, values: Integers, slack: int, cap: int, context: SolveContext) -> None:
        self._bundles, self._cap, self._context = undominated(values, slack, cap), cap, context
        # Sums just outside the range of interest vouch for the dominated items' sums inside it.
        self._margin = slack + 1
        self.trail = CheckpointedSweep(slack, cap + self._margin, context)
        self.left = len(self._bundles.values)

    def passes(self, floor: Callable[[], int]) -> Steps:
        """Announce each pass, then make it. Sums that can no longer reach `floor` are dropped."""
        items, trail, margin = self._bundles.values, self.trail, self._margin
        unused, previous = exact_sum(items), 0
        for index in useful_first(items, trail, self._cap):
            yield trail.sums.forecast(previous, self.left, self._cap, self._context)
            item, previous = int(items[index]), len(trail.sums)
            ahead = self.left * trail.sums.pass_work()
            trail.add(index, item, floor() - margin - unused, self._cap + margin, ahead)
            unused, self.left = unused - item, self.left - 1
            self._context.fraction = 1 - self.left / len(items)

    def recover(self, end: int) -> Indices:
        return self._bundles.items_of(self.trail.recover(end))
