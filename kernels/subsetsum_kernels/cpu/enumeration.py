"""Schnorr and Euchner's enumeration of lattice points, pruned by a bound for each depth."""

import numpy as np

from subsetsum_kernels.arrays import Reals
from subsetsum_kernels.cpu.compiler import approximate_kernel


@approximate_kernel
def _extend(path: Reals, level: int, length: float, axis: Reals, box: Reals) -> float:
    """Add a step along an axis to the projection p. Returns the most that p . v is in the box."""
    above, own, least, most, reach = path[level + 1], path[level], box[0], box[1], 0.0
    for at in range(len(own)):
        value = own[at] = above[at] + length * axis[at]
        reach += value * (most[at] if value > 0 else least[at])
    return reach


@approximate_kernel
def enumerate_points(
    shape: Reals,
    bounds: Reals,
    axes: Reals,
    box: Reals,
    share: tuple[int, int, int],
    budget: int,
    found: Reals,
) -> tuple[bool, int]:
    """Look for whole multiples of the first rows of a basis that, with its last row, are short.

    `shape` is the basis in its own orthonormal `axes`, and so is lower triangular. The squared
    length from coordinate k on must stay within bounds[k]. With a `box` of any columns, the first
    point in it is wanted; a projection p of such a point v has p . p = p . v, which prunes, as in
    Wassermann's solver. With none, the last row is zero and the shortest other point is wanted.

    `share` is (level, parts, own): of the subtrees at that level, every parts-th is visited.
    Returns whether the multiples in `found` were set, and the nodes visited.
    """
    size, boxed = len(bounds), box.shape[1] > 0
    ratios, centres = np.zeros((size, size + 1)), np.zeros((size, size + 2))
    for k in range(size):
        for row in range(k + 1, size + 1):
            ratios[k, row] = shape[row, k] / shape[k, k]
    stale = np.full(size + 1, size)  # The highest row whose multiple each level has yet to see.
    multiples, steps, lengths = np.zeros(size + 1), np.zeros(size), np.zeros(size + 1)
    path = np.zeros((size + 1, box.shape[1]))
    multiples[size] = 1.0
    if boxed:
        lengths[size] = shape[size, size] ** 2
        for at in range(box.shape[1]):
            path[size, at] = shape[size, size] * axes[size, at]
    level, descends, succeeded, scale, subtrees = size, True, False, 1.0, 0
    for nodes in range(budget):
        if descends:
            level -= 1
            for row in range(stale[level], level, -1):
                centres[level, row] = centres[level, row + 1] - multiples[row] * ratios[level, row]
            stale[level - 1] = max(stale[level - 1], stale[level])
            stale[level] = level + 1
            multiples[level] = np.rint(centres[level, level + 1])
            steps[level] = 1.0 if centres[level, level + 1] >= multiples[level] else -1.0
        elif lengths[level + 1] == 0 and not boxed:  # A point and its negative are one.
            multiples[level] += 1
        else:
            multiples[level] += steps[level]
            steps[level] = -steps[level] - (1.0 if steps[level] > 0 else -1.0)
        step = (multiples[level] - centres[level, level + 1]) * shape[level, level]
        length = lengths[level] = lengths[level + 1] + step * step
        descends = length <= bounds[level] * scale
        if not descends:
            level += 1
            if level == size:
                return succeeded, nodes
            continue
        if boxed:
            descends = length <= _extend(path, level, step, axes[level], box) + 1e-6
        if descends and level == share[0]:
            descends, subtrees = subtrees % share[1] == share[2], subtrees + 1
        if descends and level == 0:
            descends, inside = False, length > 0 or boxed
            for at in range(box.shape[1]):
                inside &= box[0, at] - 1e-6 <= path[0, at] <= box[1, at] + 1e-6
            if inside:
                for row in range(size):
                    found[row] = multiples[row]
                if boxed:
                    return True, nodes
                succeeded, scale = True, 0.999 * length / bounds[0]
    return succeeded, budget
