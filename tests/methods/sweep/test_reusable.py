"""The sweep of items that repeat against brute force."""

from hypothesis import given

from gpu_subsetsum.methods.sweep.reusable import sweep_reusable
from tests.reference import finished, incumbents


@given(incumbents(unbounded=True, largest=2**90))
def test_closure_solves_the_unbounded_problem(incumbent):
    assert finished(sweep_reusable, incumbent).settled
