"""The scheme behind Partition, Subset Sum and the list of all sums.

Small items are bundled. The smallest of the rest form a dense group if they can, and all others
are sparse. One scheme serves both of the paper's problems, as its losses are in proportion to the
items and its trees take a cap.

Source: Wu and Chen, arXiv 2212.02883, Sections 5 to 7.
Problem: Plan the subset sums of positive items up to a cap, to within a budget.
Cost: O(n log n) to plan. Up to logarithms, the paper's plans take eps^(-5/4) for Partition and
    eps^(-3/2) for Subset Sum.
Limits: The cap is below 2^61.
"""

from collections import Counter
from dataclasses import replace

import numpy as np

from gpu_subsetsum.methods.sumsets.nodes import Relabel
from gpu_subsetsum.methods.sumsets.preparation import Planned, Setting
from gpu_subsetsum.methods.sumsets.trees import tree
from gpu_subsetsum.methods.wu_chen.bundling import bundle_small
from gpu_subsetsum.methods.wu_chen.dense_groups import DenseGroup, DenseRow, find_dense_group
from gpu_subsetsum.methods.wu_chen.seeds import seeds_by_bitset, seeds_by_sweep
from gpu_subsetsum.methods.wu_chen.shapes import plan_sparse
from gpu_subsetsum.numbers.integers import Integers


def plan_bounded(values: Integers, budget: int, cap: int, setting: Setting) -> Planned:
    fitting = np.flatnonzero(values <= cap)
    bundles, loss = bundle_small(values[fitting].astype(np.int64), budget // 16)
    order = np.argsort(bundles.values)
    order = order[bundles.values[order] <= cap + loss]
    ascending, budget = bundles.values[order], budget - loss
    seeds = seeds_by_bitset if setting.is_paper else seeds_by_sweep
    group = find_dense_group(ascending, budget // 8, cap, seeds, setting.context, setting.is_draft)
    if group is None:
        planned = plan_sparse(ascending, budget, cap, setting)
    elif len(group.values) == len(ascending):
        planned = _plan_dense(group, budget, cap, setting)
    else:
        dense, count = _plan_dense(group, budget // 4, cap, setting), len(group.values)
        sparse = plan_sparse(ascending[count:], budget // 2, cap, setting)
        rest = Relabel(sparse.root, lambda labels: labels + count, 0)
        both = tree([dense.root, rest], budget // 4, cap, setting.shift_costs)
        notes = dense.notes + sparse.notes
        planned = Planned(both, dense.counts + sparse.counts, notes, sparse.smoothness)
    root = Relabel(planned.root, lambda labels: fitting[bundles.items_of(order[labels])], loss)
    note = f"preprocessing: bundling the small ones of {len(values)} items leaves {len(ascending)}"
    return replace(planned, root=root, notes=(note, *planned.notes))


def _plan_dense(group: DenseGroup, budget: int, cap: int, setting: Setting) -> Planned:
    """The ends hold few items and short sums, so their rounding is coarse and their tree small."""
    ends = plan_sparse(group.values, budget // 2, group.edge, setting)
    root = DenseRow(group, ends.root.on_grid(budget // 4 + 1), cap)
    counts = ends.counts + Counter(groups=1, dense_items=len(group.values))
    note = (
        f"dense group: the sums of {len(group.values)} items are solid but for "
        f"{group.edge / group.total:.2%} at each end, which is planned as sparse"
    )
    return Planned(root, counts, (note, *ends.notes), ends.smoothness)
