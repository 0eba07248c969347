"""Leaves that are built as runs and then painted on a grid, under a tree of packed rows.

Such a leaf rounds once, not once for each item, so its grid is as coarse as a merge's.

Source: Our own.
Problem: Plan the subset sums of items whose sums lie in narrow bands, to within a budget.
Cost: For m leaves, O(n / m) passes over the runs of each, and a sumset tree of m sets.
Limits: The estimate holds only if there is about one run in each period.
"""

from collections import Counter

import numpy as np

from gpu_subsetsum.backends import rows
from gpu_subsetsum.backends.protocol import Costs, Words
from gpu_subsetsum.methods.dp.checkpoints import STORE_BYTES, CheckpointedSweep
from gpu_subsetsum.methods.shared import costs as list_costs
from gpu_subsetsum.methods.sumsets.nodes import Descent, OnHost, Reader
from gpu_subsetsum.methods.sumsets.plan import Plan
from gpu_subsetsum.methods.sumsets.preparation import Planned, Setting
from gpu_subsetsum.methods.sumsets.trees import tree
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.numbers.integers import Indices, as_float, exact_sum


class Tuning:
    """Values that steer the plan. None affects whether an answer is valid."""

    # Past either of these, the calls for a leaf cost more than its runs.
    least_leaf_items, most_leaves = 4, 1 << 10
    # For each item and each run of the finished leaf: its pass, its checkpoint, and the oracle.
    steps_per_run = 3


class RunLeaf(OnHost):
    """Inside a run, real sums lie at most a cell apart. So each cell that it touches holds one."""

    def __init__(
        self, items: Indices, labels: Indices, unit: int, cap: int, period: int, share: float
    ) -> None:
        """About one run in each `period` is expected. Its oracle gets a `share` of the store."""
        span = min(cap, exact_sum(items))
        cells = span // unit + 1
        super().__init__(unit, cells, (), min(as_float(cells), 2.0 ** min(len(items), 100)))
        self.items, self.labels, self.rounding = items, labels, unit - 1
        self._runs, self._share = min(self.members, span / period + 1), share

    @property
    def kept_bytes(self) -> int:
        return int(min(self._share * STORE_BYTES, 16 * self._runs * len(self.items)))

    def work(self, costs: Costs) -> float:
        steps = Tuning.steps_per_run * self._runs * list_costs.INTERVAL_STEP
        return super().work(costs) + len(self.items) * (2 * list_costs.ARRAY_CALL + steps)

    def compute(self, reader: Reader) -> Words:
        cap = self.cells * self.unit - 1
        self._table = CheckpointedSweep(self.unit - 1, cap, reader.context, self._share)
        for label, item in zip(self.labels.tolist(), self.items.tolist(), strict=True):
            reader.context.check()
            self._table.add(label, item, 0, cap)
        lows, highs = (np.asarray(ends) for ends in (self._table.sums.lows, self._table.sums.highs))
        return rows.row_of_runs(lows // self.unit, highs // self.unit, self.cells)

    def descend(self, cell: int, reply: None, context: SolveContext) -> Descent:
        return Descent(labels=self._table.recover((cell + 1) * self.unit - 1))


def plan_on_run_leaves(
    values: Indices, period: int, budget: int, cap: int, setting: Setting
) -> Planned:
    """Twice the leaves halve the work on runs, and add a level of transforms on a finer grid."""
    order = np.argsort(values, kind="stable")
    order = order[values[order] <= cap]

    def planned(count: int, leaf_budget: int) -> Planned:
        unit, parts = leaf_budget // count + 1, (order[first::count] for first in range(count))
        leaves = [RunLeaf(values[part], part, unit, cap, period, 2 / count) for part in parts]
        root = tree(leaves, budget - leaf_budget, cap, setting.shift_costs)
        note = f"groups: {len(order)} items are folded, and summed as runs in {count} leaves"
        return Planned(root, Counter(groups=count, plain_items=len(order)), (note,))

    def work(plan: Planned) -> float:
        return Plan(plan.root.at_one_target()).work(setting.backend.costs)

    best, count = planned(4, budget), 8
    while count <= min(Tuning.most_leaves, len(order) // Tuning.least_leaf_items):
        other = min((planned(count, share) for share in (budget, budget // 2)), key=work)
        if work(other) >= work(best):
            break
        best, count = other, 2 * count
    return best
