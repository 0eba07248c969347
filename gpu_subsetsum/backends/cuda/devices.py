"""Find out whether CUDA works, and which devices there are. CuPy is loaded only on a call."""

import importlib.util
import os
import threading
from functools import cache

from gpu_subsetsum.errors import BackendError

_INSTALL = (
    'In the project\'s folder, run pip install ".[cuda13]", or ".[cuda12]" if the driver is for '
    "CUDA 12 or the card's compute capability is below 7.5, as a V100's or P100's is"
)
_NO_DEVICE = "-1"
_FORKED = 'this process was forked while CUDA was starting. Use the "spawn" start method'
_OUT_OF_MEMORY = (
    "CUDA_ERROR_OUT_OF_MEMORY",
    "cudaErrorMemoryAllocation",
    "CUFFT_ALLOC_FAILED",
    "CUFFT_INTERNAL_ERROR",  # cuFFT also reports a lack of memory in this way.
)
_IMITATIONS = ("Emulated", "Stand-in")  # How the devices that the tests make up name themselves.

_probing = threading.Lock()
_was_forked_while_probing = False


def _after_fork() -> None:
    """A thread that was probing is gone in the child, and has left its locks and imports open."""
    global _was_forked_while_probing
    _was_forked_while_probing = _probing.locked()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)


def is_out_of_memory(error: Exception) -> bool:
    """CuPy, Numba, cuda.core and Thrust each have their own exceptions, which name the status."""
    return isinstance(error, MemoryError) or any(name in str(error) for name in _OUT_OF_MEMORY)


def cuda_problem() -> str | None:
    """Why CUDA cannot be used on the current device, or None if it can.

    A full device is no such problem: work that finds it full moves to the CPU.
    """
    if _was_forked_while_probing:
        return _FORKED
    with _probing:
        if problem := _installation_problem():
            return problem
        import cupy

        try:
            return _device_problem(cupy.cuda.runtime.getDevice())
        except Exception as error:  # Nothing is cached, so the next call tries the device again.
            return None if is_out_of_memory(error) else _explained(error)


@cache
def _installation_problem() -> str | None:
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
    except Exception as error:  # Drivers and loaders fail in many ways, and all mean the same.
        return _explained(error)
    return None


@cache
def _device_problem(current: int) -> str | None:
    """Try the current device. A lack of memory is raised, as it says nothing about next time."""
    import cupy

    try:
        card = cupy.cuda.runtime.getDeviceProperties(current)
        capability = card["major"], card["minor"]
        if capability < (7, 5) and cupy.cuda.runtime.runtimeGetVersion() >= 13000:
            return (
                f"CUDA 13 does not support compute capability {card['major']}.{card['minor']}, "
                'whatever the driver. Uninstall cupy-cuda13x, and run pip install ".[cuda12]"'
            )
        from gpu_subsetsum.backends.cuda import trees

        trees.probe()
    except Exception as error:
        if is_out_of_memory(error):
            raise
        return _explained(error)
    return None


def _explained(error: Exception) -> str:
    cause = " ".join(str(error).split())[:300]
    return f"{cause}. CUDA needs an NVIDIA GPU and its driver (see nvidia-smi). {_INSTALL}"


def device_count() -> int:
    """Loads CuPy, but starts no device."""
    try:
        import cupy

        return int(cupy.cuda.runtime.getDeviceCount())
    except Exception:  # No CuPy, or no driver.
        return 0


def device_name(position: int) -> str:
    """What CUDA_VISIBLE_DEVICES must say to show a process that device alone, if there is one."""
    listed = os.environ.get("CUDA_VISIBLE_DEVICES")
    if listed is None:
        return str(position)
    names = [name.strip() for name in listed.split(",")]
    return (names[position] if position < len(names) else "") or _NO_DEVICE


def device_names() -> list[str]:
    """Each device's model and memory. CUDA must work."""
    import cupy

    runtime = cupy.cuda.runtime
    cards = map(runtime.getDeviceProperties, range(runtime.getDeviceCount()))
    return [f"{card['name'].decode()} ({card['totalGlobalMem'] / 2**30:.0f} GiB)" for card in cards]


def is_real() -> bool:
    """Whether times that are measured on the device say anything about a GPU. CUDA must work."""
    return not any(name.startswith(_IMITATIONS) for name in device_names())


def wait() -> None:
    """Until the current device has done all its work."""
    import cupy

    cupy.cuda.runtime.deviceSynchronize()


def require_cuda() -> None:
    if problem := cuda_problem():
        raise BackendError(f"the cuda backend is unavailable: {problem}")
