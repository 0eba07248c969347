"""Pairs of equal items, and lots of copies."""

from collections import Counter

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from gpu_subsetsum.methods.shared.binary_splitting import split_counts
from gpu_subsetsum.methods.shared.bundles import pair_equal
from tests.methods.sumsets.approximation import PERCENT
from tests.reference import all_sums, array, item_lists


@given(item_lists(0, 40, 40), PERCENT)
def test_pairing_keeps_the_sums_and_two_of_a_kind(items, cap):
    cap = sum(items) * cap // 100
    bundles = pair_equal(array(items), cap)
    values = bundles.values.tolist()
    assert values == sorted(values) and max(Counter(values).values(), default=0) <= 2
    assert {s for s in all_sums(values) if s <= cap} == {s for s in all_sums(items) if s <= cap}
    for number, value in enumerate(values):
        assert sum(items[index] for index in bundles.items_of(np.array([number]))) == value


@given(st.integers(0, 300))
def test_lots_make_every_count(count):
    lots = split_counts(array([1]), array([count]))
    assert all_sums(lots.values.tolist()) == set(range(count + 1))
    assert len(lots.values) == count.bit_length()
