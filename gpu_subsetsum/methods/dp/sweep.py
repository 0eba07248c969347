"""The sweep: dynamic programming over intervals of sums, for items that are used once.

Each pass adds one item, and drops the sums that can no longer reach the incumbent. The sweep stops
as soon as a sum lies within the slack of the bound. It is exact with no slack, and an FPTAS with
a slack of eps times the target.

Source: After Bellman, Dynamic Programming, 1957, and Kellerer, Mansini, Pferschy and Speranza,
    "An efficient fully polynomial approximation scheme for the Subset-Sum Problem", JCSS, 2003.
Problem: Subset Sum in either sense, to within the slack. It never passes the target.
Cost: O(n log n + n L) time and O(n + L) memory beside the checkpoints, for lists of
    L <= min(2^n, cap / (slack + 2) + 1) intervals. For recovery see `checkpoints`.
Limits: Raises OutOfReach if the list outgrows memory.
"""

from collections.abc import Callable
from itertools import islice

from gpu_subsetsum.methods.dp.batches import batch_size
from gpu_subsetsum.methods.dp.checkpoints import CheckpointedSweep
from gpu_subsetsum.methods.dp.intervals import Intervals
from gpu_subsetsum.methods.dp.item_order import undominated, useful_first
from gpu_subsetsum.methods.shared import costs
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.model.instance import Incumbent
from gpu_subsetsum.model.steps import Step, Steps
from gpu_subsetsum.numbers.integers import Indices, Integers, exact_sum


def sweep(incumbent: Incumbent, context: SolveContext) -> Steps:
    values = incumbent.instance.values
    yield Step(len(values) * 2 * costs.ITEM_SORT * costs.width_factor(values))
    swept = Sweep(values, incumbent.slack, incumbent.cap, context)
    for step in swept.passes(lambda: incumbent.floor):
        if swept.sums.would_settle(incumbent):
            break
        yield step
    end = swept.sums.conclude(incumbent, complete=not swept.left)
    if end is not None:
        with context.stage("recover"):
            incumbent.offer(swept.recover(end))


class Sweep:
    """The sums of some items up to `cap`, made pass by pass. `left` passes are still to come."""

    def __init__(self, values: Integers, slack: int, cap: int, context: SolveContext) -> None:
        self._bundles = undominated(values, slack, cap, context)
        self._cap = cap
        self._context = context
        # Sums just outside the range of interest vouch for the dominated items' sums inside it.
        self._margin = slack + 1
        self.table = CheckpointedSweep(slack, cap + self._margin, context)
        self.left = len(self._bundles.values)

    @property
    def sums(self) -> Intervals:
        return self.table.sums

    def passes(self, floor: Callable[[], int]) -> Steps:
        """Announce each pass, then make it. Sums that can no longer reach `floor` are dropped.

        While the list lies on a device, a step is a batch of passes.
        """
        items = self._bundles.values
        unused = exact_sum(items)
        previous_length = 0
        highest = self._cap + self._margin
        order = useful_first(items, self.table, self._cap)
        for index in order:
            step = self.sums.forecast(previous_length, self.left, self._cap, self._context)
            ahead = self.left * self.sums.pass_work()
            if self.sums.is_on_device:
                labels = [index, *islice(order, batch_size(self.sums, previous_length) - 1)]
                yield Step(len(labels) * step.work, step.remaining)
                batch = items[labels].tolist()
                lowest = floor() - self._margin - unused
                previous_length = self.table.add_batch(labels, batch, lowest, highest, ahead)
                unused -= sum(batch)
                self.left -= len(batch)
            else:
                yield step
                item = int(items[index])
                previous_length = len(self.sums)
                self.table.add(index, item, floor() - self._margin - unused, highest, ahead)
                unused -= item
                self.left -= 1
            self._context.fraction = 1 - self.left / len(items)

    def recover(self, end: int) -> Indices:
        """The items of a subset whose sum lies in the window at `end`, which the sums meet."""
        return self._bundles.items_of(self.table.recover(end))
