"""Leaves of runs, and saturated bitsets, against brute force."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gpu_subsetsum import subset_sums
from gpu_subsetsum.methods.smooth import saturation
from gpu_subsetsum.methods.smooth.run_leaves import plan_on_run_leaves
from tests.methods.sumsets.approximation import (
    PERCENT,
    assert_answers_like_its_row,
    assert_approximates,
    setting,
    sums_by_bitset,
)
from tests.reference import all_sums, array, item_lists


@given(items=item_lists(1, 12), cap=PERCENT, divisor=st.sampled_from([2, 30, 1000]))
def test_leaves_of_runs_under_a_tree_of_bits(sumset_path, items, cap, divisor):
    cap = sum(items) * cap // 100
    root = plan_on_run_leaves(array(items), 1, cap // divisor, cap, setting()).root
    assert_approximates(root, items, all_sums(items), cap // divisor, cap)
    assert_answers_like_its_row(root)


@given(
    items=st.lists(st.integers(1, 90), max_size=60),
    factor=st.sampled_from([1, 5, 31]),
    cap=st.integers(0, 300),
    budget=st.sampled_from([0, 0, 40]),
)
def test_saturation(monkeypatch, items, factor, cap, budget):
    monkeypatch.setattr(saturation.Tuning, "first_share", 0)
    monkeypatch.setattr(saturation.Tuning, "growth", 2)
    items, cap = [factor * item for item in items] + [factor * 20 + 1], factor * cap
    root = saturation.plan_saturated(array(items), budget, cap, setting()).root
    assert_approximates(root, items, sums_by_bitset(items), budget, cap)


@pytest.mark.parametrize("method", ["auto", "smooth"])
def test_most_of_very_many_items_are_never_added(method):
    items = 5 * np.random.default_rng(0).choice(np.arange(10_000, 90_000), 70_000, replace=False)
    items[777] += 1
    sums = subset_sums(items, eps=0, cap=900_000, method=method)
    assert sums.stats["fft_cells"] > 0 and sums.stats["plain_items"] < 10_000
    assert {int(value) % 5 for value in sums.values} == {0, 1}
    assert sums.values[-30_000::2].tolist() == list(range(825_001, 900_000, 5))
    assert all(items[sums.recover(value)].sum() == value for value in sums[::9973])
