"""Bundling, smooth rounding and factor trees against brute force."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gpu_subsetsum.backends import prices
from gpu_subsetsum.backends.cpu.trees import CpuBackend
from gpu_subsetsum.methods.wu_chen.bundling import bundle_small
from gpu_subsetsum.methods.wu_chen.factor_trees import factor_tree
from gpu_subsetsum.methods.wu_chen.rounding import factor_tuples, smooth_round
from gpu_subsetsum.methods.wu_chen.sumset_trees import tree
from gpu_subsetsum.model.context import SolveContext
from tests.methods.wu_chen.approximation import PERCENT, assert_approximates
from tests.reference import all_sums, array, item_lists


@pytest.mark.parametrize("depth, least_factor", [(1, 2), (2, 2), (2, 16), (3, 4), (4, 3)])
def test_smooth_rounding_covers_with_few_values_of_rho(depth, least_factor):
    values = np.sort(np.random.default_rng(depth).integers(10**12, 2 * 10**12, 2000))
    losses, factors = values // 10**5, factor_tuples(least_factor, depth)
    groups, left = smooth_round(values, losses, factors, 20, CpuBackend(SolveContext()))
    assert len(groups) <= 16 and len(left) <= 20
    assert sorted(np.concatenate([left, *(group.members for group in groups)])) == list(range(2000))
    for group in groups:
        for member, kind, last in zip(group.members, group.kinds, group.last, strict=True):
            own = group.factors[kind]
            assert len(own) == depth - 1 and all(least_factor <= h < 2 * least_factor for h in own)
            assert 0 <= values[member] - group.rho * math.prod(own) * last <= losses[member]
    # The gain: the last factor is smaller than a plain grid's cell, by about half the products.
    assert np.median(groups[0].last) < 1.6e5 / max(1, len(factors) / 2) * 1.1


@given(seed=st.integers(0, 999), depth=st.integers(1, 3), levels=st.integers(0, 2), cap=PERCENT)
def test_factor_trees(sumset_path, seed, depth, levels, cap):
    """With all levels exact and no budget this is the exact tree, else the approximate one."""
    values = np.sort(np.random.default_rng(seed).integers(5000, 10000, 11))
    group = smooth_round(
        values, values // 50, factor_tuples(2, depth), 0, CpuBackend(SolveContext())
    )[0][0]
    rounded = np.zeros(11, np.int64)
    rounded[group.members] = group.rounded
    cap, budget = int(rounded.sum()) * cap // 100, 0 if levels == 2 else 400
    root = tree(
        factor_tree(group, np.arange(11), levels, 4, cap, prices.CPU), budget, cap, prices.CPU
    )
    assert_approximates(root, rounded.tolist(), all_sums(rounded.tolist()), budget, cap)


@given(item_lists(0, 11, 2000), st.integers(0, 300))
def test_bundling_loses_no_more_than_it_says(items, threshold):
    bundles, loss = bundle_small(array(items), threshold)
    kept = sorted(all_sums(bundles.values.tolist()))
    assert loss <= 2 * threshold
    assert all(any(0 <= total - near <= loss for near in kept) for total in all_sums(items))
    for number, value in enumerate(bundles.values):
        assert sum(items[index] for index in bundles.items_of(np.array([number]))) == value
