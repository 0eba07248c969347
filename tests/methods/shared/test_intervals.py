"""Sums as intervals."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from gpu_subsetsum.backends import interval_merge
from gpu_subsetsum.methods.shared.intervals import Intervals
from gpu_subsetsum.model.run import Run
from tests.reference import (
    all_sums,
    item_lists,
)


@given(item_lists(1, 9, 2000), st.integers(0, 60))
def test_intervals_are_the_sums_joined_across_small_gaps(items, slack):
    sums = Intervals.of_zero(slack, sum(items))
    for item in items:
        sums = sums.plus(item, item, sum(items), Run())
    true = np.array(sorted(all_sums(items)))
    gaps = np.flatnonzero(np.diff(true) > slack + 1)
    assert sums.lows.tolist() == [0, *true[gaps + 1]]
    assert sums.highs.tolist() == [*true[gaps], true[-1]]


@given(points=st.sets(st.integers(0, 400), min_size=2), data=st.data())
def test_the_compiled_merge_equals_its_numpy_twin(monkeypatch, points, data):
    monkeypatch.setattr(interval_merge, "STEPS_PER_CALL", 3)
    ordered = np.array(sorted(points))[: len(points) // 2 * 2]
    ends, least = (ordered[::2].copy(), ordered[1::2].copy()), data.draw(st.integers(1, 300))
    arguments = ends, data.draw(st.integers(1, len(ends[0]))), (least, least + 2), 3
    compiled = interval_merge.merge_compiled(*arguments, Run())
    assert np.array_equal(compiled, interval_merge.merge_in_numpy(*arguments))
