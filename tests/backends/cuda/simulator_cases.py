"""The kernels in Numba's simulator, on several threads, against naive references."""

import numpy as np
import pytest
from numba import config

from gpu_subsetsum.backends.cuda import launching
from gpu_subsetsum.backends.cuda import trees as cuda
from gpu_subsetsum.backends.selfcheck import trees as selfcheck
from gpu_subsetsum.model.context import SolveContext


@pytest.mark.parametrize("size", [64, 130, 700])
@pytest.mark.parametrize("operation", selfcheck.OPERATIONS)
def test_kernels(monkeypatch, operation, size):
    assert config.ENABLE_CUDASIM
    monkeypatch.setattr(launching, "BLOCK_THREADS", 3)
    monkeypatch.setattr(launching, "MAX_BLOCKS", 2)
    bench = selfcheck.Bench(cuda.CudaBackend(SolveContext()), size, np.random.default_rng(size))
    assert selfcheck.OPERATIONS[operation](bench)
