"""How every operation reaches the device: which device, its stream, its launches, and its errors.

A solve works on the device that is current when it first needs one. Its arrays stay there, so
later calls, such as a recovery from another thread, go back to that device.

Numba launches on the default stream, and CuPy on whichever is current. So every operation makes
the default stream current, and its calls run in order whatever the caller's stream is.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache, wraps
from typing import Any, ParamSpec, TypeVar

import cupy

from gpu_subsetsum.backends.cuda.devices import is_out_of_memory
from subsetsum_kernels.cuda.common import cuda, with_grid

Outcome = TypeVar("Outcome")
Arguments = ParamSpec("Arguments")

BLOCK_THREADS = 256
MAX_BLOCKS = 4096
_CACHED_VIEWS = 1024  # More than the arrays of a tree's level, or of a search.


def launch_blocks(
    kernel: Any, blocks: int | tuple[int, int], threads: int, *arguments: Any
) -> None:
    """Every launch goes through here. A device refuses an empty grid, so that is no launch."""
    if all(blocks) if isinstance(blocks, tuple) else blocks:
        with _memory_errors():
            with_grid(kernel, blocks, threads)(*map(_for_numba, arguments))


def launch(kernel: Any, elements: int, *arguments: Any) -> None:
    """Run a grid-stride kernel over so many elements."""
    launch_blocks(kernel, min(MAX_BLOCKS, -(-elements // BLOCK_THREADS)), BLOCK_THREADS, *arguments)


def _for_numba(argument: Any) -> Any:
    """Numba would convert a CuPy array anew at each launch, which costs more than the launch."""
    if not isinstance(argument, cupy.ndarray):
        return argument
    strides = None if argument.flags.c_contiguous else argument.strides
    memory = argument.data
    return _view(memory.device_id, memory.ptr, argument.shape, strides, argument.dtype.str)


@lru_cache(_CACHED_VIEWS)
def _view(
    _device: int, address: int, shape: tuple[int, ...], strides: tuple[int, ...] | None, kind: str
) -> Any:
    """A view owns nothing, so it keeps no memory alive, and fits any later array in that place."""
    layout = {"shape": shape, "strides": strides, "typestr": kind}
    return cuda.from_cuda_array_interface({"version": 3, "data": (address, False), **layout})


def on_device(method: Callable[Arguments, Outcome]) -> Callable[Arguments, Outcome]:
    """For every entry into the backend. Any kind of lack of memory comes out as MemoryError."""

    @wraps(method)
    def in_order(*arguments: Arguments.args, **named: Arguments.kwargs) -> Outcome:
        owner = arguments[0] if arguments else None
        with _memory_errors(), _current(_device_of(owner)), cupy.cuda.Stream.null:
            return method(*arguments, **named)

    return in_order


def _device_of(owner: Any) -> int:
    """A resident array has its `storage` on some device, and a backend works for a `context`."""
    if isinstance(storage := getattr(owner, "storage", None), cupy.ndarray):
        return int(storage.device.id)
    current = int(cupy.cuda.runtime.getDevice())
    if not hasattr(owner, "context"):
        return current
    use = owner.context.device
    if use.number is None:
        use.number = current
    return int(use.number)


@contextmanager
def _current(device: int) -> Iterator[None]:
    """Set it even if it is current: that binds its context to this thread, where Numba looks."""
    runtime = cupy.cuda.runtime
    callers = runtime.getDevice()
    runtime.setDevice(device)
    try:
        yield
    finally:
        if callers != device:
            runtime.setDevice(callers)


@contextmanager
def _memory_errors() -> Iterator[None]:
    try:
        yield
    except MemoryError:
        raise
    except Exception as error:
        if is_out_of_memory(error):
            raise MemoryError(str(error)) from error
        raise
