"""Meet in the middle against brute force."""

from hypothesis import given

from gpu_subsetsum.methods.exact import halves
from tests.reference import finished, incumbents


@given(incumbent=incumbents(largest=2**90, max_size=14))
def test_halves_in_many_slices(monkeypatch, incumbent):
    monkeypatch.setattr(halves, "SLICE_SUMS", 4)
    monkeypatch.setattr(halves, "_DIRECT_ITEMS", 3)
    assert finished(halves.halves, incumbent).settled
