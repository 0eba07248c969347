"""How every operation reaches the device: its stream, its launches, and its errors.

Numba launches on the default stream, and CuPy on whichever is current. So every operation makes
the default stream current, and its calls run in order whatever the caller's stream is.
"""

import warnings
from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import cupy

Outcome = TypeVar("Outcome")
Arguments = ParamSpec("Arguments")

BLOCK_THREADS = 256
MAX_BLOCKS = 4096

# Small levels make small grids. A filter around each launch would not be safe among threads.
warnings.filterwarnings("ignore", "(?s).*Grid size .* under-?utilization")


def launch_blocks(
    kernel: Any, blocks: int | tuple[int, int], threads: int, *arguments: Any
) -> None:
    """Every launch goes through here. A device refuses an empty grid, so that is no launch."""
    if all(blocks) if isinstance(blocks, tuple) else blocks:
        kernel[blocks, threads](*arguments)


def launch(kernel: Any, elements: int, *arguments: Any) -> None:
    """Run a grid-stride kernel over so many elements."""
    launch_blocks(kernel, min(MAX_BLOCKS, -(-elements // BLOCK_THREADS)), BLOCK_THREADS, *arguments)


def on_device(method: Callable[Arguments, Outcome]) -> Callable[Arguments, Outcome]:
    """For every entry into the backend. Any kind of lack of memory comes out as MemoryError."""

    @wraps(method)
    def in_order(*arguments: Arguments.args, **named: Arguments.kwargs) -> Outcome:
        with cupy.cuda.Stream.null:
            return method(*arguments, **named)

    return in_order
