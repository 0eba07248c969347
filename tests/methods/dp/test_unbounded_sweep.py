"""The sweep of items that repeat against brute force."""

from hypothesis import given

from gpu_subsetsum.methods.dp.unbounded_sweep import unbounded_sweep
from tests.reference import finished, incumbents


@given(incumbents(unbounded=True, largest=2**90))
def test_closure_solves_the_unbounded_problem(incumbent):
    assert finished(unbounded_sweep, incumbent).settled
