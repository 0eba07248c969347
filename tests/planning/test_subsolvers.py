"""Every subsolver on inputs too large for brute force, wide and narrow, and whole hard solves."""

import random
from contextlib import suppress

import pytest

from benchmarks.hard_cases import market_split
from gpu_subsetsum import subset_sum
from gpu_subsetsum.methods.heuristics.greedy import offer_greedy
from gpu_subsetsum.model.context import OutOfReach, SolveContext
from gpu_subsetsum.model.instance import Incumbent, Instance, Sense, total_of
from gpu_subsetsum.model.options import Options
from gpu_subsetsum.planning import subsolvers
from tests.reference import array, run_alone

SHAPES = {
    "uniform": lambda rng, bits: 1 + rng.getrandbits(bits),
    "band": lambda rng, bits: 2**bits + rng.getrandbits(bits // 2),
    "steps": lambda rng, bits: rng.randint(1, 9) * (2 ** (bits - 3) + 1) + rng.getrandbits(4),
    "scales": lambda rng, bits: 1 + rng.getrandbits(rng.randint(1, bits)),
}


def portfolio_for(instance):
    incumbent, context = Incumbent(instance), SolveContext(Options(memory_limit="64MiB"))
    offer_greedy(incumbent)
    exact = [method.subsolver for method in subsolvers.exact_methods(incumbent, context)]
    return incumbent, context, exact + subsolvers.general_methods(incumbent, float("inf"), context)


@pytest.mark.parametrize("bits", [12, 40, 57, 58, 60, 61, 64, 130, 1100])
@pytest.mark.parametrize("shape", SHAPES)
def test_no_subsolver_passes_a_planted_total(shape, bits):
    rng = random.Random(f"{shape} {bits}")
    for count, unbounded in (
        (rng.randint(40, 60), False),
        (rng.randint(61, 300), False),
        (40, True),
    ):
        items = [SHAPES[shape](rng, bits) for _ in range(count)]
        planted = max(items) + sum(rng.sample(sorted(items)[:-1], rng.choice([3, count // 3])))
        sense, slack = rng.choice(list(Sense)), rng.choice([0, 0, planted >> 12, planted >> 40])
        instance = Instance(
            array(items), planted + sense * rng.randint(0, 1), sense, slack, unbounded
        )
        for position in range(len(portfolio_for(instance)[2])):
            incumbent, context, members = portfolio_for(instance)
            subsolver = members[position]
            with suppress(OutOfReach):
                run_alone(subsolver.start(), incumbent, context, work=0.015)
            assert len(set(incumbent.indices)) == len(incumbent.indices), subsolver.name
            assert incumbent.total == total_of(instance.values, incumbent.indices, incumbent.counts)
            assert (
                sense * max(incumbent.total, planted, key=lambda t: sense * t)
                <= sense * incumbent.bound
            )


@pytest.mark.parametrize("method", ["auto", "smooth"])
def test_sums_just_past_a_word_reach_the_trees_as_words(method):
    rng = random.Random(0)
    items = [rng.getrandbits(58) for _ in range(48)]
    eps = 0 if method == "auto" else 1e-4
    solution = subset_sum(items, sum(items) // 2, eps=eps, method=method, time_limit=60)
    assert solution.status != "limit" and solution.gap <= eps * solution.bound


@pytest.mark.parametrize("seed", range(3))
def test_meet_in_middle_gives_up_the_lead_when_leading_bits_tie(seed):
    case = market_split(6)(seed)
    answer = case.solve(time_limit=60)
    assert answer.total == case.target and answer.stats["pair_sums"] < 2**24
