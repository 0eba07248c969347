"""Plan the sums of bounded items: the set behind Partition, Subset Sum and `subset_sums`."""

from collections import Counter

import numpy as np

from gpu_subsetsum.backends.protocol import Backend
from gpu_subsetsum.methods.wu_chen.bundling import bundle_small
from gpu_subsetsum.methods.wu_chen.dense_groups import DenseGroup, DenseRow, find_dense_group
from gpu_subsetsum.methods.wu_chen.nodes import Relabel
from gpu_subsetsum.methods.wu_chen.sparse_groups import Planned, plan_sparse
from gpu_subsetsum.methods.wu_chen.sumset_trees import on_grid, tree
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.numbers.integers import Indices


def plan_bounded(
    values: Indices,
    budget: int,
    cap: int,
    backend: Backend,
    context: SolveContext,
    draft: bool = False,
) -> Planned:
    """A set whose error is at most `budget`, the loss from bundling small items included.

    A `draft` takes little time to plan, and may take longer to compute.
    """
    bundles, loss = bundle_small(values, budget // 16)
    order = np.argsort(bundles.values)
    order = order[bundles.values[order] <= cap + loss]
    ascending, budget = bundles.values[order], budget - loss
    group = find_dense_group(ascending, budget // 8, cap, context, draft)
    if group is None:
        planned = plan_sparse(ascending, budget, cap, backend, context, draft)
    elif len(group.values) == len(ascending):
        planned = _plan_dense(group, budget, cap, backend, context, draft)
    else:
        dense = _plan_dense(group, budget // 4, cap, backend, context, draft)
        count = len(group.values)
        sparse = plan_sparse(ascending[count:], budget // 2, cap, backend, context, draft)
        rest = Relabel(sparse.root, lambda labels: labels + count, 0)
        both = tree([dense.root, rest], budget // 4, cap, backend.costs)
        planned = Planned(both, dense.counts + sparse.counts)
    root = Relabel(planned.root, lambda labels: bundles.items_of(order[labels]), loss)
    return Planned(root, planned.counts)


def _plan_dense(
    group: DenseGroup, budget: int, cap: int, backend: Backend, context: SolveContext, draft: bool
) -> Planned:
    """The ends hold few items and short sums, so their rounding is coarse and their tree small."""
    ends = plan_sparse(group.values, budget // 2, group.edge, backend, context, draft)
    root = DenseRow(group, on_grid(ends.root, budget // 4 + 1), cap)
    return Planned(root, ends.counts + Counter(groups=1, dense_items=len(group.values)))
