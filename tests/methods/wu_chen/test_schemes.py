"""The whole schemes against brute force."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gpu_subsetsum.methods.wu_chen.bounded_scheme import plan_bounded
from gpu_subsetsum.methods.wu_chen.seeds import seeds_by_bitset, seeds_by_sweep
from gpu_subsetsum.methods.wu_chen.sparse_groups import Shape, plan_shape
from gpu_subsetsum.methods.wu_chen.unbounded_scheme import plan_unbounded
from gpu_subsetsum.model.context import SolveContext
from tests.methods.sumsets.approximation import (
    PERCENT,
    assert_answers_like_its_row,
    assert_approximates,
    setting,
    sums_by_bitset,
)
from tests.reference import all_sums, array, item_lists, unbounded_sums

SHAPES = st.builds(
    Shape,
    smoothness=st.integers(1, 4),
    leaf_items=st.sampled_from([2, 99]),
    least_factor=st.sampled_from([2, 3, 5]),
    matches=st.sampled_from([1.5, 6]),
    most_rhos=st.integers(1, 3),
    octaves=st.sampled_from([1, 2, 64]),
    rounding_share=st.sampled_from([0.25, 0.5, 0.75]),
)


@pytest.fixture(params=[True, False], ids=["paper", "cheapest"])
def is_paper(request):
    return request.param


@given(items=item_lists(1, 12), shape=SHAPES, cap=PERCENT, divisor=st.sampled_from([2, 30, 1000]))
def test_every_shape_keeps_its_budget(is_paper, items, shape, cap, divisor):
    items, cap = sorted(items), sum(items) * cap // 100
    fitting = array([item for item in items if item <= cap])
    planned = plan_shape(fitting, cap // divisor, cap, shape, setting(is_paper))
    assert_approximates(planned.root, items, all_sums(items), cap // divisor, cap)


@given(items=item_lists(0, 13), cap=PERCENT, divisor=st.sampled_from([1, 3, 30, 1000]))
def test_the_bounded_scheme(is_paper, items, cap, divisor):
    cap = sum(items) * cap // 100
    planned = plan_bounded(array(items), cap // divisor, cap, setting(is_paper))
    assert_approximates(planned.root, items, all_sums(items), cap // divisor, cap)


@pytest.mark.parametrize("budget", [0, 40, 600, 3000])
@pytest.mark.parametrize("share", [0.3, 1])
@pytest.mark.parametrize("giants", [[], [10**6, 1_300_000]])
def test_dense_groups_have_a_middle_and_two_ends(is_paper, budget, share, giants):
    items = np.random.default_rng(budget).integers(700, 1300, 150).tolist() + giants
    cap = int(sum(items) * share)
    planned = plan_bounded(array(items), budget, cap, setting(is_paper))
    assert planned.counts["dense_items"] == 150
    assert_approximates(planned.root, items, sums_by_bitset(items), budget, cap)
    assert_answers_like_its_row(planned.root)


@pytest.mark.parametrize("seeding", [seeds_by_bitset, seeds_by_sweep])
@pytest.mark.parametrize("slack", [0, 7, 16, 90, 2000])
def test_seeds_have_a_sum_in_every_window_of_their_range(seeding, slack):
    items = np.sort(np.random.default_rng(slack).integers(20_000, 40_000, 60))
    seeds = seeding(items, slack, 10**7, SolveContext(), False)
    assert seeds.total == items[seeds.positions].sum() >= 2 * seeds.edge + items[-1]
    for end in np.linspace(seeds.edge, seeds.total - seeds.edge + slack, 40).astype(int).tolist():
        taken = seeds.recover(end)
        assert set(taken) <= set(seeds.positions) and 0 <= end - items[taken].sum() <= slack
    assert seeding(items * (slack + 2), slack, 10**11, SolveContext(), True) is None


@given(items=item_lists(1, 4), times=st.integers(100, 600), divisor=st.sampled_from([1, 9, 700]))
def test_the_unbounded_scheme(is_paper, items, times, divisor):
    items = [max(item, max(items) // 9) for item in items]
    cap = max(items) * times // 100
    root = plan_unbounded(array(items), cap // divisor, cap, setting(is_paper)).root
    assert_approximates(root, items, unbounded_sums(items, cap), cap // divisor, cap, True)
    assert_answers_like_its_row(root)
