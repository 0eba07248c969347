"""Sorts and searches in blocks."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from gpu_subsetsum.methods.meet_in_middle import wide
from gpu_subsetsum.model.context import SolveContext


@given(numbers=st.lists(st.integers(-20, 20), min_size=1, max_size=40))
def test_blocks_give_what_one_call_would(monkeypatch, numbers):
    monkeypatch.setattr(wide.Tuning, "block", 3)
    values = np.array(numbers, object) << 80
    ordered = wide.distinct_in_blocks(values, SolveContext())
    assert ordered.tolist() == sorted(set(values))
    ranks = wide.ranks_of_rests(ordered, 5, values, SolveContext())
    assert ranks.tolist() == [sum(entry < 5 - value for entry in ordered) for value in values]
