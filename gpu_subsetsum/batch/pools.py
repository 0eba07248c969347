"""What the dispatcher asks of a pool, and the pool of local processes."""

import os
from collections.abc import Mapping, Sequence
from concurrent.futures import BrokenExecutor
from dataclasses import replace
from typing import Any, Protocol

from gpu_subsetsum.backends.cuda.devices import device_count, device_name
from gpu_subsetsum.batch.results import WorkerDied
from gpu_subsetsum.batch.tasks import Task
from gpu_subsetsum.batch.worker import Done, Share, pack, serve, solve_packed, unpack
from gpu_subsetsum.caching import cached_property
from gpu_subsetsum.model.machine import default_memory_limit, parse_size, usable_cores

Future = Any  # Loky's and Dask's futures agree on all that is used here.


class Pool(Protocol):
    tries: int  # How often a lone task may lose its worker before it is blamed.

    def capacity(self) -> int:
        """How many chunks should be in flight."""

    def has_idle_gpu(self) -> bool:
        """Whether tasks that a worker without a GPU passed on can be submitted now."""

    def submit(self, tasks: Sequence[Task], needs_gpu: bool) -> Future: ...

    def collect(self, future: Future) -> Done:
        """The outcome of a finished future. Raises WorkerDied if there is none."""

    def close(self) -> None: ...


class LocalPool:
    """Each worker is an executor of its own, so that its death touches no other chunk.

    The k-th worker sees only the k-th GPU, and those past the last GPU see none.
    """

    tries = 3

    def __init__(self, workers: int | None, defaults: Mapping[str, Any], memory: object) -> None:
        all_on_cuda = defaults.get("backend") == "cuda"
        self._count = workers or (all_on_cuda and device_count()) or usable_cores()
        limit = default_memory_limit() if memory is None else parse_size(memory)
        self._defaults = defaults
        self._share = Share(max(1, usable_cores() // self._count), max(1, limit // self._count))
        self._executors: dict[int, Any] = {}
        self._busy: dict[Future, int] = {}

    def capacity(self) -> int:
        return self._count

    def has_idle_gpu(self) -> bool:
        return self._idle_slot() < self._gpu_slots

    @cached_property
    def _gpu_slots(self) -> int:
        """With no GPU at all, the first worker says why."""
        return min(self._count, device_count() or 1)

    def _idle_slot(self) -> int:
        return min(set(range(self._count + 1)) - set(self._busy.values()))

    def submit(self, tasks: Sequence[Task], needs_gpu: bool) -> Future:
        import loky

        slot = self._idle_slot()
        if slot not in self._executors:
            self._executors[slot] = loky.ProcessPoolExecutor(
                1, initializer=serve, initargs=(os.getpid(),), env=worker_environment(slot)
            )
        share = replace(self._share, may_pass_on=slot > 0 and not needs_gpu)
        try:
            future = self._executors[slot].submit(solve_packed, pack(tasks), self._defaults, share)
        except BrokenExecutor:  # It died while idle.
            self._retire(slot)
            return self.submit(tasks, needs_gpu)
        self._busy[future] = slot
        return future

    def collect(self, future: Future) -> Done:
        slot = self._busy.pop(future)
        try:
            return unpack(future.result())
        except BrokenExecutor:
            self._retire(slot)
            raise WorkerDied from None

    def _retire(self, slot: int) -> None:
        self._executors.pop(slot).shutdown(kill_workers=slot in self._busy.values())

    def close(self) -> None:
        for slot in list(self._executors):
            self._retire(slot)


def worker_environment(slot: int) -> dict[str, str]:
    return {
        "CUDA_VISIBLE_DEVICES": device_name(slot),
        # No solver calls BLAS, whose idle threads would only compete with the other workers.
        "OPENBLAS_NUM_THREADS": "1",
        # loky would take the loading of CuPy or Numba for a leak, and restart the worker.
        "LOKY_MAX_MEMORY_LEAK_SIZE": "1e18",
    }
