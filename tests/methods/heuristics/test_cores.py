"""The certificate search and its cores."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from gpu_subsetsum.methods.heuristics.core_search import core_search
from gpu_subsetsum.methods.heuristics.greedy import offer_greedy
from gpu_subsetsum.methods.heuristics.karmarkar_karp import solve_core
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.model.instance import Instance
from tests.reference import (
    EITHER,
    assert_valid,
    finished,
    incumbents,
)


@given(EITHER)
def test_search_and_its_bounds_stay_valid(incumbent):
    offer_greedy(incumbent)
    assert_valid(incumbent)
    finished(core_search, incumbent, work=0.01)


@given(incumbents(max_size=14), st.integers(1, 8))
def test_differencing_gives_a_valid_subset(incumbent, free):
    goal = incumbent.instance
    if (subset := solve_core(goal, free, SolveContext())) is not None:
        assert len(set(subset.tolist())) == len(subset)
        assert goal.sense * (goal.target - sum(goal.values[subset].tolist())) >= 0


def test_differencing_reaches_past_meet_in_the_middle():
    values = np.random.default_rng(0).integers(1, 2**44, 400)
    target = int(values.sum()) // 3
    assert values[solve_core(Instance(values, target), 26, SolveContext())].sum() == target
