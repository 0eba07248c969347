"""The bound from letting items repeat."""

from dataclasses import replace

import pytest
from hypothesis import given

from gpu_subsetsum.methods.bounds.relaxation import Tuning, relaxation
from gpu_subsetsum.model.instance import Incumbent, Instance, Sense
from tests.reference import array, finished, incumbents, optimum_of


@given(incumbents(largest=2000))
def test_the_bound_is_true(incumbent):
    finished(relaxation, incumbent)


@pytest.mark.parametrize("block", [7, Tuning.block])
@given(reusable=incumbents(unbounded=True, largest=2**90))
def test_two_halves_give_what_the_whole_would(monkeypatch, block, reusable):
    monkeypatch.setattr(Tuning, "block", block)
    instance = replace(reusable.instance, slack=0, sense=Sense.AT_MOST)
    incumbent = finished(relaxation, Incumbent(replace(instance, unbounded=False)))
    assert incumbent.bound == optimum_of(instance)


def test_it_proves_a_gap_and_names_the_items_that_reach_it():
    incumbent = finished(relaxation, Incumbent(Instance(array([100, 101, 200, 203, 300]), 990)))
    assert (incumbent.bound, set(incumbent.favoured[:2])) == (913, {1, 3})
