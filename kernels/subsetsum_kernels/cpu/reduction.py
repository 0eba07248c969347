"""Lattice basis reduction in float64: LLL, and a tour of Schnorr and Euchner's BKZ.

`rows` holds each basis vector's whole coefficients, exact below 2^53. `shape` is the same basis in
its own orthonormal axes, and is kept lower triangular by Givens rotations. The last row of both is
a target, which is shortened by the others and never trades places. Work is counted in row steps.
"""

import numpy as np

from subsetsum_kernels.arrays import Reals
from subsetsum_kernels.cpu.compiler import approximate_kernel
from subsetsum_kernels.cpu.enumeration import enumerate_points

_LOVASZ = 0.99


@approximate_kernel
def orthogonalise(vectors: Reals, shape: Reals) -> None:
    """Modified Gram-Schmidt. The vectors become the axes."""
    for k in range(len(vectors)):
        own = vectors[k]
        for j in range(k + 1):
            axis, along = vectors[j], 0.0
            for at in range(len(own)):
                along += own[at] * axis[at]
            if j < k:
                for at in range(len(own)):
                    own[at] -= along * axis[at]
            else:
                along = max(np.sqrt(along), 1e-100)
                for at in range(len(own)):
                    own[at] /= along
            shape[k, j] = along


@approximate_kernel
def _add_row(rows: Reals, shape: Reals, k: int, j: int, times: float) -> None:
    own, other = rows[k], rows[j]
    for at in range(len(own)):
        own[at] += times * other[at]
    own, other = shape[k], shape[j]
    for at in range(j + 1):
        own[at] += times * other[at]


@approximate_kernel
def _shorten(rows: Reals, shape: Reals, k: int) -> int:
    work = 1
    for j in range(k - 1, -1, -1):
        if abs(shape[k, j]) > 0.501 * abs(shape[j, j]):
            _add_row(rows, shape, k, j, -np.rint(shape[k, j] / shape[j, j]))
            work += 1
    return work


@approximate_kernel
def _swap(rows: Reals, shape: Reals, k: int) -> None:
    """Rows k - 1 and k trade places."""
    for at in range(rows.shape[1]):
        rows[k - 1, at], rows[k, at] = rows[k, at], rows[k - 1, at]
    for at in range(k + 1):
        shape[k - 1, at], shape[k, at] = shape[k, at], shape[k - 1, at]
    length = np.sqrt(shape[k - 1, k - 1] ** 2 + shape[k - 1, k] ** 2)
    cosine, sine = shape[k - 1, k - 1] / length, shape[k - 1, k] / length
    for row in range(k - 1, len(shape)):
        first, second = shape[row, k - 1], shape[row, k]
        shape[row, k - 1] = cosine * first + sine * second
        shape[row, k] = cosine * second - sine * first
    shape[k - 1, k] = 0.0


@approximate_kernel
def lll(rows: Reals, shape: Reals, start: int, stop: int, budget: int) -> int:
    """Reduce the rows below `stop`, of which those below `start` are reduced already."""
    k, work = max(1, start), 0
    while k < stop and work < budget:
        work += _shorten(rows, shape, k)
        if shape[k, k] ** 2 + shape[k, k - 1] ** 2 < _LOVASZ * shape[k - 1, k - 1] ** 2:
            _swap(rows, shape, k)
            k, work = max(1, k - 1), work + 4
        else:
            k += 1
    return work + (_shorten(rows, shape, stop) if stop == len(rows) - 1 else 0)


@approximate_kernel
def bkz_tour(rows: Reals, shape: Reals, block: int, budget: int) -> int:
    """Move the shortest projected vector of each block to its front. `budget` is for each block."""
    size, work, no_box = len(rows) - 1, 0, np.zeros((2, 0))
    for first in range(size - 1):
        count = min(block, size - first)
        local, bounds, found = np.zeros((count + 1, count)), np.zeros(count), np.zeros(count)
        for k in range(count):
            bounds[k] = _LOVASZ * shape[first, first] ** 2 * min(1.0, 1.2 - k / count)
            for j in range(k + 1):
                local[k, j] = shape[first + k, first + j]
        improved, nodes = enumerate_points(local, bounds, no_box, no_box, (-1, 1, 0), budget, found)
        work += nodes // 2 + count
        for k in range(count - 1 if improved else 0, 0, -1):
            while found[k]:  # Euclid's algorithm on the multiples keeps the rows a basis.
                times = np.rint(found[k - 1] / found[k])
                _add_row(rows, shape, first + k, first + k - 1, times)
                _swap(rows, shape, first + k)
                found[k - 1], found[k] = found[k], found[k - 1] - times * found[k]
        start = first if improved else first + count - 1
        work += lll(rows, shape, start, min(size, first + count + 1), budget)
    return work
