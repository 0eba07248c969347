"""Bundling, smooth rounding and factor trees against brute force."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gpu_subsetsum.methods.sumsets.merges import Merge
from gpu_subsetsum.methods.sumsets.plan import Plan
from gpu_subsetsum.methods.sumsets.trees import leaf, tree
from gpu_subsetsum.methods.wu_chen.bundling import bundle_small
from gpu_subsetsum.methods.wu_chen.factor_trees import factor_tree
from gpu_subsetsum.methods.wu_chen.rounding import cover, smooth_products, worst_loss
from tests.methods.sumsets.approximation import PERCENT, assert_approximates, setting
from tests.reference import all_sums, array, item_lists


@pytest.mark.parametrize("smoothness, least", [(2, 2), (2, 16), (3, 4), (4, 3), (3, 40)])
def test_smooth_rounding_covers_with_few_values_of_rho(smoothness, least):
    values = np.random.default_rng(smoothness).integers(10**12, 2 * 10**12, 2000)
    products = smooth_products(least, smoothness, 256)
    assert products.factors.shape[1] == smoothness - 1 and len(products.values) <= 256
    assert ((least <= products.factors) & (products.factors < 2 * least)).all()
    assert (products.factors.prod(axis=1) == products.values).all()
    groups = list(cover(values, 10**7, 2, products, setting().backend))
    assert len(groups) <= 8
    assert sorted(np.concatenate([group.members for group in groups])) == list(range(2000))
    for group in groups:
        losses = values[group.members] - group.rounded
        assert ((losses >= 0) & (losses <= 10**7)).all()
    # The gain: the last factor is smaller than a plain grid's cell, by about half the products.
    assert np.median(groups[0].last) < 1.3 * 1.5e5 / (len(products.values) / 2)


def test_products_share_the_items_so_that_each_needs_one_leaf():
    values = np.random.default_rng(0).integers(10**12, 2 * 10**12, 500)
    arguments = values, 10**7, 12, smooth_products(4, 2, 256), setting().backend
    free, level = next(cover(*arguments)), next(cover(*arguments, leaf_items=125))
    assert np.bincount(free.kinds).max() > 125 and np.bincount(level.kinds).tolist() == [125] * 4
    losses = [(values - group.rounded).sum() for group in (free, level)]
    assert losses[0] <= losses[1] < 1.1 * losses[0]


@given(st.lists(st.tuples(st.integers(0, 50), st.integers(0, 9)), max_size=8), st.integers(0, 200))
def test_the_worst_loss_is_at_most_one_item_from_the_truth(pairs, reach):
    subsets = (s for size in range(9) for s in itertools.combinations(pairs, size))
    true = max(sum(loss for _, loss in s) for s in subsets if sum(r for r, _ in s) <= reach)
    rounded, losses = np.array(pairs, np.int64).reshape(-1, 2).T
    assert true <= worst_loss(rounded + losses, rounded, reach) <= true + 18


def planned_factor_tree(seed, smoothness, budget, percent):
    values = np.random.default_rng(seed).integers(50_000, 100_000, 11)
    products = smooth_products(2, smoothness, 256)
    group = next(cover(values, 1500, 3, products, setting().backend))
    rounded = np.zeros(11, np.int64)
    rounded[group.members] = group.rounded
    cap = int(rounded.sum()) * percent // 100

    def leaves(items, labels, unit):
        return [leaf(items[k::2], labels[k::2], unit, cap) for k in range(2)]

    return (
        tree(factor_tree(group, np.arange(11), leaves), budget, cap),
        group,
        rounded.tolist(),
        cap,
    )


@given(st.integers(0, 999), st.integers(2, 4), st.sampled_from([0, 3000, 30_000]), PERCENT)
def test_factor_trees(seed, smoothness, budget, percent):
    """With no budget this is the exact tree, and else the approximate one."""
    root, _, rounded, cap = planned_factor_tree(seed, smoothness, budget, percent)
    assert_approximates(root, rounded, all_sums(rounded), budget, cap)


def test_an_exact_factor_tree_merges_on_the_shared_factors():
    root, group, *_ = planned_factor_tree(0, 3, 0, 100)
    units = {node.unit / group.rho for node in Plan(root).nodes if isinstance(node, Merge)}
    assert root.unit == group.rho and {1, 2} < units <= {1, 2, 4, 6, 9}


@given(item_lists(0, 11, 2000), st.integers(0, 300))
def test_bundling_loses_no_more_than_it_says(items, threshold):
    bundles, loss = bundle_small(array(items), threshold)
    kept = sorted(all_sums(bundles.values.tolist()))
    assert loss <= 2 * threshold
    assert all(any(0 <= total - near <= loss for near in kept) for total in all_sums(items))
    for number, value in enumerate(bundles.values):
        assert sum(items[index] for index in bundles.items_of(np.array([number]))) == value
