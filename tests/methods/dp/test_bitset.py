"""The bitset against brute force."""

from hypothesis import given
from hypothesis import strategies as st

from gpu_subsetsum.methods.dp.bitset import bitset
from tests.reference import finished, incumbents


@given(st.booleans().flatmap(lambda unbounded: incumbents(unbounded, largest=2000)))
def test_bitset(incumbent):
    assert finished(bitset, incumbent).settled
