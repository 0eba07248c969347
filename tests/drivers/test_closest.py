"""Item counts, tolerances and preferences against brute force."""

import random
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gpu_subsetsum import InfeasibleError, InputError, LimitError, subset_sum, unbounded_subset_sum
from gpu_subsetsum.drivers.cardinality import in_range, preference
from gpu_subsetsum.model.context import Interrupted, SolveContext
from gpu_subsetsum.planning import portfolio, subsolvers
from tests.reference import item_lists, multisets, selections, targets_for

SIZES = st.none() | st.integers(0, 9)


@pytest.fixture(params=["singles", "bulk", "portfolio"])
def way(request, monkeypatch):
    if request.param != "singles":
        monkeypatch.setattr(in_range.Tuning, "single_sizes", 1)
        monkeypatch.setattr(preference.Tuning, "single_steps", 0)
    if request.param == "portfolio":
        monkeypatch.setattr(subsolvers, "exact_methods", lambda *_: [])


def drawn_constraints(data, scale):
    least, most = data.draw(SIZES), data.draw(SIZES)
    asked = {
        "min_items": least,
        "max_items": None if most is None else max(most, least or 0),
        "tolerance": data.draw(st.sampled_from([None, 0, Fraction(1, 2), 3, scale // 9])),
        "prefer": data.draw(st.sampled_from([None, "fewest", "most"])),
        "mode": data.draw(st.sampled_from(["at_most", "at_least", "nearest"])),
    }
    return asked | data.draw(st.sampled_from([{}, {"eps": 0}, {"eps": 0.05}]))


def assert_granted(call, pairs, items, target, asked):
    """`pairs` holds the (total, size) of every selection."""
    mode, tolerance, most = asked["mode"], asked["tolerance"], asked["max_items"]
    least_total, side = min(pairs)[0], {"at_most": 1, "at_least": -1, "nearest": 0}[mode]
    valid = [
        (abs(total - target), size)
        for total, size in pairs
        if side * (target - total) >= 0
        and (asked["min_items"] or 0) <= size <= (size if most is None else most)
    ]
    if not valid:
        with pytest.raises(InfeasibleError):
            call()
        return
    found, best = call(), min(valid)[0]
    miss, size = abs(found.total - target), int(found.counts.sum())
    assert found.total == sum(
        items[i] * int(n) for i, n in zip(found.indices, found.counts, strict=True)
    )
    assert (miss, size) in valid and abs(found.bound - target) <= best and found.status != "limit"
    assert found.status != "optimal" or miss == best
    if tolerance is not None and best <= tolerance:
        assert found.hit
    else:
        scale = (target if mode == "nearest" else found.bound) - least_total
        assert found.gap <= Fraction(str(asked.get("eps", 1e-6))) * max(0, scale)
    if asked["prefer"]:
        within = max(best if "eps" not in asked else miss, tolerance or 0)
        sizes = [own for distance, own in valid if distance <= within]
        assert size == found.count_bound
        assert size <= min(sizes) if asked["prefer"] == "fewest" else size >= max(sizes)


@given(multiset=multisets(), data=st.data())
def test_bounded_items(way, multiset, data):
    items, counts = multiset
    expanded = [
        item for item, n in zip(items, counts or [1] * len(items), strict=True) for _ in range(n)
    ]
    target, asked = (
        data.draw(targets_for(expanded)),
        drawn_constraints(data, max(map(abs, items), default=0)),
    )
    pairs = {(total, sum(taken)) for taken, total in selections(items, counts)}
    assert_granted(
        lambda: subset_sum(items, target, counts=counts, **asked), pairs, items, target, asked
    )


@given(items=item_lists(1, 3, 2**90), percent=st.integers(0, 300), data=st.data())
def test_reusable_items(way, items, percent, data):
    items = [max(item, max(items) // 3) for item in items]
    target, asked = max(items) * percent // 100, drawn_constraints(data, max(items))
    pairs = {(total, sum(taken)) for taken, total in selections(items, [20] * len(items))}
    assert_granted(
        lambda: unbounded_subset_sum(items, target, **asked), pairs, items, target, asked
    )


def test_a_stack_of_gauge_blocks():
    blocks = [
        Decimal(n) / 10000
        for n in (
            *range(1001, 1010),
            *range(1010, 1500, 10),
            *range(500, 10000, 500),
            10000,
            20000,
            30000,
            40000,
        )
    ]
    stack = subset_sum(blocks, Decimal("2.7834"), prefer="fewest")
    assert (stack.total, len(stack.indices), stack.count_bound) == (Decimal("2.7834"), 4, 4)


def test_change_for_a_huge_sum():
    change = unbounded_subset_sum([1, 7, 10], 10**30 + 4, prefer="fewest")
    assert change.counts.tolist() == [2, 10**29 - 1] and change.status == "optimal"
    coins = subset_sum([6, 10, 15], 10**10 + 3, counts=[10**9] * 3, prefer="most")
    assert coins.hit and int(coins.counts.sum()) == coins.count_bound == 1_400_000_000 - 1


@pytest.mark.parametrize(
    "count, picks, bits", [(1000, 50, 30), (300, 6, 30), (200, 100, 50), (100, 3, 300)]
)
def test_exactly_so_many_of_many(count, picks, bits):
    rng = random.Random(count)
    items = [rng.getrandbits(bits) for _ in range(count)]
    found = subset_sum(
        items, sum(rng.sample(items, picks)), min_items=picks, max_items=picks, eps=0
    )
    assert found.hit and len(found.indices) == picks


@pytest.mark.parametrize("count", [34, 44, 300])
def test_a_near_miss_in_a_ledger_is_followed_up(count):
    rng = random.Random(count)
    items = [Decimal(rng.randint(-(10**11), 10**11)) / 100 for _ in range(count)]
    assert subset_sum(items, sum(rng.sample(items, count // 2))).hit


def test_entries_that_cancel_are_preferred_to_none():
    items = [Decimal(n) / 100 for n in (91237, 45011, -30000, 70001, -15011, -99999)]
    assert subset_sum(items, 0).indices.tolist() == [1, 2, 4]
    assert len(subset_sum([5, -7], 0).indices) == 0


def test_a_limit_leaves_a_true_bound_on_the_count(monkeypatch):
    rng = random.Random(0)
    items = [rng.randint(1, 10**6) for _ in range(60)]
    target, statuses = sum(items[:6]), set()
    fewest = subset_sum(items, target, prefer="fewest").count_bound
    for checks in (0, 1, 3, 10, 20, 40, 80, 10**9):
        left = iter(range(checks))

        def check(context, left=left):
            if next(left, None) is None:
                raise Interrupted

        monkeypatch.setattr(SolveContext, "check", check)
        found = subset_sum(items, target, prefer="fewest", max_items=20)
        assert found.count_bound <= fewest and found.total <= target == found.bound
        statuses.add(found.status)
    assert statuses == {"limit", "optimal"}


def test_what_is_out_of_reach_names_a_way_out(monkeypatch):
    monkeypatch.setattr(portfolio.Tuning, "patience", 0.05)
    rng = random.Random(0)
    items = [rng.getrandbits(200) for _ in range(200)]
    with pytest.raises(LimitError, match="larger tolerance or a smaller max_items"):
        subset_sum(items, sum(items) // 3, tolerance=5, max_items=70)


@pytest.mark.parametrize(
    "bad",
    [
        {"min_items": -1},
        {"max_items": 1.5},
        {"tolerance": -1},
        {"tolerance": "1"},
        {"prefer": "least"},
        {"min_items": 3},
    ],
)
def test_a_bad_constraint_is_named(bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        subset_sum([1, 2], 2, **bad)


@pytest.mark.parametrize(("items", "target", "least"), [([3, 25], 100, 12), ([12, 49], 1562, 67)])
def test_reusable_items_keep_a_least_number(items, target, least):
    answer = unbounded_subset_sum(items, target, min_items=least)
    assert answer.total == target and answer.counts.sum() >= least


@given(
    items=st.lists(st.integers(2, 60), min_size=2, max_size=2),
    target=st.integers(0, 400),
    data=st.data(),
)
def test_reusable_items_with_long_ranges_of_sizes(items, target, data):
    least = data.draw(st.integers(0, 60))
    asked = drawn_constraints(data, 9) | {"min_items": least, "max_items": None}
    if data.draw(st.booleans()):
        asked["max_items"] = least + data.draw(st.integers(0, 40))
    enough = [max(least, 470 // item) + 1 for item in items]
    pairs = {(total, sum(taken)) for taken, total in selections(items, enough)}
    assert_granted(
        lambda: unbounded_subset_sum(items, target, **asked), pairs, items, target, asked
    )


def test_a_tie_in_nearest_goes_by_the_preference_and_then_to_the_lower_total():
    assert subset_sum([4, 5, 11], 10, mode="nearest", prefer="fewest").total == 11
    assert subset_sum([4, 5, 11], 10, mode="nearest", prefer="most").total == 9
    for items in ([4, 5, 9, 11], [11, 9, 5, 4], [3, 3, 3, 11, 9]):
        assert subset_sum(items, 10, mode="nearest", prefer="fewest").total == 9
