"""Smooth rounding of all items, with factors of equal size, as the paper's lemma states it.

The schemes choose small shared factors by their cost. Here every factor is near eps^(-1/d). All
items are scaled by powers of two into one octave, so one cover serves them all.
"""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from gpu_subsetsum.backends import placement
from gpu_subsetsum.methods.wu_chen.factoring import WIDTH, factor_all, smooth_density
from gpu_subsetsum.methods.wu_chen.rounding import Products, cover, smooth_products
from gpu_subsetsum.model.context import OutOfReach, SolveContext
from gpu_subsetsum.model.steps import Step, Work
from gpu_subsetsum.numbers.integers import Indices, Integers

_MOST_BITS = 59  # Of a scaled item.
_FINEST_EPS = Fraction(1, 10**12)
_ITEM_BYTES = 400  # The result and its check, in Python's numbers.


class Tuning:
    """Values that steer the rounding. None affects whether an answer is valid."""

    # Each rho then leaves about one item in ten. More matches would make the factors larger.
    matches = 3.0
    # Past so many products trial division is quicker, unless an item needs even more divisions.
    # Then only a part of the products is used, and the last factor is larger than the others.
    most_products, most_divisions = 1 << 15, 1 << 24
    # With so few bits, rho is whole for all but small items, and still has enough candidates.
    rho_bits = 9
    # One remainder of an item.
    division_work = 4e-9


class Rounded(NamedTuple):
    """Item i becomes rhos[kinds[i]] * prod(factors[i])."""

    rhos: list[Fraction]
    kinds: Indices
    factors: Indices


class _Search(NamedTuple):
    """How the factors are found: among listed `products`, or else by trial division."""

    products: Products | None
    least_factor: int
    density: float
    divisions: float  # For each item.

    def bits(self, eps: float) -> int:
        """Of a scaled item."""
        return math.ceil(math.log2(Tuning.matches / (eps * self.density))) + Tuning.rho_bits


def round_all(
    values: Integers, eps: Fraction, smoothness: int, context: SolveContext
) -> Work[Rounded]:
    """For positive values. A refusal counts its slack in parts of the denominator of eps."""
    fitting = max(eps, _FINEST_EPS)
    while (search := _search_for(float(fitting), smoothness)).bits(float(fitting)) > _MOST_BITS:
        fitting *= 10
    if fitting != eps:
        slack = math.ceil(fitting * eps.denominator) - 1
        raise OutOfReach("the factors for so fine an eps do not fit 64 bits", slack)
    if not context.fits(needed := len(values) * _ITEM_BYTES):
        raise OutOfReach(context.shortage("the rounding", needed))
    work = len(values) * search.divisions * Tuning.division_work
    yield Step(work, work)
    bits = search.bits(float(eps))
    shifts = [value.bit_length() - 1 - bits for value in values.tolist()]
    pairs = zip(values.tolist(), shifts, strict=True)
    scaled = np.array([v >> by if by >= 0 else v << -by for v, by in pairs], np.int64)
    limit = math.floor(eps * 2**bits) - 1  # The shift itself loses under 1.
    with context.stage("rounding"):
        if search.products:
            rho, factors = _by_products(scaled, limit, search.products, work, context)
        else:
            rho, factors = _by_division(scaled, limit, search, smoothness, context)
    distinct, kinds = np.unique(np.column_stack((rho, shifts)), axis=0, return_inverse=True)
    context.counts.update(groups=len(distinct), smooth_items=len(values))
    rhos = [int(rho) * Fraction(2) ** int(shift) for rho, shift in distinct]
    return Rounded(rhos, kinds.ravel(), factors)


def _search_for(eps: float, smoothness: int) -> _Search:
    """F is chosen so that the last factor is like the others, which are typically 1.3 F if listed
    and 1.7 F if divided out. An item is typically 1.5 times the least of its octave."""

    def least_factor(density: float, typical: float) -> int:
        return max(2, round((1.5 * Tuning.matches / (eps * density)) ** (1 / smoothness) / typical))

    density = 1.0
    for _ in range(2):  # The density depends a little on F.
        least = least_factor(density, 1.3)
        products = smooth_products(least, smoothness, Tuning.most_products)
        if len(products.values) == Tuning.most_products:
            sparse = smooth_density(smoothness)
            smaller = least_factor(sparse, 1.7)
            divisions = WIDTH * smaller * smoothness / sparse
            if divisions <= Tuning.most_divisions:
                return _Search(None, smaller, sparse, divisions)
            break
        density = products.density
    return _Search(products, least, products.density, len(products.values))


def _by_products(
    scaled: Indices, limit: int, products: Products, work: float, context: SolveContext
) -> tuple[Indices, Indices]:
    backend = placement.first_backend(context)
    if placement.should_move_to_cuda(work, context):
        backend = placement.cuda_backend(context)
    try:
        groups = list(cover(scaled, limit, Tuning.matches, products, backend))
    except MemoryError as error:
        backend = placement.fallback_backend(backend, error, context)
        groups = list(cover(scaled, limit, Tuning.matches, products, backend))
    placement.record_tree(backend, context)
    rho = np.zeros(len(scaled), np.int64)
    factors = np.zeros((len(scaled), products.factors.shape[1] + 1), np.int64)
    for group in groups:
        rho[group.members] = group.rho
        factors[group.members] = np.column_stack((products.factors[group.kinds], group.last))
    return rho, factors


def _by_division(
    scaled: Indices, limit: int, search: _Search, smoothness: int, context: SolveContext
) -> tuple[Indices, Indices]:
    rhos, factors = np.zeros(len(scaled), np.int64), np.zeros((len(scaled), smoothness), np.int64)
    rho = int(limit * search.density / Tuning.matches)
    while len(left := np.flatnonzero(factors[:, 0] == 0)) and rho:
        rhos[left] = rho
        factors[left] = factor_all(
            scaled[left], limit, rho, search.least_factor, smoothness, context
        )
        rho = rho * 15 // 16
    return rhos, factors
