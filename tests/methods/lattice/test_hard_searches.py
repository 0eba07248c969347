"""The birthday search and basis reduction find planted subsets of many shapes, on their own."""

import random

import pytest
from hypothesis import given

from gpu_subsetsum.methods.lattice.basis_reduction import basis_reduction
from gpu_subsetsum.methods.wagner.search import wagner_search
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.model.instance import Incumbent, Instance, Sense
from gpu_subsetsum.model.steps import run_alone
from tests.reference import EITHER, array, finished

# items, picks, an item, slack
MANY = {
    "plain": (150, 70, lambda rng: rng.getrandbits(52), 0),
    "wide": (3000, 1000, lambda rng: rng.getrandbits(90), 0),
    "tolerance": (200, 90, lambda rng: rng.getrandbits(300), 2**245),
    "low-target": (1000, 12, lambda rng: rng.getrandbits(58), 0),
    "band": (120, 50, lambda rng: 2**90 + rng.getrandbits(48), 0),
    "few-of-a-band": (1000, 20, lambda rng: 2**70 + rng.getrandbits(56), 0),
    "shared-low-bits": (200, 80, lambda rng: (rng.getrandbits(56) << 20) + 77, 0),
}
FEW = {
    "plain": (50, 25, lambda rng: rng.getrandbits(80), 0),
    "very-wide": (40, 17, lambda rng: rng.getrandbits(3000), 0),
    "tolerance": (50, 22, lambda rng: rng.getrandbits(200), 2**100),
    "few-picks": (110, 9, lambda rng: rng.getrandbits(170), 0),
    "band": (50, 20, lambda rng: 2**150 + rng.getrandbits(90), 0),
    "as-many-bits": (44, 22, lambda rng: rng.getrandbits(46), 0),
}


def assert_found(method, items, total, sense, slack, unbounded=False):
    target = total + sense * (slack // 3)
    incumbent, context = (
        Incumbent(Instance(array(items), target, sense, slack, unbounded)),
        SolveContext(),
    )
    run_alone(method(incumbent, context), incumbent, context, work=20)
    counts = [1] * len(items) if incumbent.counts is None else incumbent.counts
    assert len(set(incumbent.indices)) == len(incumbent.indices)
    found = sum(items[i] * int(count) for i, count in zip(incumbent.indices, counts, strict=False))
    assert 0 <= sense * (target - found) <= slack


@pytest.mark.parametrize("sense", Sense)
@pytest.mark.parametrize(
    "method, shape",
    [
        *(
            pytest.param(wagner_search, shape, id=f"birthday-{name}")
            for name, shape in MANY.items()
        ),
        *(pytest.param(basis_reduction, shape, id=f"basis-{name}") for name, shape in FEW.items()),
    ],
)
def test_a_planted_subset_is_found(method, shape, sense):
    (count, picks, item, slack), rng = shape, random.Random(int(sense) + 1)
    items = [item(rng) for _ in range(count)]
    assert_found(method, items, sum(rng.sample(items, picks)), sense, slack)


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
