"""Branch and bound with a fixed cardinality."""

import pytest
from hypothesis import given

from gpu_subsetsum import subset_sum
from gpu_subsetsum.methods.branching import fixed_cardinality
from tests.reference import finished, incumbents


@given(incumbent=incumbents(largest=2**90, max_size=12))
def test_the_search_with_a_fixed_count(monkeypatch, incumbent):
    monkeypatch.setattr(fixed_cardinality.Tuning, "nodes_per_item", 10**6)
    assert finished(fixed_cardinality.branch_by_cardinality, incumbent).settled


@pytest.mark.parametrize("n", [60, 101, 200])
def test_a_common_part_over_superincreasing_items(n):
    items = [2 ** (n + 9) + 5 * 2**j + 3 for j in range(n)]
    target = sum(items[1::2]) + 2
    solution = subset_sum(items, target, eps=0)
    assert (solution.total, solution.status) == (target - 2, "optimal")
