"""Meet in the middle, by halves and by count, and the search with a fixed count."""

import random

import numpy as np
import pytest
from hypothesis import given

from gpu_subsetsum import subset_sum
from gpu_subsetsum.backends.lists import placement
from gpu_subsetsum.methods.branching import fixed_cardinality
from gpu_subsetsum.methods.meet_in_middle import horowitz_sahni, schroeppel_shamir, slices
from gpu_subsetsum.methods.meet_in_middle.by_cardinality import meet_by_cardinality
from gpu_subsetsum.methods.shared import subset_lists
from gpu_subsetsum.model.context import OutOfReach
from gpu_subsetsum.model.instance import Incumbent, Instance, Sense
from tests.reference import array, assert_valid, finished, incumbents


@pytest.fixture(params=[60, 9])
def tiny_slices(request, monkeypatch):
    """With keys of nine bits, small numbers take the path of wide ones."""
    monkeypatch.setattr(schroeppel_shamir, "KEY_BITS", request.param)
    monkeypatch.setattr(slices, "FIRST_ROUND", 4)
    monkeypatch.setattr(slices, "_WORTH_A_THREAD", 4)
    monkeypatch.setattr(subset_lists, "_SCANNED", 4)
    monkeypatch.setattr(placement, "WORK_BEFORE_COMPILING", 0)
    for name in ("DIRECT_ITEMS", "_DIRECT_WIDE_ITEMS", "_ONE_LIST_ITEMS"):
        monkeypatch.setattr(horowitz_sahni, name, 2)


@given(incumbent=incumbents(largest=2**90, max_size=14))
def test_halves_listed_outright(incumbent):
    assert finished(horowitz_sahni.meet_in_middle, incumbent).settled


@given(incumbent=incumbents(largest=2**90, max_size=14))
def test_halves_in_many_slices(tiny_slices, incumbent):
    assert finished(horowitz_sahni.meet_in_middle, incumbent).settled


@pytest.mark.parametrize("sense", Sense)
def test_wide_numbers_whose_leading_bits_tie(monkeypatch, tiny_slices, sense):
    monkeypatch.setattr(schroeppel_shamir, "_FREE_TRIES", 8)
    rng = random.Random(0)
    items = [(rng.randint(1, 3) << 200) + rng.getrandbits(30) for _ in range(14)]
    assert finished(
        horowitz_sahni.meet_in_middle, Incumbent(Instance(array(items), sum(items[:7]) + 9, sense))
    ).settled


@given(incumbent=incumbents(largest=2**90, max_size=9))
def test_few_picks(monkeypatch, tiny_slices, incumbent):
    monkeypatch.setattr(schroeppel_shamir, "_FREE_TRIES", 10**6)
    assert finished(meet_by_cardinality, incumbent).settled


def test_few_picks_gives_up_where_most_sums_use_an_item_twice(monkeypatch):
    monkeypatch.setattr(schroeppel_shamir, "_FREE_TRIES", -99)
    incumbent = Incumbent(Instance(array([100 + 3**k for k in range(5)] + [400, 401]), 810))
    with pytest.raises(OutOfReach, match="twice"):
        finished(meet_by_cardinality, incumbent)
    assert_valid(incumbent)


@given(incumbent=incumbents(largest=2**90, max_size=12))
def test_the_search_with_a_fixed_count(monkeypatch, incumbent):
    monkeypatch.setattr(fixed_cardinality, "_NODES_PER_ITEM", 10**6)
    assert finished(fixed_cardinality.branch_by_cardinality, incumbent).settled


@pytest.mark.parametrize("n", [60, 101, 200])
def test_a_common_part_over_superincreasing_items(n):
    items = [2 ** (n + 9) + 5 * 2**j + 3 for j in range(n)]
    target = sum(items[1::2]) + 2
    solution = subset_sum(items, target, eps=0)
    assert (solution.total, solution.status) == (target - 2, "optimal")


@pytest.mark.parametrize("picks", range(8))
def test_every_choice_of_so_many_names_its_items(picks):
    values = 1 << np.arange(9)
    found = subset_lists.so_many_of(values, np.arange(2, 9), picks)
    assert sorted(found.sums) == [m for m in range(0, 512, 4) if m.bit_count() == picks]
    assert all(values[found.items_of(at)].sum() == total for at, total in enumerate(found.sums))
