"""Reduce a multiset with signs and counts to positive items that are each taken at most once.

A negative item is taken beforehand, and choosing its absolute value puts it back. That shifts every
total by the same amount. Counts are cut down by proximity, and then split in binary.
"""

import numpy as np

from gpu_subsetsum.methods.shared import binary_splitting
from gpu_subsetsum.model.instance import Instance
from gpu_subsetsum.model.multiset import Aim, Multiset
from gpu_subsetsum.numbers.integers import (
    WORD_LIMIT,
    Indices,
    Integers,
    compact,
    exact_dot,
    exact_product,
    holding,
    magnitude,
    prefix_sums,
)
from gpu_subsetsum.planning.presolve.reduction import Reduction, Subset

_MOST_EXACT_BITS = 1 << 27  # Pieces that cannot be narrowed are copied by every method.
_MANY_INDICES = 1000  # So many are put in order faster by marks than by sorting.


def to_single_items(multiset: Multiset, aim: Aim) -> Reduction[Instance]:
    """The lifted positions ascend."""

    def instance(values: Integers, target: int) -> Instance:
        unbounded = multiset.unbounded
        return Instance(values, target, aim.sense, aim.slack, unbounded, aim.overshoot, aim.reach)

    if multiset.all_positive and multiset.counts is None:
        return Reduction(instance(multiset.values, aim.target), _ascending)
    sizes, target = np.abs(multiset.values), aim.target - multiset.least
    usable = np.where(sizes > 0, multiset.available, 0)
    if multiset.counts is not None:
        usable = np.minimum(usable, max(target, 0) // holding(np.maximum(sizes, 1), target) + 1)
    fixed, usable = _near_a_greedy_fill(sizes, compact(usable), target)
    can_narrow = aim.slack and target // aim.slack < WORD_LIMIT
    most_bits = binary_splitting.MOST_BITS if can_narrow else _MOST_EXACT_BITS
    pieces = binary_splitting.split_counts(sizes, usable, most_bits)
    offset = exact_dot(sizes, fixed) + multiset.least

    def lift_subset(chosen: Indices, _: Integers | None) -> Subset:
        used, copies = pieces.items_of(chosen)
        taken = fixed.astype(multiset.available.dtype)
        taken[used] += copies.astype(taken.dtype)
        taken = np.where(multiset.values < 0, multiset.available - taken, taken)
        indices = np.flatnonzero(taken)
        return indices, compact(taken[indices])

    smaller = instance(pieces.values, aim.target - offset)
    return Reduction(smaller, lift_subset, lambda total: total + offset)


def _ascending(indices: Indices, counts: Integers | None) -> Subset:
    if counts is None and len(indices) > _MANY_INDICES:
        present = np.zeros(int(indices.max()) + 1, bool)
        present[indices] = True
        return np.flatnonzero(present), None
    order = np.argsort(indices)
    return indices[order], None if counts is None else compact(counts[order])


def _near_a_greedy_fill(
    sizes: Integers, counts: Integers, target: int
) -> tuple[Integers, Integers]:
    """The copies that some best selection is sure to take, and how many more it may.

    A best selection differs from a greedy one in under twice as many items as the largest is large:
    with more, some of the swaps between them would cancel (Eisenbrand and Weismantel).
    """
    distance = 2 * magnitude(sizes)
    if magnitude(counts) <= 2 * distance:
        return np.zeros(len(sizes), np.int64), counts
    rooms = target - holding(prefix_sums(exact_product(sizes, counts))[:-1], abs(target))
    greedy = np.minimum(np.maximum(rooms, 0) // np.maximum(sizes, 1), counts)
    fixed = np.maximum(greedy - distance, 0)
    return compact(fixed), compact(np.minimum(greedy + distance, counts) - fixed)
