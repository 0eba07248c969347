"""Sums as intervals."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from gpu_subsetsum.methods.dp.intervals import Intervals
from gpu_subsetsum.model.context import SolveContext
from tests.reference import (
    all_sums,
    item_lists,
)


@given(item_lists(1, 9, 2000), st.integers(0, 60))
def test_intervals_are_the_sums_joined_across_small_gaps(items, slack):
    sums = Intervals.of_zero(slack, sum(items))
    for item in items:
        sums = sums.plus(item, item, sum(items), SolveContext())
    true = np.array(sorted(all_sums(items)))
    gaps = np.flatnonzero(np.diff(true) > slack + 1)
    assert sums.lows.tolist() == [0, *true[gaps + 1]]
    assert sums.highs.tolist() == [*true[gaps], true[-1]]
