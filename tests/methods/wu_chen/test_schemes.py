"""The whole schemes against brute force."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gpu_subsetsum.backends import prices
from gpu_subsetsum.backends.cpu.trees import CpuBackend
from gpu_subsetsum.methods.wu_chen.bounded_scheme import plan_bounded
from gpu_subsetsum.methods.wu_chen.run_leaves import plan_on_run_leaves
from gpu_subsetsum.methods.wu_chen.sparse_groups import Shape, plan_shape
from gpu_subsetsum.methods.wu_chen.unbounded_scheme import plan_unbounded
from gpu_subsetsum.model.context import SolveContext
from tests.methods.wu_chen.approximation import (
    PERCENT,
    assert_answers_like_its_row,
    assert_approximates,
)
from tests.reference import all_sums, array, item_lists, unbounded_sums

SHAPES = st.builds(
    Shape,
    st.sampled_from([1, 2, 64]),
    st.sampled_from([2, 3, 5]),
    st.integers(0, 2),
    st.sampled_from([2, 99]),
    st.sampled_from([4, 16]),
    st.sampled_from([4, 8, 12]),
)


@given(items=item_lists(1, 12), shape=SHAPES, cap=PERCENT, divisor=st.sampled_from([2, 30, 1000]))
def test_every_shape_keeps_its_budget(sumset_path, items, shape, cap, divisor):
    items, cap, context = sorted(items), sum(items) * cap // 100, SolveContext()
    planned = plan_shape(array(items), cap // divisor, cap, shape, CpuBackend(context), context)
    assert_approximates(planned.root, items, all_sums(items), cap // divisor, cap)


@given(items=item_lists(0, 13), cap=PERCENT, divisor=st.sampled_from([1, 3, 30, 1000]))
def test_the_bounded_scheme(sumset_path, items, cap, divisor):
    cap, context = sum(items) * cap // 100, SolveContext()
    planned = plan_bounded(array(items), cap // divisor, cap, CpuBackend(context), context)
    assert_approximates(planned.root, items, all_sums(items), cap // divisor, cap)


@pytest.mark.parametrize("budget", [0, 40, 600])
@pytest.mark.parametrize("share", [0.3, 1])
@pytest.mark.parametrize("giants", [[], [10**6, 1_300_000]])
def test_dense_groups_have_a_middle_and_two_ends(sumset_path, budget, share, giants):
    items = np.random.default_rng(budget).integers(700, 1300, 150).tolist() + giants
    cap, context = int(sum(items) * share), SolveContext()
    planned = plan_bounded(array(items), budget, cap, CpuBackend(context), context)
    assert planned.counts["dense_items"] == 150
    reachable = 1
    for item in items:
        reachable |= reachable << item
    sums = [total for total, bit in enumerate(bin(reachable)[:1:-1]) if bit == "1"]
    assert_approximates(planned.root, items, sums, budget, cap)
    assert_answers_like_its_row(planned.root)


@given(items=item_lists(1, 4), times=st.integers(100, 600), divisor=st.sampled_from([1, 9, 700]))
def test_the_unbounded_scheme(sumset_path, items, times, divisor):
    items = [max(item, max(items) // 9) for item in items]
    cap = max(items) * times // 100
    root = plan_unbounded(array(items), cap // divisor, cap).root
    assert_approximates(root, items, unbounded_sums(items, cap), cap // divisor, cap, True)
    assert_answers_like_its_row(root)


@given(items=item_lists(1, 12), cap=PERCENT, divisor=st.sampled_from([2, 30, 1000]))
def test_leaves_of_runs_under_a_tree_of_bits(sumset_path, items, cap, divisor):
    cap = sum(items) * cap // 100
    root = plan_on_run_leaves(array(items), cap // divisor, cap, 1, prices.CPU).root
    assert_approximates(root, items, all_sums(items), cap // divisor, cap)
    assert_answers_like_its_row(root)
