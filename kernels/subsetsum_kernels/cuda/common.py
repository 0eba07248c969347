"""How CUDA kernels are compiled, and the device functions they share."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import cuda as cuda  # The only import of numba-cuda, so that it is easy to replace.

from subsetsum_kernels.arrays import Integers
from subsetsum_kernels.disk_cache import tolerate_faults

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Callable[..., None]) -> Any:
    """Compile on first use, so that importing needs no driver, and keep the code if possible."""
    try:
        compiled = cuda.jit(cache=True)(function)
    except RuntimeError:  # Numba found no writable folder for its cache.
        compiled = cuda.jit(function)
    tolerate_faults(compiled)
    return compiled


def device_function(function: Function) -> Function:
    return cast(Function, cuda.jit(device=True, inline="always")(function))


@device_function
def job_of(starts: Integers, element: int) -> int:
    """The job j with starts[j] <= element < starts[j + 1]."""
    low, high = 0, len(starts) - 1
    while high - low > 1:
        middle = (low + high) >> 1
        if starts[middle] <= element:
            low = middle
        else:
            high = middle
    return low
