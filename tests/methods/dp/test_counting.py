"""Both ways to count, against brute force."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gpu_subsetsum.methods.dp import count_table
from gpu_subsetsum.methods.dp.count_halves import TwoLists
from gpu_subsetsum.methods.dp.count_table import Table
from gpu_subsetsum.methods.dp.counting import count_selections
from gpu_subsetsum.methods.dp.window import Window
from gpu_subsetsum.model.context import SolveContext
from tests.reference import selections


@pytest.mark.parametrize("unchecked_cells", [0, 1 << 24])
@given(
    items=st.lists(st.tuples(st.integers(-9, 30), st.integers(1, 3)), min_size=1, max_size=5),
    low=st.integers(-10, 60),
    width=st.integers(0, 30),
    fewest=st.integers(0, 4),
    more=st.integers(0, 12),
)
def test_both_ways_count_exactly(monkeypatch, unchecked_cells, items, low, width, fewest, more):
    monkeypatch.setattr(count_table.Tuning, "block", 4)
    monkeypatch.setattr(count_table.Tuning, "unchecked_cells", unchecked_cells)
    values, supply = map(list, zip(*items, strict=True))
    window = Window(values, supply, low, low + width, fewest, fewest + more)
    expected = sum(
        window.low <= total <= window.high and window.fewest <= sum(taken) <= window.most
        for taken, total in selections(values, supply)
    )
    assert Table(window, (1, sum(supply))).count(SolveContext()) == expected
    assert TwoLists(window).count(SolveContext()) == expected


def test_counts_carry_into_further_limbs():
    window = Window([1] * 200, [1] * 200, 0, 200, 0, 200)
    assert Table(window, (1, 200)).count(SolveContext()) == 2**200


def test_the_lists_count_the_width_of_their_sums():
    window = Window([1 << 8000] * 20, [1] * 20, 0, 1 << 8003, 0, 20)
    assert TwoLists(window).size >= 2 * 2**10 * 1000


def test_a_hopeless_table_is_refused_without_its_estimate(monkeypatch):
    monkeypatch.delattr(Table, "work")
    window = Window(list(range(10**6, 10**6 + 999)), [1] * 999, 10**8, 10**8, 0, 999)
    assert list(count_selections(window, (1, 999), 1.0, SolveContext())) == []


def test_halves_that_are_too_long_are_refused_even_with_endless_work():
    window = Window([(1 << 40) + k for k in range(48)], [1] * 48, 1 << 44, 1 << 45, 0, 48)
    assert list(count_selections(window, (1, 48), math.inf, SolveContext())) == []
