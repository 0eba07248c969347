"""Greedy filling."""

from hypothesis import given
from hypothesis import strategies as st

from gpu_subsetsum.methods.shared.filling import fill
from tests.reference import array, item_lists


@given(item_lists(max_size=40, largest=2**90), st.integers(0, 100))
def test_filling_leaves_no_item_that_fits(items, percent):
    room = sum(items) * percent // 100
    taken = fill(array(items), room).tolist()
    left = room - sum(items[index] for index in taken)
    assert len(set(taken)) == len(taken) and left >= 0
    assert all(item > left for index, item in enumerate(items) if index not in taken)
