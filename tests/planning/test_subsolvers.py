"""Every entrant on inputs too large for brute force, wide and narrow, and whole hard solves."""

import random
from contextlib import suppress

import pytest

from benchmarks.hard_cases import market_split
from gpu_subsetsum import subset_sum
from gpu_subsetsum.backends.lists import placement
from gpu_subsetsum.backends.lists.arrays import ArrayLists
from gpu_subsetsum.methods.heuristics.greedy import offer_greedy
from gpu_subsetsum.model.context import OutOfReach, SolveContext
from gpu_subsetsum.model.instance import Incumbent, Instance, Sense, total_of
from gpu_subsetsum.model.options import Options
from gpu_subsetsum.model.steps import run_alone
from gpu_subsetsum.planning import subsolvers
from tests.reference import array

SHAPES = {
    "uniform": lambda rng, bits: 1 + rng.getrandbits(bits),
    "band": lambda rng, bits: 2**bits + rng.getrandbits(bits // 2),
    "steps": lambda rng, bits: rng.randint(1, 9) * (2 ** (bits - 3) + 1) + rng.getrandbits(4),
    "scales": lambda rng, bits: 1 + rng.getrandbits(rng.randint(1, bits)),
}


@pytest.mark.parametrize("bits", [12, 40, 57, 58, 60, 61, 64, 130, 1100])
@pytest.mark.parametrize("shape", SHAPES)
def test_no_entrant_passes_a_planted_total(shape, bits):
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
        start = Incumbent(instance)
        exact = [entrant for _, entrant in subsolvers.exact_methods(start)]
        for entrant in [*exact, *subsolvers.general_methods(start, float("inf"))]:
            incumbent, context = Incumbent(instance), SolveContext(Options(memory_limit="64MiB"))
            offer_greedy(incumbent)
            with suppress(OutOfReach):
                run_alone(entrant.method(incumbent, context), incumbent, context, work=0.015)
            assert len(set(incumbent.indices)) == len(incumbent.indices), entrant.name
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


@pytest.mark.parametrize(
    "count, bits, picks, above",
    [(40, 70, 20, 1), (42, 30, 20, 0), (150, 58, 70, 0), (60, 120, 30, 0), (400, 58, 4, 0)],
)
def test_threads_and_the_compiler_do_not_change_the_answer(monkeypatch, count, bits, picks, above):
    rng = random.Random(count)
    items = [rng.getrandbits(bits) for _ in range(count)]
    total = sum(rng.sample(items, picks))
    found = [subset_sum(items, total + above, eps=0, threads=threads) for threads in (1, 2, 7)]
    monkeypatch.setattr(placement, "_on_host", lambda _, __, context: ArrayLists(context))
    found.append(subset_sum(items, total + above, eps=0))
    assert {(tuple(own.indices), own.total, own.status) for own in found} == {
        (tuple(found[0].indices), total, "optimal")
    }


@pytest.mark.parametrize("seed", range(3))
def test_halves_gives_up_the_lead_when_leading_bits_tie(seed):
    case = market_split(6)(seed)
    answer = case.solve(time_limit=60)
    assert answer.total == case.target and answer.stats["pair_sums"] < 2**24
