"""Several parts and equal teams, against brute force."""

import itertools
import random
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gpu_subsetsum import InputError, multiway_partition, partition
from gpu_subsetsum.drivers.parts import schedule
from gpu_subsetsum.methods.packing import starts, windows
from tests.reference import TOLERANCES, item_lists, multisets, selections


def least_largest(items, parts, equal_sizes):
    states = {((0, 0),) * parts}
    for item in items:
        states = {
            tuple(sorted((*own[:at], (total + item, size + equal_sizes), *own[at + 1 :])))
            for own in states
            for at, (total, size) in enumerate(own)
        }
    sizes = lambda own: [size for _, size in own]  # noqa: E731
    return min(own[-1][0] for own in states if max(sizes(own)) - min(sizes(own)) <= 1)


def assert_divides(found, items, parts, eps=0, equal_sizes=False, counts=None):
    held, sizes = [0] * len(items), []
    for group, copies, total in zip(found.groups, found.counts, found.totals, strict=True):
        pairs = list(zip(group.tolist(), copies.tolist(), strict=True))
        assert group.tolist() == sorted(set(group.tolist())) and all(n > 0 for _, n in pairs)
        assert total == sum(items[at] * n for at, n in pairs)
        sizes.append(sum(copies.tolist()))
        for at, n in pairs:
            held[at] += n
    assert held == (counts or [1] * len(items)) and len(sizes) == found.parts == parts
    assert not equal_sizes or max(sizes) - min(sizes) <= 1
    assert found.total == max(found.totals) == found.bound + found.gap >= found.bound
    is_close = Fraction(found.gap) <= Fraction(str(eps)) * max(0, Fraction(found.bound))
    assert found.status == ("limit" if not is_close else "within_eps" if found.gap else "optimal")


@pytest.mark.parametrize("way", ["usual", "rebalanced first", "short lists", "short turns"])
@given(
    items=item_lists(0, 9, 2**90),
    zeros=st.integers(0, 1),
    parts=st.integers(1, 5),
    eps=TOLERANCES | st.just(0),
    equal_sizes=st.booleans(),
)
def test_against_brute_force(monkeypatch, way, items, zeros, parts, eps, equal_sizes):
    if way == "rebalanced first":
        monkeypatch.setattr(schedule.Tuning, "fine_items", 1)
        monkeypatch.setattr(schedule.Tuning, "quickly_proved_items", 0)
        monkeypatch.setattr(starts.Tuning, "most_merge_steps", 0)
    elif way == "short lists":
        monkeypatch.setattr(windows.Tuning, "longest_list", 8)
    elif way == "short turns":
        monkeypatch.setattr(schedule.Tuning, "turn_work", 0)
    items = items + [0] * zeros
    found = multiway_partition(items, parts, eps=eps, equal_sizes=equal_sizes)
    assert_divides(found, items, parts, eps, equal_sizes)
    assert found.status != "limit" and found.bound <= least_largest(items, parts, equal_sizes)


@pytest.mark.parametrize("seed", range(40))
def test_random_items_that_need_the_search(seed):
    rng, equal_sizes = random.Random(seed), seed % 2 == 1
    items = [rng.randint(1, rng.choice([12, 10**6])) + seed % 3 * 7 for _ in range(10)]
    parts = rng.randint(3, 4)
    found = multiway_partition(items, parts, eps=0, equal_sizes=equal_sizes)
    assert found.total == found.bound == least_largest(items, parts, equal_sizes)


@given(items=item_lists(4, 9), parts=st.integers(3, 5), equal_sizes=st.booleans())
def test_without_the_search_the_bound_is_still_true(monkeypatch, items, parts, equal_sizes):
    monkeypatch.setattr(windows, "MAX_ITEMS", 0)
    monkeypatch.setattr(schedule.Tuning, "patience", 0.02)
    found = multiway_partition(items, parts, eps=0, equal_sizes=equal_sizes)
    assert_divides(found, items, parts, 0, equal_sizes)
    assert found.bound <= least_largest(items, parts, equal_sizes)


@given(multiset=multisets(max_size=6), parts=st.integers(1, 4), equal_sizes=st.booleans())
def test_counts_and_signs(multiset, parts, equal_sizes):
    items, counts = multiset
    items = items if parts <= 2 else list(map(abs, items))
    found = multiway_partition(items, parts, eps=0, counts=counts, equal_sizes=equal_sizes)
    assert_divides(found, items, parts, 0, equal_sizes, counts)
    copies = [item for item, n in zip(items, counts or itertools.repeat(1)) for _ in range(n)]  # noqa: B905
    assert found.total == found.bound == least_largest(copies, parts, equal_sizes)


@given(multiset=multisets(), eps=TOLERANCES)
def test_two_teams_of_equal_size(multiset, eps):
    items, counts = multiset
    every = list(selections(items, counts))
    size, whole, least = sum(every[-1][0]), every[-1][1], min(total for _, total in every)
    best = max(t for taken, t in every if abs(2 * sum(taken) - size) <= 1 and 2 * t <= whole)
    split = partition(items, counts=counts, eps=eps, equal_sizes=True)
    assert abs(sum(split.counts.tolist()) - sum(split.rest_counts.tolist())) <= 1
    assert split.total <= best <= split.bound and split.to_dict()["equal_sizes"]
    assert split.gap <= Fraction(str(eps)) * (split.bound - least)


@pytest.mark.parametrize("equal_sizes", [False, True])
@pytest.mark.parametrize(("count", "parts", "bits"), [(5000, 24, 17), (600, 5, 30), (34, 6, 48)])
def test_larger_inputs_are_proved(count, parts, bits, equal_sizes):
    items = np.random.default_rng(count).integers(1, 2**bits, count).tolist()
    found = multiway_partition(items, parts, eps=0, equal_sizes=equal_sizes)
    assert_divides(found, items, parts, 0, equal_sizes)
    assert found.status == "optimal"


def test_huge_counts_are_dealt_round():
    items, counts = [7, 11, 5000], [10**30, 10**12 + 1, 2]
    found = multiway_partition(items, 7, counts=counts, eps=0, equal_sizes=False)
    assert_divides(found, items, 7, counts=counts)
    assert found.status == "optimal"


@pytest.mark.parametrize("limits", [{}, {"time_limit": 0}, {"memory_limit": "1MiB"}])
@pytest.mark.parametrize("parts", [2, 30])
def test_out_of_reach_gives_the_best_split_and_its_bound(monkeypatch, parts, limits):
    monkeypatch.setattr(schedule.Tuning, "patience", 0.05)
    rng = random.Random(1)
    items = [rng.getrandbits(120) for _ in range(90)]
    found = multiway_partition(items, parts, eps=0, **limits)
    assert_divides(found, items, parts)
    assert found.status == "limit" and found.bound >= sum(items) // parts


def test_decimals_keep_their_type():
    found = multiway_partition([0.1, 0.2, 0.3, 0.3, 0.15, 0.15], 4)
    assert found.totals == [Decimal("0.3")] * 4 and found.to_dict()["total"] == "0.30"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"parts": 3}, r"items\[1\] is -2; more than two parts"),
        ({"parts": 0}, "parts must be"),
        ({"parts": 2.5}, "parts must be"),
        ({"parts": 10**9}, "parts must be"),
        ({"parts": 2, "equal_sizes": "yes"}, "equal_sizes must be"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(InputError, match=message):
        multiway_partition([1, -2, 3], **arguments)
