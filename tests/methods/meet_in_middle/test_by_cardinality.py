"""Meet in the middle by cardinality."""

import math

import numpy as np
import pytest
from hypothesis import given

from gpu_subsetsum.methods.meet_in_middle import schroeppel_shamir
from gpu_subsetsum.methods.meet_in_middle.by_cardinality import (
    meet_by_cardinality,
    picks_of,
    picks_work,
)
from gpu_subsetsum.methods.shared import subset_lists
from gpu_subsetsum.model.context import OutOfReach, SolveContext
from gpu_subsetsum.model.instance import Incumbent, Instance
from gpu_subsetsum.model.options import Options
from tests.reference import array, assert_valid, finished, incumbents


@given(incumbent=incumbents(largest=2**90, max_size=9))
def test_few_picks(monkeypatch, tiny_slices, incumbent):
    monkeypatch.setattr(schroeppel_shamir.Tuning, "free_tries", 10**6)
    assert finished(meet_by_cardinality, incumbent).settled


def test_few_picks_gives_up_where_most_sums_use_an_item_twice(monkeypatch):
    monkeypatch.setattr(schroeppel_shamir.Tuning, "free_tries", -99)
    incumbent = Incumbent(Instance(array([100 + 3**k for k in range(5)] + [400, 401]), 810))
    with pytest.raises(OutOfReach, match="twice"):
        finished(meet_by_cardinality, incumbent)
    assert_valid(incumbent)


@pytest.mark.parametrize("picks", range(8))
def test_every_choice_of_so_many_names_its_items(picks):
    values = 1 << np.arange(9)
    found = subset_lists.so_many_of(values, np.arange(2, 9), picks)
    assert sorted(found.sums) == [m for m in range(0, 512, 4) if m.bit_count() == picks]
    assert all(values[found.items_of(at)].sum() == total for at, total in enumerate(found.sums))


def test_too_many_picks_are_refused_without_a_binomial(monkeypatch):
    monkeypatch.delattr(math, "comb")
    assert picks_work(10**6, 250_000, SolveContext()) == math.inf


def test_lists_of_wide_numbers_count_their_width():
    sides = picks_of(np.arange(40), 6, SolveContext(Options(memory_limit="1MB")))
    sides(array([(1 << 70) + item for item in range(40)]))
    with pytest.raises(OutOfReach, match="memory"):
        sides(array([(1 << 20_000) + item for item in range(40)]))
