"""Differencing."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gpu_subsetsum.methods.heuristics.karmarkar_karp import Differencing, solve_core
from gpu_subsetsum.model.context import Interrupted, SolveContext
from gpu_subsetsum.model.instance import Instance
from gpu_subsetsum.model.options import Options
from tests.reference import array, incumbents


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


def test_differencing_heeds_the_time_limit():
    groups = Differencing.of(Instance(np.arange(1, 100), 500))
    with pytest.raises(Interrupted):
        groups.down_to(10, SolveContext(Options(time_limit=1e-9)))


def test_a_core_too_wide_for_the_memory_limit_is_left_alone():
    goal = Instance(array([(k + 1) << 100_000 for k in range(100)]), 2000 << 100_000)
    assert solve_core(goal, 10, SolveContext()) is not None
    assert solve_core(goal, 10, SolveContext(Options(memory_limit="1MiB"))) is None
