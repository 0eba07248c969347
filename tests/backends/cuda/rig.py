"""Find a device for the tests that are marked `device`: a real one, or else the emulated one.

The emulator must be installed before CuPy is imported, and then serves the whole process and its
children. So it is installed only in a run of nothing but device tests. In any other run,
test_cuda.py starts such a run.
"""

import importlib.util
import subprocess
import sys
from pathlib import Path

from gpu_subsetsum.backends.cuda import devices


def is_emulated():
    return "emulated_gpu" in sys.modules and not devices.cuda_problem() and not devices.is_real()


def can_emulate():
    return all(map(importlib.util.find_spec, ("emulated_gpu", "cupy", "numba_cuda")))


def choose_device(config):
    """Install the emulator if this run needs it."""
    files = [Path(argument.partition("::")[0]).name for argument in config.args]
    only_device_files = files and all(name.startswith("test_device_") for name in files)
    if (only_device_files or config.option.markexpr == "device") and can_emulate():
        emulator = importlib.import_module("emulated_gpu")
        if not _has_device():
            emulator.install()


def _has_device():
    """Asked in a child, as this process must not import CuPy yet."""
    asking = "import cupy; assert cupy.cuda.runtime.getDeviceCount()"
    return subprocess.run([sys.executable, "-c", asking], capture_output=True).returncode == 0


def reason_to_skip():
    problem = devices.cuda_problem()
    if problem is None:
        return None
    if devices.device_count():
        # A GPU may lack a library, but on the emulator the fault is ours.
        assert devices.is_real(), problem
        return problem
    if can_emulate():
        return "there is no GPU, and the emulated one needs a run of its own: pytest -m device"
    return f"there is no GPU, and emulated_gpu cannot be imported. CUDA says: {problem}"
