"""Smooth rounding of all items, with factors of equal size, as the paper's lemma states it.

The schemes choose small shared factors by their cost. Here every factor is near eps^(-1/d). All
items are scaled by powers of two into one octave, so one cover serves them all.
"""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from gpu_subsetsum.backends import placement
from gpu_subsetsum.backends.protocol import Backend
from gpu_subsetsum.methods.wu_chen.rounding import Products, cover, smooth_products
from gpu_subsetsum.model.context import OutOfReach, SolveContext, log
from gpu_subsetsum.model.steps import Step, Work
from gpu_subsetsum.numbers.integers import Indices, Integers

_MOST_BITS = 59  # Of a scaled item.
_FINEST_EPS = Fraction(1, 10**12)
_ITEM_BYTES = 400  # The result and its check, in Python's numbers.


class Tuning:
    """Values that steer the rounding. None affects whether an answer is valid."""

    # Each rho then leaves about one item in ten. More matches would make the factors larger.
    matches = 3.0
    # More products would take over a millisecond for each item.
    most_products = 1 << 16
    # With so few bits, rho is whole for all but small items, and still has enough candidates.
    rho_bits = 9
    # One remainder of an item.
    division_work = 4e-9


class Rounded(NamedTuple):
    """Item i becomes rhos[kinds[i]] * prod(factors[i])."""

    rhos: list[Fraction]
    kinds: Indices
    factors: Indices


def round_all(
    values: Integers, eps: Fraction, smoothness: int, context: SolveContext
) -> Work[Rounded]:
    """For positive values. A refusal counts its slack in parts of the denominator of eps."""
    if eps < _FINEST_EPS:
        slack = math.ceil(_FINEST_EPS * eps.denominator) - 1
        raise OutOfReach("the factors for so fine an eps do not fit 64 bits", slack)
    if not context.fits(needed := len(values) * _ITEM_BYTES):
        raise OutOfReach(context.shortage("the rounding", needed))
    products = _balanced_products(float(eps), smoothness)
    work = len(values) * len(products.values) * Tuning.division_work
    yield Step(work, work)
    size = Tuning.matches / (eps * products.density)  # Of an item, in units of rho.
    bits = min(_MOST_BITS, math.ceil(math.log2(size)) + Tuning.rho_bits)
    shifts = [value.bit_length() - 1 - bits for value in values.tolist()]
    pairs = zip(values.tolist(), shifts, strict=True)
    scaled = np.array([v >> by if by >= 0 else v << -by for v, by in pairs], np.int64)
    limit = math.floor(eps * 2**bits) - 1  # The shift itself loses under 1.
    backend = placement.first_backend(context)
    if placement.should_move_to_cuda(work, context):
        backend = placement.cuda_backend(context)
    with context.stage("rounding"):
        try:
            rho, factors = _covered(scaled, limit, products, backend)
        except MemoryError as error:
            backend = placement.fallback_backend(backend, error, context)
            rho, factors = _covered(scaled, limit, products, backend)
    placement.record_tree(backend, context)
    distinct, kinds = np.unique(np.column_stack((rho, shifts)), axis=0, return_inverse=True)
    context.counts.update(groups=len(distinct), smooth_items=len(values))
    rhos = [int(rho) * Fraction(2) ** int(shift) for rho, shift in distinct]
    return Rounded(rhos, kinds.ravel(), factors)


def _balanced_products(eps: float, smoothness: int) -> Products:
    """The size of an item in units of rho depends a little on the products, so F is found twice.

    An item is typically 1.5 times the least of its octave, and a chosen factor 1.3 times F.
    """
    size = Tuning.matches / eps
    for _ in range(2):
        least = max(2, round((1.5 * size) ** (1 / smoothness) / 1.3))
        products = smooth_products(least, smoothness, Tuning.most_products)
        size = Tuning.matches / (eps * products.density)
    return products


def _covered(
    scaled: Indices, limit: int, products: Products, backend: Backend
) -> tuple[Indices, Indices]:
    rho = np.zeros(len(scaled), np.int64)
    factors = np.zeros((len(scaled), products.factors.shape[1] + 1), np.int64)
    for group in cover(scaled, limit, Tuning.matches, products, backend):
        log.info(
            "a rho of %d, in the scaled octave, serves %d items", group.rho, len(group.members)
        )
        rho[group.members] = group.rho
        factors[group.members] = np.column_stack((products.factors[group.kinds], group.last))
    return rho, factors
