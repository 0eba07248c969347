"""Factor trees: sum a smooth group with its shared factors divided out.

Items with the same h1 ... h(d-1) are summed in cells of rho * h1 * ... * h(d-1), where each is just
its last factor. Sets that share all but the last of those factors are merged next, and so on up to
rho. Their common unit shrinks by a factor at each step. So the lower merges are exact, and the
upper ones round once that unit is finer than the tree's budget requires.

Source: Wu and Chen, arXiv 2212.02883, Section 4: `lemma:tree-alg` if every merge is exact, and
    `lemma:e_apx_sm` otherwise.
Problem: Arrange the items of one rho into leaves, and the leaves by their factors.
Cost: O(n log n) to plan. A leaf of k items with last factors near h takes O(k^2 h / 64).
Limits: None.
"""

import itertools
from collections.abc import Callable

import numpy as np

from gpu_subsetsum.methods.sumsets.trees import Branch
from gpu_subsetsum.methods.wu_chen.rounding import SmoothGroup
from gpu_subsetsum.numbers.integers import Indices, run_sizes

Leaves = Callable[[Indices, Indices, int], Branch]  # Of items in cells, their labels, the unit.
_Keyed = list[tuple[list[int], Branch]]


def factor_tree(group: SmoothGroup, labels: Indices, leaves: Leaves) -> Branch:
    order = np.argsort(group.kinds, kind="stable")
    branches: _Keyed = []
    for members in np.split(order, np.cumsum(run_sizes(group.kinds[order]))[:-1]):
        kind = group.kinds[members[0]]
        unit = group.rho * int(group.products.values[kind])
        branch = leaves(group.last[members], labels[group.members[members]], unit)
        branches.append((group.products.factors[kind].tolist(), branch))
    return _nested(sorted(branches, key=lambda keyed: keyed[0]), 0)


def _nested(branches: _Keyed, shared: int) -> Branch:
    """The branches agree in their first `shared` factors. Group them by the next one."""
    if len(branches) == 1:
        return branches[0][1]
    alike = itertools.groupby(branches, key=lambda keyed: keyed[0][shared])
    return [_nested(list(members), shared + 1) for _, members in alike]
