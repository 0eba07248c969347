"""Meet in the middle between two halves."""

import random

import pytest
from hypothesis import given

from gpu_subsetsum.methods.meet_in_middle import horowitz_sahni, schroeppel_shamir
from gpu_subsetsum.model.context import OutOfReach, SolveContext
from gpu_subsetsum.model.instance import Incumbent, Instance, Sense
from gpu_subsetsum.model.options import Options
from tests.reference import array, finished, incumbents


@given(incumbent=incumbents(largest=2**90, max_size=14))
def test_halves_listed_outright(incumbent):
    assert finished(horowitz_sahni.meet_in_middle, incumbent).settled


@given(incumbent=incumbents(largest=2**90, max_size=14))
def test_halves_in_many_slices(tiny_slices, incumbent):
    assert finished(horowitz_sahni.meet_in_middle, incumbent).settled


@pytest.mark.parametrize("sense", Sense)
def test_wide_numbers_whose_leading_bits_tie(monkeypatch, tiny_slices, sense):
    monkeypatch.setattr(schroeppel_shamir.Tuning, "free_tries", 8)
    rng = random.Random(0)
    items = [(rng.randint(1, 3) << 200) + rng.getrandbits(30) for _ in range(14)]
    assert finished(
        horowitz_sahni.meet_in_middle, Incumbent(Instance(array(items), sum(items[:7]) + 9, sense))
    ).settled


def test_lists_of_wide_numbers_count_their_width():
    context = SolveContext(Options(memory_limit="1MB"))
    sides = horowitz_sahni.two_halves(32, context)
    sides(array([(1 << 70) + item for item in range(32)]))
    with pytest.raises(OutOfReach, match="memory"):
        sides(array([(1 << 20_000) + item for item in range(32)]))
