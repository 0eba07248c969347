"""Meet in the middle, by halves and by count, and the search with a fixed count."""

import random

import numpy as np
import pytest
from hypothesis import given

from gpu_subsetsum import subset_sum
from gpu_subsetsum.backends.lists import placement
from gpu_subsetsum.methods.exact import fixed_count, halves
from gpu_subsetsum.methods.exact.few_picks import few_picks
from gpu_subsetsum.methods.shared import choices, join, slices
from gpu_subsetsum.model.instance import Incumbent, Instance, Sense
from gpu_subsetsum.model.run import OutOfReach
from tests.reference import array, assert_valid, finished, incumbents


@pytest.fixture(params=[60, 9])
def tiny_slices(request, monkeypatch):
    """With keys of nine bits, small numbers take the path of wide ones."""
    monkeypatch.setattr(join, "KEY_BITS", request.param)
    monkeypatch.setattr(slices, "FIRST_ROUND", 4)
    monkeypatch.setattr(slices, "_WORTH_A_THREAD", 4)
    monkeypatch.setattr(choices, "_SCANNED", 4)
    monkeypatch.setattr(placement, "SECONDS_BEFORE_COMPILING", 0)
    for name in ("DIRECT_ITEMS", "_DIRECT_WIDE_ITEMS", "_ONE_LIST_ITEMS"):
        monkeypatch.setattr(halves, name, 2)


@given(incumbent=incumbents(largest=2**90, max_size=14))
def test_halves_listed_outright(incumbent):
    assert finished(halves.halves, incumbent).settled


@given(incumbent=incumbents(largest=2**90, max_size=14))
def test_halves_in_many_slices(tiny_slices, incumbent):
    assert finished(halves.halves, incumbent).settled


@pytest.mark.parametrize("sense", Sense)
def test_wide_numbers_whose_leading_bits_tie(monkeypatch, tiny_slices, sense):
    monkeypatch.setattr(join, "_FREE_TRIES", 8)
    rng = random.Random(0)
    items = [(rng.randint(1, 3) << 200) + rng.getrandbits(30) for _ in range(14)]
    assert finished(
        halves.halves, Incumbent(Instance(array(items), sum(items[:7]) + 9, sense))
    ).settled


@given(incumbent=incumbents(largest=2**90, max_size=9))
def test_few_picks(monkeypatch, tiny_slices, incumbent):
    monkeypatch.setattr(join, "_FREE_TRIES", 10**6)
    assert finished(few_picks, incumbent).settled


def test_few_picks_gives_up_where_most_sums_use_an_item_twice(monkeypatch):
    monkeypatch.setattr(join, "_FREE_TRIES", -99)
    incumbent = Incumbent(Instance(array([100 + 3**k for k in range(5)] + [400, 401]), 810))
    with pytest.raises(OutOfReach, match="twice"):
        finished(few_picks, incumbent)
    assert_valid(incumbent)


@given(incumbent=incumbents(largest=2**90, max_size=12))
def test_the_search_with_a_fixed_count(monkeypatch, incumbent):
    monkeypatch.setattr(fixed_count, "_NODES_PER_ITEM", 10**6)
    assert finished(fixed_count.fixed_count, incumbent).settled


@pytest.mark.parametrize("n", [60, 101, 200])
def test_a_common_part_over_superincreasing_items(n):
    items = [2 ** (n + 9) + 5 * 2**j + 3 for j in range(n)]
    target = sum(items[1::2]) + 2
    solution = subset_sum(items, target, eps=0)
    assert (solution.total, solution.status) == (target - 2, "optimal")


@pytest.mark.parametrize("picks", range(8))
def test_every_choice_of_so_many_names_its_items(picks):
    values = 1 << np.arange(9)
    found = choices.so_many_of(values, np.arange(2, 9), picks)
    assert sorted(found.sums) == [m for m in range(0, 512, 4) if m.bit_count() == picks]
    assert all(values[found.items_of(at)].sum() == total for at, total in enumerate(found.sums))
