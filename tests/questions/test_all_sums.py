import json
from bisect import bisect_left
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gpu_subsetsum import InfeasibleError, InputError, LimitError, subset_sums
from gpu_subsetsum.methods.shared import costs
from tests.reference import TOLERANCES, all_sums, item_lists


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
    monkeypatch.setattr(costs, "tree_planning_seconds", lambda *_: 0.001)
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
