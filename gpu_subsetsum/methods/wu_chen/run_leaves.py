"""Leaves that are built as runs and then painted on a grid, under a tree of packed rows.

Such a leaf rounds once, not once for each item, so its grid is as coarse as a merge's.
"""

from collections import Counter

import numpy as np

from gpu_subsetsum.backends import rows
from gpu_subsetsum.backends.protocol import Costs, Words
from gpu_subsetsum.methods.dp.checkpoints import STORE_BYTES, CheckpointedSweep
from gpu_subsetsum.methods.shared import costs as list_costs
from gpu_subsetsum.methods.wu_chen.evaluation import Plan
from gpu_subsetsum.methods.wu_chen.nodes import OnHost, Reader
from gpu_subsetsum.methods.wu_chen.sparse_groups import Planned
from gpu_subsetsum.methods.wu_chen.sumset_trees import tree
from gpu_subsetsum.numbers.integers import Indices, as_float, exact_sum

_LEAST_ITEMS = 4
_MOST_LEAVES = 1 << 10
_STEPS_AN_ITEM = 3  # For each run of the finished leaf: its passes, their checkpoints, the oracle.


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
        steps = _STEPS_AN_ITEM * self._runs * list_costs.INTERVAL_STEP
        return costs.node + len(self.items) * (2 * list_costs.ARRAY_CALL + steps)

    def compute(self, reader: Reader) -> Words:
        cap = self.cells * self.unit - 1
        self._trail = CheckpointedSweep(self.unit - 1, cap, reader.context, self._share)
        for label, item in zip(self.labels.tolist(), self.items.tolist(), strict=True):
            reader.context.check()
            self._trail.add(label, item, 0, cap)
        lows, highs = (np.asarray(ends) for ends in (self._trail.sums.lows, self._trail.sums.highs))
        return rows.row_of_runs(lows // self.unit, highs // self.unit, self.cells)

    def recover(self, cell: int, reader: Reader) -> Indices:
        return self._trail.recover((cell + 1) * self.unit - 1)


def plan_on_run_leaves(
    values: Indices, budget: int, cap: int, period: int, costs: Costs
) -> Planned:
    """Twice the leaves halve the work on runs, and add a level of transforms on a finer grid."""
    order = np.argsort(values, kind="stable")
    order = order[values[order] <= cap]

    def planned(count: int, leaf_budget: int) -> Planned:
        unit, parts = leaf_budget // count + 1, (order[first::count] for first in range(count))
        leaves = [RunLeaf(values[own], own, unit, cap, period, 2 / count) for own in parts]
        root = tree(leaves, budget - leaf_budget, cap, costs)
        return Planned(root, Counter(groups=count, plain_items=len(order)))

    def work(plan: Planned) -> float:
        return Plan(plan.root.at_one_target()).work(costs)

    best, count = planned(4, budget), 8
    while count <= min(_MOST_LEAVES, len(order) // _LEAST_ITEMS):
        other = min((planned(count, share) for share in (budget, budget // 2)), key=work)
        if work(other) >= work(best):
            break
        best, count = other, 2 * count
    return best
