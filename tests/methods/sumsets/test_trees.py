"""Sumset trees and their oracles against brute force."""

import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gpu_subsetsum.methods.sumsets.trees import leaf, tree
from tests.methods.sumsets.approximation import (
    PERCENT,
    assert_approximates,
    setting,
    sums_by_bitset,
)
from tests.reference import all_sums, array, item_lists


@given(
    items=item_lists(1, 12, 2000), size=st.integers(1, 12), cap=PERCENT, budget=st.integers(0, 9)
)
def test_sumset_trees(sumset_path, items, size, cap, budget):
    """Budget 0 is the exact tree, and a cap over 100 percent the plain one."""
    cap, budget = sum(items) * cap // 100, sum(items) * budget**2 // 200
    positions = np.array_split(np.arange(len(items)), -(-len(items) // size))
    leaves = [leaf(array(items)[part], part, 1, cap) for part in positions]
    assert_approximates(
        tree(leaves, budget, cap, setting().shift_costs), items, all_sums(items), budget, cap
    )


@pytest.mark.parametrize("seed", range(6))
def test_the_oracle_of_a_long_leaf(seed):
    rng = random.Random(seed)
    items = [rng.randint(900, 1000) * rng.choice([1, 7]) for _ in range(250)]
    cap = sum(items) // rng.choice([1, 9])
    sums = sums_by_bitset(items)
    assert_approximates(leaf(array(items), np.arange(250), 1, cap), items, sums, 0, cap)
