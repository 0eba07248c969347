"""The sweep of items that repeat, as a solver and as a bound."""

from hypothesis import given

from gpu_subsetsum.methods.sweep.closure import closure
from gpu_subsetsum.model.instance import Incumbent, Instance
from tests.reference import array, finished, incumbents


@given(incumbents(unbounded=True, largest=2**90))
def test_closure_solves_the_unbounded_problem(incumbent):
    assert finished(closure, incumbent).settled


@given(incumbents(largest=2000))
def test_closure_bounds_the_bounded_problem(incumbent):
    finished(closure, incumbent)


def test_the_relaxation_proves_a_gap():
    incumbent = Incumbent(Instance(array([100, 101, 200, 203, 304]), 390))
    assert finished(closure, incumbent).bound == 304
