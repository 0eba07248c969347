"""Factor trees (Wu and Chen, Section 4): sum a smooth group with its shared factors divided out.

Items with the same h1 ... h(d-1) form a leaf, summed exactly in cells of their last factor. Going
up, a level is scaled back by one factor and merged. The lowest `exact_levels` are merged exactly,
under the cap. The sets above are left to the approximate tree, which keeps bucket extrema.
"""

import math

import numpy as np

from gpu_subsetsum.backends.protocol import Costs
from gpu_subsetsum.methods.wu_chen.nodes import Node
from gpu_subsetsum.methods.wu_chen.rounding import SmoothGroup
from gpu_subsetsum.methods.wu_chen.sumset_trees import leaf, tree
from gpu_subsetsum.numbers.integers import Indices


def factor_tree(
    group: SmoothGroup, labels: Indices, exact_levels: int, leaf_items: int, cap: int, costs: Costs
) -> list[Node]:
    """Exact sets whose sumset is that of the rounded group."""
    branches: dict[tuple[int, ...], list[Node]] = {}
    for kind in np.unique(group.kinds).tolist():
        own, factors = group.kinds == kind, group.factors[kind]
        unit = group.rho * math.prod(factors)
        branches[factors] = leaves(
            group.last[own], labels[group.members[own]], unit, leaf_items, cap
        )
    for _ in range(min(exact_levels, len(group.factors[0]))):
        parents: dict[tuple[int, ...], list[Node]] = {}
        for factors, sets in branches.items():
            parents.setdefault(factors[:-1], []).extend(sets)
        branches = {factors: [tree(sets, 0, cap, costs)] for factors, sets in parents.items()}
    return [node for sets in branches.values() for node in sets]


def leaves(items: Indices, labels: Indices, unit: int, leaf_items: int, cap: int) -> list[Node]:
    """Leaves of at most `leaf_items` items each."""
    count = -(-len(items) // leaf_items)
    return [leaf(items[first::count], labels[first::count], unit, cap) for first in range(count)]
