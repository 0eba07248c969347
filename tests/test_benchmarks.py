"""The benchmark's own yardsticks: its check must fail on a wrong answer, and its sweep be right."""

from dataclasses import replace

import numpy as np
import psutil
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks import calls, hard_cases, hard_peers
from benchmarks.cases import Case
from benchmarks.measure import NoAnswer, isolated, rival_seconds
from benchmarks.peers import big_integer_bitset
from benchmarks.plain_sweep import plain_sweep, sweep_with_subset
from gpu_subsetsum.model.instance import Sense
from tests.reference import incumbents, optimum_of


@given(st.booleans().flatmap(lambda unbounded: incumbents(unbounded, largest=2000)))
def test_the_plain_rivals_against_brute_force(incumbent):
    instance = replace(incumbent.instance, sense=Sense.AT_MOST)
    problem, optimum = "unbounded" if instance.unbounded else "subset_sum", optimum_of(instance)
    case = Case(problem, instance.values, instance.target, 0, None)
    assert big_integer_bitset(case, 1)[0] == plain_sweep(case)[0] == optimum
    assert 0 <= plain_sweep(replace(case, eps=0.05))[0] - optimum <= 0.05 * instance.target
    for rival in () if instance.unbounded else (calls.bitset, sweep_with_subset):
        taken = rival(case)
        assert len(set(taken)) == len(taken) and case.items[taken].sum() == optimum


@pytest.mark.parametrize(
    ("rival", "make"),
    [
        pytest.param(hard_peers.two_lists, hard_cases.missed(16, 40), id="two lists"),
        pytest.param(hard_peers.pairs_or_triples, hard_cases.few_fit(30, 4), id="pairs"),
        pytest.param(hard_peers.pairs_or_triples, hard_cases.few_fit(20, 6), id="triples"),
        pytest.param(hard_peers.bitset, hard_cases.two_multiples(100), id="bitset"),
    ],
)
def test_a_hard_rival_finds_the_optimum_and_owns_up_to_a_miss(rival, make):
    case = make(0)
    assert case.solve().total == case.optimum
    rival(case)
    with pytest.raises(NoAnswer, match="missed"):
        rival(replace(case, optimum=case.optimum + 1))


@pytest.mark.parametrize("change", [{"total": 1}, {"bound": 1}, {"bound": 10**30}])
def test_a_wrong_answer_stops_the_benchmark(change):
    case = Case.of("lattice", 50, eps=1e-3)
    with pytest.raises(AssertionError, match="wrong"):
        case.verified(replace(case.verified(case.solve()), **change))


def _reserve(size):
    return np.empty(size, np.uint8).size  # Never written, so it costs nothing if it is granted.


@pytest.mark.skipif(not hasattr(psutil, "RLIMIT_DATA"), reason="the system has no such ceiling")
def test_a_rival_cannot_take_the_machines_memory():
    greedy = psutil.virtual_memory().total // 2
    with pytest.raises(MemoryError):
        isolated(_reserve, greedy, limit=60)
    assert rival_seconds(_reserve, greedy, limit=60) == "out of memory"
    assert isolated(_reserve, 2**20, limit=60) == 2**20


def test_a_rivals_fault_is_reported_and_ends_no_run():
    assert rival_seconds(int, "x", limit=60) == "raised ValueError"
    assert rival_seconds(int, "1", limit=60, needs="no_such_rival") == "not installed"
