"""The heuristics, the lattice and the k-tree on numbers that neither a float nor a word holds."""

import random

import pytest

from gpu_subsetsum.methods.heuristics.core_search import core_search
from gpu_subsetsum.methods.heuristics.greedy import offer_greedy
from gpu_subsetsum.methods.lattice.basis_reduction import basis_reduction
from gpu_subsetsum.methods.wagner.search import wagner_search
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.model.instance import Incumbent, Instance, Sense, total_of
from gpu_subsetsum.model.options import Options
from tests.reference import array, run_alone

FAMILIES = {
    "uniform": lambda rng, bits: 1 + rng.getrandbits(bits),
    "band": lambda rng, bits: 2**bits + rng.getrandbits(bits // 2),
    "steps": lambda rng, bits: rng.randint(1, 9) * (2 ** (bits - 3) + 1) + rng.getrandbits(4),
    "scales": lambda rng, bits: 1 + rng.getrandbits(rng.randint(1, bits)),
    "outliers": lambda rng, bits: 1 + rng.getrandbits(bits if rng.random() < 0.1 else 30),
}


def assert_planted_total_is_respected(rng, family, bits, unbounded):
    items = [FAMILIES[family](rng, bits) for _ in range(rng.choice([3, 45, 120]))]
    planted = max(items) + sum(rng.sample(sorted(items)[:-1], len(items) // rng.choice([3, 15])))
    if unbounded:
        planted += rng.choice(items) * rng.getrandbits(rng.choice([5, 70, 3000]))
    sense = rng.choice(list(Sense))
    slack = rng.choice([0, 0, planted >> 40, planted >> (planted.bit_length() // 2)])
    instance = Instance(array(items), planted + sense, sense, slack, unbounded)
    methods = [core_search, basis_reduction] + ([] if unbounded else [wagner_search])
    for method in methods:
        incumbent, context = Incumbent(instance), SolveContext(Options(memory_limit="8MiB"))
        offer_greedy(incumbent)
        run_alone(method(incumbent, context), incumbent, context, work=0.03)
        assert incumbent.total == total_of(instance.values, incumbent.indices, incumbent.counts)
        assert sense * incumbent.bound >= max(sense * incumbent.total, sense * planted)


@pytest.mark.parametrize("unbounded", [False, True])
@pytest.mark.parametrize("bits", [20, 60, 2500])
@pytest.mark.parametrize("family", FAMILIES)
def test_wide_items_targets_and_slacks_overflow_nothing(family, bits, unbounded):
    assert_planted_total_is_respected(random.Random(f"{family} {bits}"), family, bits, unbounded)
