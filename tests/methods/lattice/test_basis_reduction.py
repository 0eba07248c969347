"""Basis reduction, run alone."""

import random

import numpy as np
import pytest
from hypothesis import given

from gpu_subsetsum.backends import lattices
from gpu_subsetsum.methods.lattice.basis_reduction import basis_reduction
from gpu_subsetsum.methods.lattice.embedding import Embedding
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.model.instance import Incumbent, Instance, Sense
from gpu_subsetsum.model.options import Options
from tests.methods.planted import assert_family_found, assert_found
from tests.reference import EITHER, array, finished

FAMILIES = {
    "plain": (50, 25, lambda rng: rng.getrandbits(80), 0),
    "very-wide": (40, 17, lambda rng: rng.getrandbits(3000), 0),
    "tolerance": (50, 22, lambda rng: rng.getrandbits(200), 2**100),
    "few-picks": (110, 9, lambda rng: rng.getrandbits(170), 0),
    "band": (50, 20, lambda rng: 2**150 + rng.getrandbits(90), 0),
    "as-many-bits": (44, 22, lambda rng: rng.getrandbits(46), 0),
}


@pytest.mark.parametrize("sense", Sense)
@pytest.mark.parametrize("family", FAMILIES)
def test_a_planted_subset_is_found(family, sense):
    assert_family_found(basis_reduction, FAMILIES[family], sense)


@pytest.mark.parametrize(
    "count, bits, copies", [(10, 40, 12), (3, 60, 10**4), (300, 60, 1), (6, 50, 10**30)]
)
def test_basis_reduction_with_reusable_items(count, bits, copies):
    rng = random.Random(count)
    items = [2**bits + rng.getrandbits(bits) for _ in range(count)]
    total = sum(item * rng.randint(0, 2 * copies) for item in items)
    assert_found(basis_reduction, items, total, Sense.AT_MOST, 0, unbounded=True)


@given(EITHER)
def test_basis_reduction_offers_only_valid_choices(incumbent):
    finished(basis_reduction, incumbent, work=0.01)


def halving(count, bits):
    rng = random.Random(count)
    items = [rng.getrandbits(bits) for _ in range(count)]
    return Incumbent(Instance(array(items), sum(items) // 2))


def test_a_basis_whose_vectors_overflow_a_float_is_unsound():
    context = SolveContext()
    embedding = Embedding(halving(5, 4000), np.arange(5), context)
    basis = lattices.Basis(5, embedding.vectors, context)
    basis.refresh()
    assert basis.is_sound
    embedding.admit_bits(2000)  # As if rounding had undone the reduction of these bits.
    basis.refresh()
    assert not basis.is_sound


def test_items_too_wide_for_the_memory_limit_are_left_alone():
    context = SolveContext(Options(memory_limit="1MiB"))
    assert list(basis_reduction(halving(40, 200_000), context)) == []


def test_shorter_kernel_calls_take_the_same_steps(monkeypatch):
    whole = list(basis_reduction(halving(40, 60), SolveContext()))
    monkeypatch.setattr(lattices.Tuning, "row_steps_per_call", 50)
    assert list(basis_reduction(halving(40, 60), SolveContext())) == whole
