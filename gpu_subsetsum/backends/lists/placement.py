"""Choose where a list operation runs. All places give the same result."""

import sys
import warnings
from collections.abc import Callable
from functools import cache

from gpu_subsetsum.backends import choice
from gpu_subsetsum.backends.lists.arrays import ArrayLists, Outcome
from gpu_subsetsum.model.context import SolveContext

# Loading Numba takes about as long as NumPy needs for work of this many compiled seconds. So a
# process that stays below never loads it, and one that goes above loses at most that time again.
WORK_BEFORE_COMPILING = 0.05
LEAST_DEVICE_WORK = 0.001  # Less work would not repay a few dozen launches.
_work_in_numpy = 0.0


def on_lists(
    operation: Callable[[ArrayLists], Outcome],
    work: float,
    ahead: float,
    context: SolveContext,
    in_words: bool = True,
) -> Outcome:
    """Do work of so many CPU seconds, with `ahead` more of its kind in sight.

    Only numbers that are each `in_words` of 64 bits go to a device. If that runs out of memory,
    the work is repeated on the CPU, and the run stays there.
    """
    context.device.cpu_work += work
    if in_words and uses_device(work, ahead, context):
        try:
            outcome = operation(lists_named("cuda", context))
        except MemoryError as error:
            message = f"the GPU ran out of memory ({error}); going on with the CPU"
            warnings.warn(message, RuntimeWarning, stacklevel=2)
            context.device.backend, context.device.is_full = "cpu", True
        else:
            context.device.backend, context.device.calls = "cuda", context.device.calls + 1
            return outcome
    return operation(_on_host(work, ahead, context))


def uses_device(work: float, ahead: float, context: SolveContext) -> bool:
    if work < LEAST_DEVICE_WORK or context.device.is_full:
        return False
    return context.options.backend == "cuda" or choice.should_move_to_cuda(
        context.device.cpu_work + ahead, context
    )


def _on_host(work: float, ahead: float, context: SolveContext) -> ArrayLists:
    global _work_in_numpy
    if "numba" not in sys.modules:
        _work_in_numpy += work
        if (
            _work_in_numpy + min(ahead, context.work_left, 3 * _work_in_numpy)
            < WORK_BEFORE_COMPILING
        ):
            return ArrayLists(context)
    return lists_named("cpu", context)


def lists_named(backend: str, context: SolveContext) -> ArrayLists:
    return _lists_class(backend)(context)


@cache
def _lists_class(backend: str) -> type[ArrayLists]:
    if backend == "cuda":
        from gpu_subsetsum.backends.lists.device import DeviceLists

        return DeviceLists
    from gpu_subsetsum.backends.lists.compiled import CompiledLists

    return CompiledLists
