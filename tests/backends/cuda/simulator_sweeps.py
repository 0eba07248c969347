"""The sweep's kernels in Numba's simulator, in blocks so small that a short list takes several."""

import numpy as np
import pytest
from numba import config

from gpu_subsetsum.backends.cuda import launching, sweeps
from gpu_subsetsum.backends.cuda.lists import DeviceLists
from gpu_subsetsum.backends.selfcheck.lists import check_join, check_pass
from gpu_subsetsum.model.context import SolveContext
from tests.backends.cuda.sweep_cases import check_batch, random_intervals


@pytest.fixture
def lists(monkeypatch):
    assert config.ENABLE_CUDASIM
    monkeypatch.setattr(launching, "BLOCK_THREADS", 3)
    monkeypatch.setattr(launching, "MAX_BLOCKS", 2)
    monkeypatch.setattr(sweeps.Tuning, "pass_threads", 3)
    monkeypatch.setattr(sweeps.Tuning, "join_threads", 4)
    monkeypatch.setattr(sweeps.Tuning, "most_join_blocks", 2)
    return DeviceLists(SolveContext())


@pytest.mark.parametrize("size", [1, 20, 100])
def test_a_pass_and_the_questions_to_its_list(lists, size):
    assert check_pass(lists, size, np.random.default_rng(size))


def test_a_batch_ends_where_its_room_does(lists):
    sums = random_intervals(np.random.default_rng(0), 20, 0, widest=1, widest_gap=900)
    assert check_batch(lists, sums, [10**6, 301, 77, 1234, 5], -(10**6), 20_000, 90) == 3


def test_a_join(lists):
    assert check_join(lists, 11, np.random.default_rng(0))
