"""The kernels of meet in the middle and of Wagner's joins, in Numba's simulator."""

import numpy as np
import pytest
from numba import config

from gpu_subsetsum.backends.cuda import launching, meeting
from gpu_subsetsum.backends.cuda.lists import DeviceLists
from gpu_subsetsum.backends.selfcheck.lists import check_wagner_join
from gpu_subsetsum.model.context import SolveContext
from subsetsum_kernels.cuda import meeting as kernels
from tests.backends.cuda.meetings import closest, forbid_the_host, meeting_of, slices_of


@pytest.fixture
def lists(monkeypatch):
    assert config.ENABLE_CUDASIM
    monkeypatch.setattr(launching, "BLOCK_THREADS", 3)
    monkeypatch.setattr(launching, "MAX_BLOCKS", 2)
    monkeypatch.setattr(meeting.Tuning, "block_threads", 2)
    monkeypatch.setattr(meeting.Tuning, "least_sums_per_strand", 8)
    monkeypatch.setattr(kernels, "SLOTS", 32)
    monkeypatch.setattr(kernels, "MOST_PROBES", 8)
    forbid_the_host(monkeypatch)
    return DeviceLists(SolveContext())


@pytest.mark.parametrize(
    ("outer", "gap", "limit", "window_sums"),
    [(1, 0, 3, 12), (3, 9, 5, 12), (3, 2, 1, 60)],  # Windows of 60 sums overflow the table.
)
def test_meeting(monkeypatch, lists, outer, gap, limit, window_sums):
    monkeypatch.setattr(kernels, "WINDOW_SUMS", window_sums)
    rng = np.random.default_rng(gap)
    sums = meeting_of(*(rng.integers(-200, 200, size) for size in (outer, 30) * 2))
    assert lists.closest_pairs(sums, slices_of(sums), gap, limit) == closest(sums, gap, limit)


def test_wagner_join(lists):
    assert check_wagner_join(lists, 12, np.random.default_rng(0))
