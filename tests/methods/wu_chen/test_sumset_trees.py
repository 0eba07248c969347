"""Sumset trees and their oracles against brute force."""

import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gpu_subsetsum.backends import prices
from gpu_subsetsum.methods.wu_chen.sumset_trees import leaf, tree
from tests.methods.wu_chen.approximation import PERCENT, assert_approximates
from tests.reference import all_sums, array, item_lists


@given(
    items=item_lists(1, 12, 2000), size=st.integers(1, 12), cap=PERCENT, budget=st.integers(0, 9)
)
def test_sumset_trees(sumset_path, items, size, cap, budget):
    """Budget 0 is the exact tree, and a cap over 100 percent the plain one."""
    cap, budget = sum(items) * cap // 100, sum(items) * budget**2 // 200
    positions = np.array_split(np.arange(len(items)), -(-len(items) // size))
    leaves = [leaf(array(items)[own], own, 1, cap) for own in positions]
    assert_approximates(tree(leaves, budget, cap, prices.CPU), items, all_sums(items), budget, cap)


@pytest.mark.parametrize("seed", range(6))
def test_the_oracle_of_a_long_leaf(seed):
    rng = random.Random(seed)
    items = [rng.randint(900, 1000) * rng.choice([1, 7]) for _ in range(250)]
    cap = sum(items) // rng.choice([1, 9])
    reachable = 1
    for item in items:
        reachable |= reachable << item
    sums = [total for total, bit in enumerate(bin(reachable)[:1:-1]) if bit == "1"]
    assert_approximates(leaf(array(items), np.arange(250), 1, cap), items, sums, 0, cap)
