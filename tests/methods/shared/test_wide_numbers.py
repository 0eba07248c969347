import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gpu_subsetsum.methods.shared import wide_numbers
from gpu_subsetsum.methods.shared.wide_numbers import Tuning, ascending_order, digit_bytes
from gpu_subsetsum.model.context import SolveContext
from tests.reference import array


@pytest.mark.parametrize("count", [4, 5, 8, 9, 16, 17, 100])
def test_a_sort_in_steps_sorts(monkeypatch, count):
    monkeypatch.setattr(Tuning, "longest_sort", 4)
    rng = random.Random(count)
    items = [2**70 + rng.randrange(50) for _ in range(count)]
    order = ascending_order(array(items), SolveContext()).tolist()
    assert sorted(order) == list(range(count))
    assert [items[at] for at in order] == sorted(items)


def test_only_wide_digits_count():
    assert digit_bytes(array([1, 2**100])) == 0
    assert digit_bytes(array([255, 2**7999])) == 1001


@given(numbers=st.lists(st.integers(-20, 20), min_size=1, max_size=40))
def test_blocks_give_what_one_call_would(monkeypatch, numbers):
    monkeypatch.setattr(wide_numbers.Tuning, "block", 3)
    monkeypatch.setattr(Tuning, "longest_sort", 3)
    values = np.array(numbers, object) << 80
    ordered = wide_numbers.distinct_in_blocks(values, SolveContext())
    assert ordered.tolist() == sorted(set(values))
    ranks = wide_numbers.ranks_of_rests(ordered, 5, values, SolveContext())
    assert ranks.tolist() == [sum(entry < 5 - value for entry in ordered) for value in values]
