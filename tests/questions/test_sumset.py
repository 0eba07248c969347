"""`sumset` against brute force."""

import dataclasses
import itertools
import pickle
import threading
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gpu_subsetsum as g
from gpu_subsetsum.questions import sumset as question

ELEMENTS = st.sampled_from([40, 10**4, 10**15, 10**40]).map(lambda top: st.integers(-top, top))
SETS = ELEMENTS.flatmap(
    lambda e: st.lists(st.lists(e, min_size=1, max_size=4), min_size=1, max_size=4)
)


def assert_covers(found, true_sums):
    for total in true_sums:
        assert total > found.cap or abs(found.nearest(total) - total) <= found.error


@given(sets=SETS, eps=st.sampled_from([0, 1e-3, 0.2]), percent=st.none() | st.integers(0, 110))
def test_every_sum_is_near_a_value_and_every_value_near_a_sum(sets, eps, percent):
    sums = sorted(map(sum, itertools.product(*sets)))
    cap = None if percent is None else sums[0] + (sums[-1] - sums[0]) * percent // 100
    found = g.sumset(sets, eps=eps, cap=cap)
    assert found.error <= Fraction(str(eps)) * (found.cap - sums[0]) and found[-1] <= found.cap
    assert_covers(found, sums)
    for value in found[:: 1 + len(found) // 8]:
        total = sum(each[at] for each, at in zip(sets, found.recover(value), strict=True))
        assert abs(total - value) <= found.error


@given(
    items=st.lists(st.integers(-9999, 9999), max_size=7),
    sets=st.lists(st.lists(st.integers(0, 9999), min_size=1, max_size=3), min_size=3, max_size=3),
    percent=st.integers(30, 100),
    method=st.sampled_from(["auto", "wu_chen"]),
)
def test_earlier_results_are_operands(items, sets, percent, method):
    subsets, inner = g.subset_sums(items, eps=0.03, method=method), g.sumset(sets[:2], eps=0.05)
    sums = sorted(map(sum, itertools.product(*([0, item] for item in items), *sets)))
    least = subsets[0] + inner[0] + min(sets[2])
    cap = least + (sums[-1] - sums[0]) * percent // 100
    found = g.sumset([subsets, sets[2], inner], eps=0.01, cap=cap)
    assert found.error <= 0.01 * (cap - least) + subsets.error + inner.error
    assert_covers(found, sums)
    for result in (found, pickle.loads(pickle.dumps(found))):
        value = found[len(found) // 2]
        chosen, third, (first, second) = result.recover(value)
        total = sum(items[at] for at in chosen) + sets[0][first] + sets[1][second] + sets[2][third]
        assert abs(total - value) <= found.error


def test_a_pickle_recovers_whatever_way_it_was_first_built():
    sets = [[0, 1, 2, 10**6], [0, 3, 10**6 + 7]]
    exact = g.sumset(sets, eps=1e-4, memory_limit="64KiB")
    loaded = pickle.loads(pickle.dumps(exact))
    assert exact.error == 0 and list(map(loaded.recover, exact)) == list(map(exact.recover, exact))


def test_the_least_sum_is_always_a_value():
    inner = g.sumset([[0, 6], [0, 100]], eps=0.1)
    assert inner[0] == 0 == g.sumset([inner], eps=0.1, cap=0)[0]


def test_a_few_huge_elements_need_no_row():
    found = g.sumset([[17904331, 2494025250, 31226305096]], eps=0)
    assert (found.method, len(found)) == ("pairs", 3)


def test_it_convolves():
    sets = np.random.default_rng(0).integers(0, 10**12, (8, 500))
    found = g.sumset(sets, eps=1e-4)
    assert found.stats["fft_cells"] > 0 and len(found) <= 2e4
    assert [level["nodes"] for level in found.stats["levels"]] == [8, 4, 2, 1]


def test_amounts_of_several_kinds_share_a_unit():
    halves = g.subset_sums([0.5, 1.5], eps=0)
    assert g.sumset([halves, [Decimal("0.25")]], eps=0)[:2] == [Decimal("0.25"), Decimal("0.75")]
    assert g.sumset([halves, [Fraction(1, 3)], {7}], eps=0)[1] == Fraction(47, 6)


@pytest.mark.parametrize(
    "sets, words",
    [
        ([], "sets is empty"),
        ("12", "sequence of sets"),
        ([1, 2], r"sets\[0\] must be a sequence"),
        ([[1], []], r"sets\[1\] is empty"),
        ([[1], [2, "3"]], r"sets\[1\]\[1\] is text"),
    ],
)
def test_bad_sets_are_named(sets, words):
    with pytest.raises(g.InputError, match=words):
        g.sumset(sets, eps=0.1)


@pytest.mark.parametrize(
    "fault, words",
    [
        (lambda found: {"values": found.values[:-1]}, "a true sum has no value"),
        (lambda found: {"error": 1}, "more than eps allows"),
        (lambda found: {"recover": lambda value: np.array([0, 0])}, "not within the error"),
    ],
)
def test_a_faulty_sumset_is_withheld(monkeypatch, fault, words):
    build = question.build_sumset

    def faulty(*arguments):
        found = yield from build(*arguments)
        return dataclasses.replace(found, **fault(found))

    monkeypatch.setattr(question, "build_sumset", faulty)
    with pytest.raises(g.ContractError, match=words):
        g.sumset([[0, 10], [0, 3]], eps=0).recover(13)


def test_limits():
    sets = np.random.default_rng(0).integers(0, 10**15, (6, 300))
    with pytest.raises(g.InfeasibleError):
        g.sumset(sets, eps=0.1, cap=-1)
    with pytest.raises(g.LimitError) as refusal:
        g.sumset(sets, eps=1e-12, memory_limit="40MiB")
    assert g.sumset(sets, eps=refusal.value.eps, memory_limit="40MiB").error > 0
    (cancel := threading.Event()).set()
    for limit in ({"time_limit": 0}, {"cancel": cancel}):
        with pytest.raises(g.LimitError, match="before the sums were complete"):
            g.sumset(sets, eps=1e-3, **limit)
