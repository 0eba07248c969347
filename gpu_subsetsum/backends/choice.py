"""Find out whether CUDA works, and pick the backend for a job."""

import importlib.util
import os
import threading
from functools import cache

from gpu_subsetsum.backends.protocol import Backend
from gpu_subsetsum.errors import BackendError
from gpu_subsetsum.model.context import SolveContext, log

# Importing CuPy and compiling the kernels takes some seconds, which a shorter job cannot repay.
CUDA_WORTHWHILE_WORK = 5.0

_INSTALL = (
    'In the project\'s folder, run pip install ".[cuda13]", or ".[cuda12]" if the driver is for '
    "CUDA 12 or the card's compute capability is below 7.5, as a V100's or P100's is"
)
_NO_DEVICE = "-1"
_probing = threading.Lock()


def cuda_problem() -> str | None:
    """Why CUDA cannot be used, or None if it can."""
    with _probing:
        return _probe()


@cache
def _probe() -> str | None:
    needed = {"cupy": "CuPy", "numba_cuda": "numba-cuda"}
    missing = [name for module, name in needed.items() if not importlib.util.find_spec(module)]
    if missing:
        return f"{' and '.join(missing)} not installed. {_INSTALL}"
    if os.environ.get("CUDA_VISIBLE_DEVICES") in ("", _NO_DEVICE):
        return "no CUDA device is visible, as CUDA_VISIBLE_DEVICES hides them all"
    try:
        import cupy

        if cupy.cuda.runtime.getDeviceCount() == 0:
            return "no CUDA device is visible. Check nvidia-smi and CUDA_VISIBLE_DEVICES"
        card = cupy.cuda.runtime.getDeviceProperties(cupy.cuda.runtime.getDevice())
        capability = card["major"], card["minor"]
        if capability < (7, 5) and cupy.cuda.runtime.runtimeGetVersion() >= 13000:
            return (
                f"CUDA 13 does not support compute capability {card['major']}.{card['minor']}, "
                'whatever the driver. Uninstall cupy-cuda13x, and run pip install ".[cuda12]"'
            )
        from gpu_subsetsum.backends import cuda

        cuda.probe()
    except Exception as error:  # Drivers and loaders fail in many ways, and all mean the same.
        cause = " ".join(str(error).split())[:300]
        return f"{cause}. CUDA needs an NVIDIA GPU and its driver (see nvidia-smi). {_INSTALL}"
    return None


def device_count() -> int:
    """Loads CuPy, but starts no device."""
    try:
        import cupy

        return int(cupy.cuda.runtime.getDeviceCount())
    except Exception:  # No CuPy, or no driver.
        return 0


def device_name(position: int) -> str:
    """What CUDA_VISIBLE_DEVICES must say to show a process that device alone, if there is one."""
    if (listed := os.environ.get("CUDA_VISIBLE_DEVICES")) is None:
        return str(position)
    names = [name.strip() for name in listed.split(",")]
    return (names[position] if position < len(names) else "") or _NO_DEVICE


def require_cuda() -> None:
    if problem := cuda_problem():
        raise BackendError(f"the cuda backend is unavailable: {problem}")


def cpu_backend(context: SolveContext) -> Backend:
    from gpu_subsetsum.backends.cpu import CpuBackend

    return CpuBackend(context)


def cuda_backend(context: SolveContext) -> Backend:
    require_cuda()
    from gpu_subsetsum.backends.cuda import CudaBackend

    return CudaBackend(context)


def first_backend(context: SolveContext) -> Backend:
    """The backend to plan for before the size of the job is known."""
    return cuda_backend(context) if context.options.backend == "cuda" else cpu_backend(context)


def should_move_to_cuda(cpu_work: float, context: SolveContext) -> bool:
    if context.options.backend != "auto" or cpu_work < CUDA_WORTHWHILE_WORK:
        return False
    if problem := cuda_problem():
        log.info("staying on the CPU: %s", problem)
    return problem is None
