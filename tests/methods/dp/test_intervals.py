"""Sums as intervals."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gpu_subsetsum.backends.cpu.limbs import LimbArray, in_limbs
from gpu_subsetsum.methods.dp.intervals import Intervals, Tuning
from gpu_subsetsum.model.context import SolveContext
from tests.reference import all_sums, item_lists


@given(item_lists(1, 9, 2000), st.integers(0, 60))
def test_intervals_are_the_sums_joined_across_small_gaps(items, slack):
    sums = Intervals.of_zero(slack, sum(items))
    for item in items:
        sums = sums.plus(item, item, sum(items), SolveContext())
    true = np.array(sorted(all_sums(items)))
    gaps = np.flatnonzero(np.diff(true) > slack + 1)
    assert sums.lows.tolist() == [0, *true[gaps + 1]]
    assert sums.highs.tolist() == [*true[gaps], true[-1]]


@pytest.fixture(params=["integers", "limbs"])
def wide_sums(request):
    ends = np.arange(9).astype(object) << 4000
    if request.param == "limbs":
        ends = LimbArray(in_limbs(ends, 65))
    return Intervals(ends, ends, 0)


def test_an_interval_counts_the_width_of_its_ends(wide_sums):
    assert 1000 <= wide_sums.bytes_each <= 1200


def test_a_copy_in_blocks_is_the_same(monkeypatch, wide_sums):
    monkeypatch.setattr(Tuning, "copy_block", 2)
    copy = wide_sums.compacted(SolveContext())
    assert np.asarray(copy.highs).tolist() == [k << 4000 for k in range(9)]
