import json
import pickle
from bisect import bisect_left
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from gpu_subsetsum import InfeasibleError, InputError, LimitError, subset_sums
from gpu_subsetsum.methods.shared import costs
from gpu_subsetsum.model.options import METHODS
from tests.reference import TOLERANCES, all_sums, item_lists, multisets, selections


@pytest.mark.parametrize("method", ["auto", "sweep", "smooth"])
@given(items=item_lists(largest=2**90), eps=TOLERANCES, data=st.data())
def test_values_and_oracle_against_brute_force(sumset_path, method, items, eps, data):
    if method == "smooth" and max(items, default=0) > 2000:
        eps = eps or 1e-4
    if data.draw(st.integers(0, 3)) == 0:
        items = [item * data.draw(st.sampled_from([1, -1, 0])) for item in items]
    true = all_sums(items)
    least, most = min(true), max(true)
    cap = data.draw(
        st.none() | st.integers(0, 110).map(lambda p: least + (most - least) * p // 100)
    )
    sums = subset_sums(items, eps=eps, cap=cap, method=method)
    values, top = sums.values.tolist(), most if cap is None else cap
    assert values == sorted(set(values)) and values[-1] <= top
    assert sums.error <= Fraction(str(eps)) * (top - least)
    for total in filter(lambda total: total <= top, true):
        assert values[bisect_left(values, total - sums.error)] <= total + sums.error
    for value in values[:: 1 + len(values) // 10] + values[-1:]:
        indices = sums.recover(value).tolist()
        assert indices == sorted(set(indices))
        assert abs(sum(items[index] for index in indices) - value) <= sums.error


def test_decimal_values_keep_their_units():
    sums = subset_sums([0.1, 0.25], eps=0)
    assert sums.values.tolist() == [0, Decimal("0.1"), Decimal("0.25"), Decimal("0.35")]
    assert sums.recover(0.35).tolist() == [0, 1]
    assert json.loads(sums.to_json())["values"] == ["0.00", "0.10", "0.25", "0.35"]
    assert repr(sums) == "SubsetSums(4 values up to 0.35, error=0.00)"


@pytest.mark.parametrize("value", [1, -3, 99, 2.5, 10**30])
def test_only_listed_values_are_recovered(value):
    with pytest.raises(InputError, match="not one of the values"):
        subset_sums([2, 3], eps=0).recover(value)


def test_the_planner_moves_to_the_trees_when_they_are_cheaper(monkeypatch):
    monkeypatch.setattr(costs, "tree_planning_work", lambda *_: 0.001)
    items = 2 * np.random.default_rng(0).integers(500, 3000, 300)
    items[0] = 10**6 + 1
    assert subset_sums(items, eps=0).method == "smooth"
    assert subset_sums(items[:5], eps=0).method == "sweep"


def test_limits_are_errors_since_a_part_of_the_set_would_mislead():
    items = np.random.default_rng(0).integers(1, 2**40, 500)
    with pytest.raises(LimitError, match="time ran out"):
        subset_sums(items, eps=1e-7, time_limit=0)
    with pytest.raises(LimitError, match="would fit") as refusal:
        subset_sums(items, eps=1e-8, memory_limit="32MiB")
    assert len(subset_sums(items, eps=refusal.value.eps, memory_limit="32MiB")) > 1000
    with pytest.raises(InfeasibleError, match="cap"):
        subset_sums([1], eps=0, cap=-1)


def assert_guarantee(sums, items, true, eps):
    values = sums.values.tolist()
    assert sums.error <= Fraction(str(eps)) * sums.cap and len(values) <= 2 / (eps or 1e-9) + 2
    for total in filter(lambda total: total <= sums.cap, true):
        at = bisect_left(values, total - sums.error)
        assert at < len(values) and values[at] <= total + sums.error
    for value in values[:: 1 + len(values) // 20] + values[:9] + values[-9:]:
        assert abs(sum(items[index] for index in sums.recover(value)) - value) <= sums.error


@pytest.mark.parametrize("method", ["sweep", "smooth"])
@given(
    items=st.lists(
        st.builds(lambda bits, odd: (1 << bits) + odd, st.integers(0, 90), st.integers(0, 9)),
        min_size=1,
        max_size=7,
    ),
    eps=st.sampled_from([1e-3, 0.01, 0.3]),
)
@example(items=[32, 4097, 2**82 + 1, 32, 2**31 + 1], eps=0.01)
@example(items=[2**28 + 1, 2**77 + 1], eps=0.01)
def test_items_of_very_different_sizes(method, items, eps):
    assert_guarantee(subset_sums(items, eps=eps, method=method), items, all_sums(items), eps)


@pytest.mark.parametrize("share", [None, 0.4, 0.999])
@pytest.mark.parametrize("least, eps", [(1, 0), (700, 0), (700, 1e-5), (900, 1e-3)])
def test_many_items_around_a_solid_run(least, eps, share):
    items = np.random.default_rng(least).integers(least, 1300, 220).tolist()
    sums = subset_sums(items, eps=eps, cap=share and int(share * sum(items)))
    reachable = 1
    for item in items:
        reachable |= reachable << item
    true = [total for total, bit in enumerate(bin(reachable)[:1:-1]) if bit == "1"]
    assert sums.stats["dense_items"] == 220 and (
        eps or len(sums) == bisect_left(true, sums.cap + 1)
    )
    assert_guarantee(sums, items, true, eps)


@pytest.mark.parametrize("method", METHODS)
def test_a_wide_cap_below_every_item(method):
    sums = subset_sums([10**45, 3 * 10**45 + 1], eps=0.1, cap=10**44, method=method)
    assert sums.values.tolist() == [0] and len(sums.recover(0)) == 0


@given(multiset=multisets(10**6, 8), eps=TOLERANCES, pickled=st.booleans())
def test_counts_nearest_and_pickles(multiset, eps, pickled):
    items, counts = multiset
    sums = subset_sums(items, counts=counts, eps=eps, progress=lambda _: None)
    if pickled:
        sums, saved = pickle.loads(pickle.dumps(sums)), sums.to_dict()
        assert sums.to_dict() == saved
    assert list(sums) == sums.values.tolist()
    for _, total in selections(items, counts):
        assert sums.nearest(total) == min(sums[:], key=lambda value: abs(value - total))
        assert abs(sums.nearest(total) - total) <= sums.error
        if len(sums) > 100:
            break
    for value in sums[:: 1 + len(sums) // 4]:
        positions = sums.recover(value).tolist()
        assert abs(sum(items[at] for at in positions) - value) <= sums.error
        assert all(positions.count(at) <= (counts[at] if counts else 1) for at in positions)


def test_billions_of_copies_are_recovered_as_counts():
    sums = subset_sums([3, 7], counts=[10**12, 10**12], eps=0.01)
    indices, copies = sums.recover_counts(sums[-1])
    assert abs(np.array([3, 7])[indices] @ copies - sums[-1]) <= sums.error
    with pytest.raises(LimitError, match="recover_counts"):
        sums.recover(sums[-1])
