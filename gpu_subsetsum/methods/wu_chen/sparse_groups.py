"""Sparse groups: size classes, smooth rounding, factor trees, and one sumset tree over them all.

An item may lose about a fixed fraction of itself, so a subset under the cap loses that fraction of
the cap, however many items it holds. What the rounding really loses is bounded afterwards, and the
rest of the budget goes to the tree.

Source: Wu and Chen, arXiv 2212.02883, Sections 6.1 and 7.1.
Problem: Plan the subset sums of ascending items up to a cap, to within a budget, in a given shape.
Cost: O(n P + n log n) to plan, with P products. With F = n^(1/2) and d = 2, the plan has
    O(n^(1/2) / eps) cells, up to logarithms.
Limits: The cap is below 2^61, and no item is far above it.
"""

import itertools
from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gpu_subsetsum.methods.sumsets.nodes import Relabel
from gpu_subsetsum.methods.sumsets.preparation import Planned, Setting
from gpu_subsetsum.methods.sumsets.trees import Branch, leaf, tree
from gpu_subsetsum.methods.wu_chen.factor_trees import factor_tree
from gpu_subsetsum.methods.wu_chen.rounding import (
    SmoothGroup,
    cover,
    smooth_products,
    worst_loss,
)
from gpu_subsetsum.numbers.integers import Indices, fitting_prefix, run_sizes

MAX_PRODUCTS = 256  # Each is at least one leaf, and no memory holds a tree that needs more.


@dataclass(frozen=True)
class Shape:
    """What the cost model is free to choose."""

    smoothness: int  # The paper's d. With 1 there is only a plain grid.
    leaf_items: int
    least_factor: int = 2  # F
    matches: float = 3.0  # More leave fewer items uncovered, and make rho smaller.
    most_rhos: int = 1  # In a size class. What they do not cover goes on a plain grid.
    octaves: int = 64  # The width of a size class.
    rounding_share: float = 0.5  # Of the budget.


class _RoundedClass(NamedTuple):
    """The items at `plain` are in no group, and go on a grid of `unit`."""

    members: Indices
    groups: list[SmoothGroup]
    plain: Indices
    unit: int


def size_classes(ascending: Indices, octaves: int) -> list[Indices]:
    """Positions, cut into classes of so many octaves down from the largest value."""
    if not len(ascending):
        return []
    depths = np.log2(float(ascending[-1]) / ascending).astype(np.int64) // octaves
    return np.split(np.arange(len(ascending)), np.cumsum(run_sizes(depths))[:-1])


def plan_shape(values: Indices, budget: int, cap: int, shape: Shape, setting: Setting) -> Planned:
    classes, loss = _rounded_to_share(values, budget, cap, shape, setting)
    # The paper's tree has at least one merge, however few the items are.
    size = min(shape.leaf_items, -(-len(values) // 2)) if setting.is_paper else shape.leaf_items

    def leaves(items: Indices, labels: Indices, unit: int) -> Branch:
        count, in_blocks = -(-len(items) // size), not setting.is_paper
        return [leaf(items[k::count], labels[k::count], unit, cap, in_blocks) for k in range(count)]

    branches: list[Branch] = []
    counts: Counter[str] = Counter()
    for members, groups, plain, unit in classes:
        sets = [factor_tree(group, members, leaves) for group in groups]
        if len(plain):
            sets.append(leaves(values[plain] // unit, plain, unit))
        branches.append(sets)
        smooth = len(members) - len(plain)
        counts.update(groups=len(sets), smooth_items=smooth, plain_items=len(plain))
    root = Relabel(tree(branches, budget - loss, cap, setting.shift_costs), np.asarray, loss)
    return Planned(root, counts, _notes(classes, shape, setting.unit), shape.smoothness)


def _rounded_to_share(
    values: Indices, budget: int, cap: int, shape: Shape, setting: Setting
) -> tuple[list[_RoundedClass], int]:
    """The rounded classes and their worst loss, which a first trial brings near to its share."""
    # A cell under the cap may stand for rounded items that pass it, by the tree's own error.
    reach, share = cap + budget, shape.rounding_share * budget
    classes = size_classes(values, shape.octaves)
    # A subset has few items, so small ones may lose as much as those of its average size.
    average = reach // max(1, fitting_prefix(values, reach)[0])
    sizes = [max(int(values[members[0]]), average) for members in classes]
    fraction = share / max(1, reach)
    for trial in itertools.count():
        setting.context.check()
        rounded = values.copy()
        found = [
            _rounded_class(values, members, min(budget, int(fraction * size)), shape, setting)
            for members, size in zip(classes, sizes, strict=True)
        ]
        for members, groups, plain, unit in found:
            rounded[plain] -= values[plain] % unit
            for group in groups:
                rounded[members[group.members]] = group.rounded
        loss = worst_loss(values, rounded, reach)
        is_near = share / 1.1 <= loss or not loss
        if loss <= min(budget, 1.2 * share) and (trial or is_near):
            break
        fraction *= min(8.0, 0.97 * share / loss) * 0.9**trial
    return found, loss


def _rounded_class(
    values: Indices, members: Indices, limit: int, shape: Shape, setting: Setting
) -> _RoundedClass:
    groups: list[SmoothGroup] = []
    if shape.smoothness > 1 and (limit or setting.is_paper):
        products = smooth_products(shape.least_factor, shape.smoothness, MAX_PRODUCTS)
        covers = cover(
            values[members], limit, shape.matches, products, setting.backend, shape.leaf_items
        )
        groups = list(itertools.islice(covers, shape.most_rhos))
    is_plain = np.ones(len(members), bool)
    for group in groups:
        is_plain[group.members] = False
    # A multiple of the first rho lets the plain items merge exactly with its group.
    rho = groups[0].rho if groups and groups[0].rho <= limit else 1
    return _RoundedClass(members, groups, members[is_plain], (limit + 1) // rho * rho)


def _notes(classes: list[_RoundedClass], shape: Shape, unit: int) -> tuple[str, ...]:
    """The numbers are given as floats, since an integer may have too many digits to print."""
    scale, least = min(unit, 10**200), shape.least_factor
    items = sum(len(rounded.members) for rounded in classes)
    notes = [f"sparse groups: {items} items in {len(classes)} size classes, d = {shape.smoothness}"]
    for _, groups, plain, step in classes:
        for group in groups:
            notes.append(
                f"rho = {group.rho * scale:.12g} serves {len(group.members)} items; factors: "
                f"{len(set(group.kinds.tolist()))} products of {shape.smoothness - 1} from "
                f"{least} to {2 * least - 1}, and a last one of up to {group.last.max()}"
            )
        if len(plain):
            notes.append(f"a plain grid of {step * scale:.12g} serves {len(plain)} items")
    return tuple(notes)
