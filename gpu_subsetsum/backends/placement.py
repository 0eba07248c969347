"""Decide where work runs. Nothing else writes `context.device`, but for its `number`.

Trees and lists follow one rule:

1. With backend="cuda" work goes to the device, and with "cpu" it never does. With "auto" it goes
   there if CUDA works and the job is long enough to repay loading it.
2. If the device runs out of memory, the failed piece is repeated on the CPU with a warning, and
   the rest of the solve stays there.

A tree is placed as a whole, as its plan depends on the backend's prices. Lists are placed call by
call: short calls stay on the host, where they run in NumPy until Numba is worth loading.

All work is in estimated seconds on the CPU.
"""

import sys
import warnings
from collections.abc import Callable
from functools import cache

from gpu_subsetsum.backends.cuda import devices
from gpu_subsetsum.backends.lists.arrays import ArrayLists, Outcome
from gpu_subsetsum.backends.protocol import Backend
from gpu_subsetsum.model.context import OutOfReach, SolveContext, log


class Tuning:
    """Values that steer the placement. None affects whether an answer is valid."""

    # Importing CuPy and compiling the kernels takes some seconds, which a shorter job cannot repay.
    cuda_worthwhile_work = 5.0
    # A shorter call on lists would not repay a few dozen launches.
    least_device_work = 0.001
    # Loading Numba takes about as long as NumPy needs for this much compiled work.
    work_before_compiling = 0.05
    # A search may end long before its forecast, so that counts only up to this many times the
    # work already done.
    most_trusted_forecast = 3


def _prefers_device(job_work: float, context: SolveContext) -> bool:
    """The first rule."""
    if context.device.is_full:
        return False
    if context.options.backend != "auto":
        return context.options.backend == "cuda"
    if job_work < Tuning.cuda_worthwhile_work:
        return False
    problem = devices.cuda_problem()
    if problem:
        log.info("staying on the CPU: %s", problem)
    return problem is None


def _leave_device(error: MemoryError, context: SolveContext) -> None:
    """The second rule."""
    message = f"the GPU ran out of memory ({error}); going on with the CPU"
    warnings.warn(message, RuntimeWarning, stacklevel=3)
    context.device.backend = "cpu"
    context.device.is_full = True


# Trees


def cpu_backend(context: SolveContext) -> Backend:
    from gpu_subsetsum.backends.cpu.trees import CpuBackend

    return CpuBackend(context)


def cuda_backend(context: SolveContext) -> Backend:
    devices.require_cuda()
    from gpu_subsetsum.backends.cuda.trees import CudaBackend

    return CudaBackend(context)


def first_backend(context: SolveContext) -> Backend:
    """The backend to plan a tree for, before its work is known."""
    if context.options.backend != "auto" and _prefers_device(0.0, context):
        return cuda_backend(context)
    return cpu_backend(context)


def should_move_to_cuda(cpu_work: float, context: SolveContext) -> bool:
    """Whether a tree that was planned for the first backend should be planned again for CUDA."""
    return context.options.backend == "auto" and _prefers_device(cpu_work, context)


def fallback_backend(full: Backend, error: MemoryError, context: SolveContext) -> Backend:
    """The backend that takes over from one that is `full`. Raises OutOfReach if none can."""
    if full.name == "cpu":
        raise OutOfReach("the system ran out of memory for the sumset tree") from error
    _leave_device(error, context)
    return cpu_backend(context)


def record_tree(backend: Backend, context: SolveContext) -> None:
    """Note the backend that finished a tree, for the result to name."""
    context.device.backend = backend.name


# Lists


def on_lists(
    operation: Callable[[ArrayLists], Outcome],
    work: float,
    ahead: float,
    context: SolveContext,
    in_words: bool = True,
) -> Outcome:
    """Run an operation of so much `work`, with `ahead` more of its kind in sight.

    It must be safe to repeat. It goes to a device only if its numbers are `in_words` of 64 bits.
    """
    context.device.cpu_work += work
    if in_words and uses_device(work, ahead, context):
        from gpu_subsetsum.backends.cuda.launching import on_device

        try:
            lists = lists_named("cuda", context)
            outcome = on_device(operation)(lists)
        except MemoryError as error:
            _leave_device(error, context)
        else:
            if not lists.has_declined:
                context.device.backend = "cuda"
                context.device.calls += 1
            return outcome
    return operation(_on_host(work, ahead, context))


def uses_device(work: float, ahead: float, context: SolveContext) -> bool:
    """Whether a call on lists goes to the device. Its job is all such calls, past and in sight."""
    if work < Tuning.least_device_work:
        return False
    return _prefers_device(context.device.cpu_work + ahead, context)


class NumbaLoading:
    """Decides when to load Numba, as in the ski rental problem.

    A process uses NumPy until that has cost about as much as the loading would. So one with little
    work never loads Numba, and one with more loses at most the time of loading again. The account
    is the process's and not a solve's, as many small solves repay the loading too. An addition
    that is lost between threads only delays it.
    """

    def __init__(self) -> None:
        self._work_in_numpy = 0.0

    def is_due(self, work: float, ahead: float, context: SolveContext) -> bool:
        """Count a call's work, and tell whether it should run compiled."""
        if "numba" in sys.modules:
            return True
        self._work_in_numpy += work
        forecast = min(ahead, context.work_left, Tuning.most_trusted_forecast * self._work_in_numpy)
        return self._work_in_numpy + forecast >= Tuning.work_before_compiling


numba_loading = NumbaLoading()


def _on_host(work: float, ahead: float, context: SolveContext) -> ArrayLists:
    if numba_loading.is_due(work, ahead, context):
        return lists_named("cpu", context)
    return ArrayLists(context)


def lists_named(backend: str, context: SolveContext) -> ArrayLists:
    return _lists_class(backend)(context)


@cache
def _lists_class(backend: str) -> type[ArrayLists]:
    if backend == "cuda":
        from gpu_subsetsum.backends.cuda.lists import DeviceLists

        return DeviceLists
    from gpu_subsetsum.backends.cpu.lists import CompiledLists

    return CompiledLists
