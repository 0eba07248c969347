"""Lattice basis reduction in float64: LLL and BKZ, each of which can stop and resume.

`rows` holds each basis vector's whole coefficients. `factor` is the triangular factor: the same
basis in its Gram-Schmidt axes, kept lower triangular by Givens rotations. The last row of both is
a target, which is size-reduced by the others and never trades places. Work is counted in row steps.

Source: Lenstra, Lenstra and Lovasz, "Factoring Polynomials with Rational Coefficients",
    Mathematische Annalen, 1982; Schnorr and Euchner, "Lattice Basis Reduction: Improved Practical
    Algorithms and Solving Subset Sum Problems", Mathematical Programming, 1994.
Problem: Make the vectors of a basis short and nearly orthogonal, and bring the target near zero.
Cost: O(n) time for a row step, O(n^3) for Gram-Schmidt, and O(block^2) further memory.
Limits: The coefficients are exact only below 2^53, and the factor's rounding errors add up.
"""

import numpy as np

from subsetsum_kernels.arrays import Reals
from subsetsum_kernels.cpu.compiler import approximate_kernel
from subsetsum_kernels.cpu.enumeration import enumerate_points

# Tuning values, as module globals for Numba. None affects whether an answer is valid.

# Lovasz's delta. Near 1 the basis gets best, and below 1 the swaps come to an end.
_LOVASZ = 0.99
# A little over 1/2, so that rounding errors cannot send a row back and forth.
_SIZE_REDUCED = 0.501
# Linear pruning in a block: level k of n may use this, less k / n, of the squared length.
_BLOCK_PRUNING = 1.2

_SWAP_ROW_STEPS = 4  # A swap moves two rows and rotates two columns.
_LEAST_NORM = 1e-100  # A vector in the span of the others must not divide by zero.


@approximate_kernel
def orthogonalise(vectors: Reals, factor: Reals) -> None:
    """Modified Gram-Schmidt. The vectors become the axes."""
    for k in range(len(vectors)):
        vector = vectors[k]
        for j in range(k + 1):
            axis = vectors[j]
            along = 0.0
            for at in range(len(vector)):
                along += vector[at] * axis[at]
            if j < k:
                for at in range(len(vector)):
                    vector[at] -= along * axis[at]
            else:
                along = max(np.sqrt(along), _LEAST_NORM)
                for at in range(len(vector)):
                    vector[at] /= along
            factor[k, j] = along


@approximate_kernel
def _add_row(rows: Reals, factor: Reals, k: int, j: int, times: float) -> None:
    """Add a multiple of row j to a later row k."""
    changed, added = rows[k], rows[j]
    for at in range(len(changed)):
        changed[at] += times * added[at]
    changed, added = factor[k], factor[j]
    for at in range(j + 1):
        changed[at] += times * added[at]


@approximate_kernel
def size_reduce(rows: Reals, factor: Reals, k: int) -> int:
    """Shorten row k by the rows before it. For the target, this is Babai's nearest plane."""
    work = 1
    for j in range(k - 1, -1, -1):
        if abs(factor[k, j]) > _SIZE_REDUCED * abs(factor[j, j]):
            _add_row(rows, factor, k, j, -np.rint(factor[k, j] / factor[j, j]))
            work += 1
    return work


@approximate_kernel
def _swap(rows: Reals, factor: Reals, k: int) -> None:
    """Rows k - 1 and k trade places, and a rotation makes the factor triangular again."""
    for at in range(rows.shape[1]):
        rows[k - 1, at], rows[k, at] = rows[k, at], rows[k - 1, at]
    for at in range(k + 1):
        factor[k - 1, at], factor[k, at] = factor[k, at], factor[k - 1, at]
    length = np.sqrt(factor[k - 1, k - 1] ** 2 + factor[k - 1, k] ** 2)
    cosine, sine = factor[k - 1, k - 1] / length, factor[k - 1, k] / length
    for row in range(k - 1, len(factor)):
        first, second = factor[row, k - 1], factor[row, k]
        factor[row, k - 1] = cosine * first + sine * second
        factor[row, k] = cosine * second - sine * first
    factor[k - 1, k] = 0.0


@approximate_kernel
def lll(rows: Reals, factor: Reals, start: int, stop: int, budget: int) -> tuple[int, int]:
    """Reduce the rows below `stop`, of which those below `start` are reduced already.

    Returns the row to resume from, which is `stop` if the budget was enough, and the work.
    """
    k = max(1, start)
    work = 0
    while k < stop and work < budget:
        work += size_reduce(rows, factor, k)
        if factor[k, k] ** 2 + factor[k, k - 1] ** 2 < _LOVASZ * factor[k - 1, k - 1] ** 2:
            _swap(rows, factor, k)
            work += _SWAP_ROW_STEPS
            k = max(1, k - 1)
        else:
            k += 1
    return k, work


@approximate_kernel
def _insert(rows: Reals, factor: Reals, first: int, multiples: Reals) -> None:
    """Bring a combination of the rows from `first` on to their front.

    Euclid's algorithm on the multiples keeps the rows a basis.
    """
    for k in range(len(multiples) - 1, 0, -1):
        while multiples[k]:
            times = np.rint(multiples[k - 1] / multiples[k])
            _add_row(rows, factor, first + k, first + k - 1, times)
            _swap(rows, factor, first + k)
            multiples[k - 1], multiples[k] = multiples[k], multiples[k - 1] - times * multiples[k]


@approximate_kernel
def bkz_blocks(
    rows: Reals, factor: Reals, first: int, block: int, block_budget: int, budget: int
) -> tuple[int, int]:
    """Go on with a tour of BKZ: move the shortest projected vector of each block to its front.

    Returns the row to resume from, which is the last basis row after a whole tour, and the work.
    """
    size = len(rows) - 1
    no_box = np.zeros((2, 0))
    work = 0
    while first < size - 1 and work < budget:
        count = min(block, size - first)
        projected = np.zeros((count + 1, count))  # Its last row, the target, stays zero.
        bounds = np.zeros(count)
        for k in range(count):
            bounds[k] = _LOVASZ * factor[first, first] ** 2 * min(1.0, _BLOCK_PRUNING - k / count)
            for j in range(k + 1):
                projected[k, j] = factor[first + k, first + j]
        multiples = np.zeros(count)
        improved, nodes = enumerate_points(
            projected, bounds, no_box, no_box, (-1, 1, 0), block_budget, multiples
        )
        work += nodes // 2 + count
        if improved:
            _insert(rows, factor, first, multiples)
        # The next block has one more row, which must be reduced too.
        start = first if improved else first + count - 1
        stop = min(size, first + count + 1)
        work += lll(rows, factor, start, stop, block_budget)[1]
        if stop == size:
            work += size_reduce(rows, factor, size)
        first += 1
    return first, work
