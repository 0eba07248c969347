"""The CUDA path without a GPU. The simulator and the emulator each need a process of their own."""

import os
import pkgutil
import subprocess
import sys
from pathlib import Path

import pytest

from gpu_subsetsum import BackendError, subset_sum
from gpu_subsetsum.backends.cuda import devices
from tests.backends.cuda import compile_check, rig, stand_in

ROOT = Path(__file__).parents[2]


def run_python(*arguments, **environment):
    command = [sys.executable, *arguments]
    done = subprocess.run(command, cwd=ROOT, env=os.environ | environment, capture_output=True)
    output = done.stdout.decode() + done.stderr.decode()
    assert done.returncode == 0, output
    return output


def run_cases(*arguments, **environment):
    return run_python("-m", "pytest", "-q", "-p", "no:cacheprovider", *arguments, **environment)


def test_every_kernel_in_the_simulator():
    pytest.importorskip("numba_cuda")
    folder = ROOT / "tests/backends/cuda"
    files = [*sorted(folder.glob("simulator_*.py")), folder / "all_simulated.py"]
    assert "skipped" not in run_cases(*files, CUDA_STAND_IN="simulator", NUMBA_ENABLE_CUDASIM="1")


def test_the_device_tests_on_the_emulator():
    if devices.device_count():
        pytest.skip("the device tests run in this process")
    if not rig.can_emulate():
        pytest.skip("emulated_gpu cannot be imported")
    examples = os.environ.get("HYPOTHESIS_EXAMPLES", "10")
    run_cases("-m", "device", "tests/backends", HYPOTHESIS_EXAMPLES=examples)


def test_the_stand_in_has_only_what_cupy_has():
    cupy = pytest.importorskip("cupy")
    for path in stand_in.NAMES:
        if not path.startswith("cupy.cuda.cufft."):  # That module links to the toolkit's cuFFT.
            pkgutil.resolve_name(path)
    assert {name for name in vars(stand_in.ndarray) if name[0] != "_"} <= set(dir(cupy.ndarray))


def test_the_compile_check_reads_spills_from_the_linkers_report():
    report = "Used 255 registers\n24 bytes stack frame, 16 bytes spill stores, 8 bytes spill loads"
    assert compile_check.registers_and_spills(report) == (255, 24)
    with pytest.raises(AssertionError, match="changed its form"):
        compile_check.registers_and_spills("")


def test_loading_the_backend_adds_no_warning_filter():
    pytest.importorskip("cupy")
    pytest.importorskip("numba_cuda")
    run_python(
        "-c",
        "import warnings, cupy, numba.cuda, scipy.fft\n"
        "before = list(warnings.filters)\n"
        "from gpu_subsetsum.backends.cuda import launching, lists\n"
        "assert warnings.filters == before",
    )


def test_asking_for_cuda_without_it_says_what_to_install(monkeypatch):
    monkeypatch.setattr(devices.importlib.util, "find_spec", lambda _: None)
    monkeypatch.setattr(devices, "_installation_problem", devices._installation_problem.__wrapped__)
    with pytest.raises(BackendError, match=r"CuPy and numba-cuda not installed.*\[cuda13\]"):
        subset_sum([1, 2], 2, backend="cuda")


def test_kernels_are_cached_on_disk():
    pytest.importorskip("numba_cuda")
    caches = [type(kernel._cache).__name__ for _, kernel in compile_check.kernels()]
    assert caches and "NullCache" not in caches
