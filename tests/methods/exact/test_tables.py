"""The bitset and the residues against brute force."""

from hypothesis import given
from hypothesis import strategies as st

from gpu_subsetsum.methods.exact.bitset import bitset
from gpu_subsetsum.methods.exact.residues import residues
from tests.reference import (
    finished,
    incumbents,
)


@given(incumbents(unbounded=True, largest=2000))
def test_residues(incumbent):
    assert finished(residues, incumbent).settled


@given(st.booleans().flatmap(lambda unbounded: incumbents(unbounded, largest=2000)))
def test_bitset(incumbent):
    assert finished(bitset, incumbent).settled
