"""The searches of the short path, against a bitset."""

import random

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from gpu_subsetsum.methods.heuristics.quick import among_few, among_many
from tests.reference import all_sums, best_total, item_lists, targets_for


@given(data=st.data(), items=item_lists(1, 13, 2**90))
def test_a_few_items_get_the_best_subset(data, items):
    target = data.draw(targets_for(items))
    assume(0 < target < sum(items))
    found = among_few(items, target)
    assert list(found.indices) == sorted(set(found.indices))
    assert sum(items[at] for at in found.indices) == found.bound
    assert found.bound == best_total(all_sums(items), target, "at_most")


@pytest.mark.parametrize("seed", range(8))
def test_many_items_get_a_true_bound_or_nothing(seed):
    rng, settled = random.Random(seed), 0
    for _ in range(60):
        top, step = rng.choice([3, 50, 3000, 20_000]), rng.choice([1, 1, 2, 6])
        low = rng.choice([1, top - top // 50])
        items = [step * rng.randint(low, top) for _ in range(rng.randint(19, 60))]
        target, slack = rng.randrange(1, sum(items)), rng.choice([0, 0, 1, top // 20])
        values, reachable = np.array(items), 1
        if (found := among_many(values, values.cumsum(), max(items), target, slack)) is None:
            continue
        for item in items:
            reachable |= reachable << item
        optimum = (reachable & (2 << target) - 1).bit_length() - 1
        assert list(found.indices) == sorted(set(found.indices))
        assert (
            found.bound - slack <= values[found.indices].sum() <= optimum <= found.bound <= target
        )
        settled += 1
    assert settled > 20
