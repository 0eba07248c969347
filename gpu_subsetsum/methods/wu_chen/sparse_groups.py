"""Plan the sums of sparse items: size classes, smooth rounding, factor trees, one tree on top.

Each item may lose a fixed fraction of itself, so a subset under the cap loses that fraction of the
cap, however many items it holds. The rest of the budget goes to the tree.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from gpu_subsetsum.backends.protocol import Backend
from gpu_subsetsum.methods.wu_chen.bundling import allowed_losses, gathered_loss, thinned
from gpu_subsetsum.methods.wu_chen.evaluation import Plan
from gpu_subsetsum.methods.wu_chen.factor_trees import factor_tree, leaves
from gpu_subsetsum.methods.wu_chen.nodes import Node, Relabel
from gpu_subsetsum.methods.wu_chen.rounding import SmoothGroup, factor_tuples, smooth_round
from gpu_subsetsum.methods.wu_chen.sumset_trees import tree
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.numbers.integers import Indices, exact_sum, run_sizes

_PLANNING_WORK_PER_NODE = 60e-6
_PLANNING_SHARE = 0.1  # Looking for a better shape may cost this much of the best plan.


@dataclass(frozen=True)
class Shape:
    """What the cost model is free to choose."""

    octaves: int = 64  # The width of a size class.
    least_factor: int = 2
    exact_levels: int = 0
    leaf_items: int = 1 << 40
    leftover_share: int = 4  # Smooth rounding stops with one in so many items uncovered.
    tree_sixteenths: int = 8  # The tree's part of the budget.

    def neighbours(self, items: int) -> Iterator["Shape"]:
        for octaves in (8, 4, 2, 1):
            if octaves < self.octaves:
                yield replace(self, octaves=octaves)
        yield replace(self, least_factor=self.least_factor + (self.least_factor + 1) // 2)
        for pieces in (2, 8):
            yield replace(self, leaf_items=max(8, min(items, self.leaf_items) // pieces))
        yield replace(self, exact_levels=self.exact_levels + 1)
        yield replace(self, leftover_share=4 * self.leftover_share)
        for change in (4, -4):
            if 0 < self.tree_sixteenths + change < 16:
                yield replace(self, tree_sixteenths=self.tree_sixteenths + change)


@dataclass(frozen=True)
class Planned:
    """A node whose labels are positions in the planned items, and how they were treated."""

    root: Node
    counts: Counter[str]


def plan_sparse(
    values: Indices,
    budget: int,
    cap: int,
    backend: Backend,
    context: SolveContext,
    draft: bool = False,
) -> Planned:
    """The cheapest plan that a descent over shapes finds. A `draft` keeps the first shape."""
    cap = min(cap, exact_sum(values))
    bundles, share = thinned(values, budget // 4, cap + budget, cap)
    values = bundles.values
    planning = 0.0

    def appraised(shape: Shape) -> tuple[float, Shape, Planned]:
        nonlocal planning
        context.check()
        planned = plan_shape(values, budget - share, cap, shape, backend, context)
        plan = Plan(planned.root)
        planning += len(plan.nodes) * _PLANNING_WORK_PER_NODE + len(values) * 2e-7
        size = plan.host_bytes(backend.costs, context.threads)
        # Any plan that fits beats any that does not, and of those the smallest is best.
        return plan.work(backend.costs) if context.fits(size) else 1e30 * size, shape, planned

    best, tried, improved = appraised(Shape()), {Shape()}, not draft
    while improved:
        improved = False
        for shape in best[1].neighbours(len(values)):
            if shape not in tried and planning < min(_PLANNING_SHARE * best[0], 5.0):
                tried.add(shape)
                if (other := appraised(shape))[0] < 0.98 * best[0]:
                    best, improved = other, True
    return Planned(Relabel(best[2].root, bundles.items_of, share), best[2].counts)


def plan_shape(
    values: Indices, budget: int, cap: int, shape: Shape, backend: Backend, context: SolveContext
) -> Planned:
    """Plan ascending values in one shape."""
    tree_budget = budget * shape.tree_sixteenths // 16
    losses = allowed_losses(values, budget - tree_budget, cap + budget)
    factors = factor_tuples(shape.least_factor, int(context.options.smoothness))
    costs, rounded = backend.costs, values.copy()
    sets: list[Node] = []
    counts: Counter[str] = Counter()
    for members in size_classes(values, shape.octaves):
        groups: list[SmoothGroup] = []
        plain = np.arange(len(members))
        if losses[members[-1]]:
            leftover = len(members) // shape.leftover_share
            groups, plain = smooth_round(
                values[members], losses[members], factors, leftover, backend
            )
        for group in groups:
            sets += factor_tree(group, members, shape.exact_levels, shape.leaf_items, cap, costs)
            rounded[members[group.members]] = group.rounded
        if len(plain := members[plain]):
            unit = int(losses[plain[0]]) + 1
            sets += leaves(values[plain] // unit, plain, unit, shape.leaf_items, cap)
            rounded[plain] -= values[plain] % unit
        counts.update(
            groups=len(groups) + bool(len(plain)),
            smooth_items=len(members) - len(plain),
            plain_items=len(plain),
        )
    loss = gathered_loss(values, rounded, budget - tree_budget, cap + budget)
    return Planned(Relabel(tree(sets, budget - loss, cap, costs), np.asarray, loss), counts)


def size_classes(ascending: Indices, octaves: int) -> list[Indices]:
    """Positions, cut into classes of so many octaves down from the largest value."""
    if not len(ascending):
        return []
    depths = np.log2(float(ascending[-1]) / ascending).astype(np.int64) // octaves
    return np.split(np.arange(len(ascending)), np.cumsum(run_sizes(depths))[:-1])
