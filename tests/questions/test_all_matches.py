"""Listing and counting matches against brute force, by each of their ways."""

import json
import math
import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gpu_subsetsum import InputError, LimitError, matches
from gpu_subsetsum.drivers.matches import survey
from gpu_subsetsum.drivers.matches.search import MatchSearch
from gpu_subsetsum.methods.dp import count_halves, count_table
from gpu_subsetsum.methods.meet_in_middle import by_cardinality, horowitz_sahni, schroeppel_shamir
from gpu_subsetsum.planning import portfolio
from tests.reference import multisets, selections, targets_for


@pytest.fixture(params=["table", "two-lists", "halves", "by-count", "solving"])
def way(request, monkeypatch):
    if request.param == "table":
        monkeypatch.setattr(count_halves.Tuning, "longest_half", 0)
        monkeypatch.setattr(count_table.Tuning, "block", 16)
    elif request.param == "two-lists":
        monkeypatch.setattr(count_table.Table, "work", math.inf)
    else:
        monkeypatch.setattr(MatchSearch, "count", lambda *_: None)
        monkeypatch.setattr(survey.Tuning, "quick_count_work", 99)
    if request.param in ("by-count", "solving"):
        monkeypatch.setattr(horowitz_sahni, "MAX_ITEMS", 0)
        monkeypatch.setattr(schroeppel_shamir, "KEY_BITS", 12)
    if request.param == "solving":
        monkeypatch.setattr(by_cardinality, "MOST_PICKS", 0)
    return request.param


@given(data=st.data(), limit=st.sampled_from([0, 1, 3, 20]))
def test_against_brute_force(way, data, limit):
    items, counts = data.draw(multisets(2000 if way == "table" else 2**90, 7))
    expanded = [
        item for item, n in zip(items, counts or [1] * len(items), strict=True) for _ in range(n)
    ]
    target = data.draw(targets_for(expanded))
    tolerance = data.draw(st.sampled_from([0, 1, max(map(abs, items), default=0) // 9]))
    least = data.draw(st.sampled_from([0, 1, 1, 3]))
    most = data.draw(st.none() | st.integers(least, 6))
    true = {
        taken
        for taken, total in selections(items, counts)
        if abs(total - target) <= tolerance
        and least <= sum(taken) <= (99 if most is None else most)
    }
    found = matches(
        items,
        target,
        tolerance=tolerance,
        min_items=least,
        max_items=most,
        counts=counts,
        limit=limit,
    )
    listed = [
        tuple(
            dict(zip(own.indices, own.counts, strict=True)).get(at, 0) for at in range(len(items))
        )
        for own in found
    ]
    assert (found.count, found.count_is_exact, found.status) == (len(true), True, "complete")
    assert set(listed) <= true and len(set(listed)) == len(listed)
    assert list(map(sum, listed)) == sorted(map(sum, true))[:limit]


def test_counts_past_any_word_are_exact():
    assert matches([7] * 300, 7 * 150, limit=2).count == math.comb(300, 150)
    signed = matches([1] * 100 + [-1] * 100 + [0], 0, min_items=0, max_items=150, limit=0)
    assert signed.count == sum(math.comb(100, k) ** 2 * (1 + (k < 75)) for k in range(76))
    assert matches([1, 2, 5], 10**6, counts=[10**6] * 3, limit=3).count == round(
        (10**6 + 4) ** 2 / 20
    )


def test_equal_amounts_at_different_positions_differ():
    found = matches([7.10, 7.10, 14.20, 3.00], 14.20)
    assert [own.indices.tolist() for own in found] == [[2], [0, 1]]
    saved = json.loads(found.to_json())
    assert (saved["count"], saved["count_is_exact"], saved["matches"][0]["total"]) == (
        2,
        True,
        "14.2",
    )


def test_a_thousand_matches_of_many_invoices():
    rng = random.Random(0)
    items = [rng.randint(1000, 200_000) for _ in range(200)]
    found = matches(items, sum(items[:5]), limit=1000)
    sizes = [len(own.indices) for own in found]
    assert len({tuple(own.indices) for own in found}) == 1000 and sizes == sorted(sizes)
    smaller = matches(items, sum(items[:5]), max_items=sizes[-1] - 1, limit=0)
    assert found.count_is_exact and smaller.count == sizes.index(sizes[-1]) < found.count


def test_an_inexact_count_is_a_lower_bound(monkeypatch):
    monkeypatch.setattr(survey.Tuning, "counted_by_listing", 30)
    rng = random.Random(1)
    items = [rng.getrandbits(36) for _ in range(3000)]
    found = matches(items, sum(items[:4]), limit=5)
    assert len(found) == 5 <= found.count and not found.count_is_exact


def test_limits(monkeypatch):
    monkeypatch.setattr(portfolio.Tuning, "patience", 0.05)
    monkeypatch.setattr(survey.Tuning, "listing_work", 0.1)
    rng = random.Random(2)
    items = [rng.getrandbits(200) for _ in range(200)]
    with pytest.raises(LimitError, match="smaller max_items"):
        matches(items, sum(items) // 3, limit=1)
    items[:2] = [sum(items[2:42]) - 5, 5]
    kept = matches(items, sum(items[:2]), limit=2)
    assert ([own.indices.tolist() for own in kept], kept.status) == ([[0, 1]], "limit")
    assert (kept.count, kept.count_is_exact) == (1, False)
    assert matches(items, sum(items) // 3, time_limit=0).status == "limit"
    with pytest.raises(InputError, match="limit"):
        matches([1], 1, limit=-1)
