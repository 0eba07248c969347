"""The trees' kernels in Numba's simulator, on a few threads, against plain NumPy."""

import numpy as np
import pytest
from numba import config

from gpu_subsetsum.backends.cuda import bitsets, launching
from gpu_subsetsum.backends.cuda.trees import CudaBackend, probe
from gpu_subsetsum.backends.selfcheck import trees as selfcheck
from gpu_subsetsum.model.context import SolveContext


@pytest.fixture(autouse=True)
def small_device(monkeypatch):
    assert config.ENABLE_CUDASIM
    monkeypatch.setattr(launching, "BLOCK_THREADS", 3)
    monkeypatch.setattr(launching, "MAX_BLOCKS", 2)


def passes(operation, size):
    bench = selfcheck.Bench(CudaBackend(SolveContext()), size, np.random.default_rng(size))
    return selfcheck.OPERATIONS[operation](bench)


@pytest.mark.parametrize("operation", selfcheck.OPERATIONS)
def test_kernels(operation):
    assert passes(operation, 150)


def test_passes_over_rows_that_are_cut_off(monkeypatch):
    monkeypatch.setattr(bitsets.Tuning, "block_words", 0)
    assert passes("shift-or", 300)


def test_probe():
    probe()
