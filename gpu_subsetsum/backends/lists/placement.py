"""Choose where a list operation runs. All places give the same result."""

import sys
import warnings
from collections.abc import Callable
from functools import cache

from gpu_subsetsum.backends import choice
from gpu_subsetsum.backends.lists.arrays import ArrayLists, Outcome
from gpu_subsetsum.model.run import Run

# Loading Numba takes about as long as NumPy needs for work of this many compiled seconds. So a
# process that stays below never loads it, and one that goes above loses at most that time again.
SECONDS_BEFORE_COMPILING = 0.05
LEAST_DEVICE_SECONDS = 0.001  # Less work would not repay a few dozen launches.
_seconds_in_numpy = 0.0


def on_lists(
    work: Callable[[ArrayLists], Outcome],
    seconds: float,
    ahead: float,
    run: Run,
    in_words: bool = True,
) -> Outcome:
    """Do work of so many CPU seconds, with `ahead` more of its kind in sight.

    Only numbers that are each `in_words` of 64 bits go to a device. If that runs out of memory,
    the work is repeated on the CPU, and the run stays there.
    """
    run.list_seconds += seconds
    if in_words and uses_device(seconds, ahead, run):
        try:
            outcome = work(lists_named("cuda", run))
        except MemoryError as error:
            message = f"the GPU ran out of memory ({error}); going on with the CPU"
            warnings.warn(message, RuntimeWarning, stacklevel=2)
            run.backend, run.device_is_full = "cpu", True
        else:
            run.backend, run.device_calls = "cuda", run.device_calls + 1
            return outcome
    return work(_on_host(seconds, ahead, run))


def uses_device(seconds: float, ahead: float, run: Run) -> bool:
    if seconds < LEAST_DEVICE_SECONDS or run.device_is_full:
        return False
    return run.options.backend == "cuda" or choice.should_move_to_cuda(
        run.list_seconds + ahead, run
    )


def _on_host(seconds: float, ahead: float, run: Run) -> ArrayLists:
    global _seconds_in_numpy
    if "numba" not in sys.modules:
        _seconds_in_numpy += seconds
        if (
            _seconds_in_numpy + min(ahead, run.allowance, 3 * _seconds_in_numpy)
            < SECONDS_BEFORE_COMPILING
        ):
            return ArrayLists(run)
    return lists_named("cpu", run)


def lists_named(backend: str, run: Run) -> ArrayLists:
    return _lists_class(backend)(run)


@cache
def _lists_class(backend: str) -> type[ArrayLists]:
    if backend == "cuda":
        from gpu_subsetsum.backends.lists.device import DeviceLists

        return DeviceLists
    from gpu_subsetsum.backends.lists.compiled import CompiledLists

    return CompiledLists
