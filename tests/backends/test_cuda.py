"""The CUDA path without a GPU. The simulator and the stand-in each need a process of their own."""

import inspect
import os
import pkgutil
import subprocess
import sys
from pathlib import Path

import pytest

from gpu_subsetsum import BackendError, subset_sum
from gpu_subsetsum.backends.cuda import devices
from tests.backends.cuda import compile_check, stand_in

ROOT = Path(__file__).parents[2]


def run_cases(*files, **environment):
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", *files]
    done = subprocess.run(command, cwd=ROOT, env=os.environ | environment, capture_output=True)
    output = done.stdout.decode() + done.stderr.decode()
    assert done.returncode == 0 and "skipped" not in output, output


def test_kernels_in_the_simulator():
    pytest.importorskip("numba_cuda")
    run_cases(
        "tests/backends/cuda/simulator_cases.py",
        CUDA_STAND_IN="simulator",
        NUMBA_ENABLE_CUDASIM="1",
    )


def test_the_backend_on_the_stand_in():
    files = (
        "tests/backends/cuda/stand_in_cases.py",
        "tests/backends/test_operations.py",
        "tests/backends/test_lists.py",
    )
    run_cases(*files, "-k", "not cpu- and not numpy- and not on_the_host", CUDA_STAND_IN="compiled")


def test_the_stand_in_has_only_what_cupy_has():
    cupy = pytest.importorskip("cupy")
    for path, imitation in stand_in.NAMES.items():
        if path == "cupy.cuda.cufft.CuFFTError":  # Its module links to the toolkit's cuFFT.
            binaries = Path(cupy.__file__).parent.glob("cuda/cufft*")
            assert any(b"CuFFTError" in binary.read_bytes() for binary in binaries)
            continue
        real = pkgutil.resolve_name(path)
        if (
            inspect.isfunction(real)
            and inspect.isfunction(imitation)
            and imitation.__name__ != "call"
        ):
            assert set(inspect.signature(imitation).parameters) <= set(
                inspect.signature(real).parameters
            )
    plan_cache = pkgutil.resolve_name("cupy.fft._cache.PlanCache")
    pairs = [(stand_in.ndarray, cupy.ndarray), (stand_in.MemoryPool, cupy.cuda.MemoryPool)]
    for imitation, real in [*pairs, (stand_in.PlanCache, plan_cache)]:
        assert {name for name in vars(imitation) if name[0] != "_"} <= set(dir(real))
    assert issubclass(cupy.cuda.memory.OutOfMemoryError, MemoryError)


def test_asking_for_cuda_without_it_says_what_to_install(monkeypatch):
    monkeypatch.setattr(devices.importlib.util, "find_spec", lambda _: None)
    monkeypatch.setattr(devices, "_probe", devices._probe.__wrapped__)
    with pytest.raises(BackendError, match=r"CuPy and numba-cuda not installed.*\[cuda13\]"):
        subset_sum([1, 2], 2, backend="cuda")


def test_kernels_are_cached_on_disk():
    pytest.importorskip("numba_cuda")
    caches = [type(kernel._cache).__name__ for _, kernel in compile_check.kernels()]
    assert caches and "NullCache" not in caches
