"""How CUDA kernels are compiled and given a grid, and the device functions they share."""

import threading
from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import config
from numba import cuda as cuda  # The only import of numba-cuda, so that it is easy to replace.

from subsetsum_kernels.disk_cache import tolerate_faults

Function = TypeVar("Function", bound=Callable[..., Any])

_configuring = threading.Lock()


def kernel(function: Callable[..., None]) -> Any:
    """Compile on first use, so that importing needs no driver, and keep the code if possible."""
    try:
        compiled = cuda.jit(cache=True)(function)
    except RuntimeError:  # Numba found no writable folder for its cache.
        compiled = cuda.jit(function)
    tolerate_faults(compiled)
    return compiled


def with_grid(compiled: Any, blocks: int | tuple[int, int], threads: int) -> Any:
    """`compiled[blocks, threads]`, without Numba's warning that a small job has a small grid.

    The warning filters are the caller's, and cannot be changed for one thread alone. So Numba's
    own switch is turned off for this moment.
    """
    with _configuring:
        callers = config.CUDA_LOW_OCCUPANCY_WARNINGS
        config.CUDA_LOW_OCCUPANCY_WARNINGS = 0
        try:
            return compiled[blocks, threads]
        finally:
            config.CUDA_LOW_OCCUPANCY_WARNINGS = callers


def device_function(function: Function) -> Function:
    return cast(Function, cuda.jit(device=True, inline="always")(function))
