"""The interval sweep for bounded items: items x intervals steps, and it never overshoots."""

from collections.abc import Callable

from gpu_subsetsum.methods.shared import costs
from gpu_subsetsum.methods.shared.offering import undominated, useful_first
from gpu_subsetsum.methods.shared.trail import Trail
from gpu_subsetsum.model.instance import Incumbent
from gpu_subsetsum.model.run import Run
from gpu_subsetsum.model.steps import Step, Steps
from gpu_subsetsum.numbers.integers import (
    Indices,
    Integers,
    exact_sum,
)


def sweep(incumbent: Incumbent, run: Run) -> Steps:
    values, slack = incumbent.instance.values, incumbent.slack
    yield Step(len(values) * 2 * costs.ITEM_SORT * costs.width_factor(values))
    swept = Sweep(values, slack, incumbent.cap, run)
    for step in swept.passes(lambda: incumbent.floor):
        if swept.trail.sums.would_settle(incumbent):
            break
        yield step
    if (end := swept.trail.sums.conclude(incumbent, complete=not swept.left)) is not None:
        with run.stage("recover"):
            incumbent.offer(swept.recover(end))


class Sweep:
    """The sums of some items up to `cap`, made pass by pass. `left` passes are still to come."""

    def __init__(self, values: Integers, slack: int, cap: int, run: Run) -> None:
        self._bundles, self._cap, self._run = undominated(values, slack, cap), cap, run
        # Sums just outside the range of interest vouch for the dominated items' sums inside it.
        self._margin = slack + 1
        self.trail = Trail(slack, cap + self._margin, run)
        self.left = len(self._bundles.values)

    def passes(self, floor: Callable[[], int]) -> Steps:
        """Announce each pass, then make it. Sums that can no longer reach `floor` are dropped."""
        items, trail, margin = self._bundles.values, self.trail, self._margin
        unused, previous = exact_sum(items), 0
        for index in useful_first(items, trail, self._cap):
            yield trail.sums.forecast(previous, self.left, self._cap, self._run)
            item, previous = int(items[index]), len(trail.sums)
            ahead = self.left * trail.sums.pass_seconds()
            trail.add(index, item, floor() - margin - unused, self._cap + margin, ahead)
            unused, self.left = unused - item, self.left - 1
            self._run.fraction = 1 - self.left / len(items)

    def recover(self, end: int) -> Indices:
        return self._bundles.items_of(self.trail.recover(end))
