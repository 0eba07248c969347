"""Schnorr and Euchner's enumeration of lattice points, pruned by a bound for each level.

A depth-first search fixes the multiples of the basis vectors from the last to the first. On each
level it zigzags outward from the multiple that gives the shortest projection.

Source: Schnorr and Euchner, "Lattice Basis Reduction: Improved Practical Algorithms and Solving
    Subset Sum Problems", Mathematical Programming, 1994. The cached partial sums are from Gama,
    Nguyen and Regev, "Lattice Enumeration Using Extreme Pruning", EUROCRYPT 2010.
Problem: Find a lattice point in a box around a target, or a shortest nonzero one.
Cost: O(n) time for each node, and O(n^2) memory.
Limits: Pruning, rounding and the budget of nodes can each make it miss a point.
"""

import numpy as np

from subsetsum_kernels.arrays import Reals
from subsetsum_kernels.cpu.compiler import approximate_kernel

# Tuning values, as module globals for Numba. None affects whether an answer is valid.

# Solutions lie on the faces of the box, so rounding must not push them out.
_TOLERANCE = 1e-6
# A further point must be clearly shorter than the best so far, so that ties are not visited.
_IMPROVEMENT = 0.999


@approximate_kernel
def _extend(projections: Reals, level: int, length: float, axis: Reals, box: Reals) -> float:
    """Add a step along an axis to the projection p. Returns the most that p . v is in the box."""
    above, projection = projections[level + 1], projections[level]
    lower, upper = box[0], box[1]
    most = 0.0
    for at in range(len(projection)):
        value = above[at] + length * axis[at]
        projection[at] = value
        most += value * (upper[at] if value > 0 else lower[at])
    return most


@approximate_kernel
def enumerate_points(
    factor: Reals,
    bounds: Reals,
    axes: Reals,
    box: Reals,
    share: tuple[int, int, int],
    budget: int,
    found: Reals,
) -> tuple[bool, int]:
    """Look for whole multiples of the first rows of a basis that, with its last row, are short.

    `factor` is the basis in its Gram-Schmidt `axes`, and so is lower triangular. The squared
    length from coordinate k on must stay within bounds[k]. With a `box` of any columns, the first
    point in it is wanted; a projection p of such a point v has p . p = p . v, which prunes, as in
    Wassermann's solver. With none, the last row is zero and the shortest other point is wanted.

    `share` is (level, parts, part): of the subtrees at that level, every parts-th is visited.
    Returns whether the multiples in `found` were set, and the nodes visited.
    """
    size = len(bounds)
    has_box = box.shape[1] > 0
    split_level, parts, part = share
    mu = np.zeros((size, size + 1))  # The Gram-Schmidt coefficients, transposed.
    for k in range(size):
        for row in range(k + 1, size + 1):
            mu[k, row] = factor[row, k] / factor[k, k]
    # centres[k, row] is the best real multiple on level k, given the multiples from `row` on.
    centres = np.zeros((size, size + 2))
    stale = np.full(size + 1, size)  # The highest row whose multiple each level has yet to see.
    multiples = np.zeros(size + 1)
    multiples[size] = 1.0
    zigzag = np.zeros(size)  # From each level's multiple to its next one.
    squared_lengths = np.zeros(size + 1)
    projections = np.zeros((size + 1, box.shape[1]))
    if has_box:
        squared_lengths[size] = factor[size, size] ** 2
        for at in range(box.shape[1]):
            projections[size, at] = factor[size, size] * axes[size, at]

    level = size
    descends = True
    succeeded = False
    bound_scale = 1.0
    subtrees = 0
    for nodes in range(budget):
        # Move to the first child, or to the next sibling.
        if descends:
            level -= 1
            for row in range(stale[level], level, -1):
                centres[level, row] = centres[level, row + 1] - multiples[row] * mu[level, row]
            stale[level - 1] = max(stale[level - 1], stale[level])  # Level 0 writes a spare entry.
            stale[level] = level + 1
            multiples[level] = np.rint(centres[level, level + 1])
            zigzag[level] = 1.0 if centres[level, level + 1] >= multiples[level] else -1.0
        elif squared_lengths[level + 1] == 0 and not has_box:  # A point and its negative are one.
            multiples[level] += 1
        else:
            multiples[level] += zigzag[level]
            zigzag[level] = -zigzag[level] - (1.0 if zigzag[level] > 0 else -1.0)

        step = (multiples[level] - centres[level, level + 1]) * factor[level, level]
        squared_length = squared_lengths[level + 1] + step * step
        squared_lengths[level] = squared_length
        descends = squared_length <= bounds[level] * bound_scale
        if not descends:  # All further siblings are longer still.
            level += 1
            if level == size:
                return succeeded, nodes
            continue
        if has_box:
            most = _extend(projections, level, step, axes[level], box)
            descends = squared_length <= most + _TOLERANCE
        if descends and level == split_level:
            descends = subtrees % parts == part
            subtrees += 1

        if descends and level == 0:
            descends = False
            is_wanted = squared_length > 0 or has_box
            for at in range(box.shape[1]):
                value = projections[0, at]
                is_wanted &= box[0, at] - _TOLERANCE <= value <= box[1, at] + _TOLERANCE
            if is_wanted:
                for row in range(size):
                    found[row] = multiples[row]
                if has_box:
                    return True, nodes
                succeeded = True
                bound_scale = _IMPROVEMENT * squared_length / bounds[0]
    return succeeded, budget
