"""Where chunks run: local processes, or the workers of a Dask cluster."""

import os
from collections.abc import Mapping, Sequence
from concurrent.futures import BrokenExecutor, CancelledError
from typing import Any, Protocol

from gpu_subsetsum.backends.choice import visible_devices
from gpu_subsetsum.batch.results import WorkerDied
from gpu_subsetsum.batch.tasks import Task
from gpu_subsetsum.batch.worker import Done, Share, serve, solve_chunk
from gpu_subsetsum.errors import BackendError
from gpu_subsetsum.model.machine import default_memory_limit, parse_size, usable_cores

Future = Any  # Loky's and Dask's futures agree on all that is used here.

_DASK_WAIT_SECONDS = 10


class Pool(Protocol):
    tries: int  # How often a lone task may lose its worker before it is blamed.

    def capacity(self) -> int:
        """How many chunks should be in flight."""

    def submit(self, tasks: Sequence[Task]) -> Future: ...

    def collect(self, future: Future) -> Done:
        """The outcome of a finished future. Raises WorkerDied if there is none."""

    def close(self) -> None: ...


class LocalPool:
    """Each worker is an executor of its own, so that its death touches no other chunk."""

    tries = 3

    def __init__(self, workers: int | None, defaults: Mapping[str, Any], memory: object) -> None:
        devices = [] if defaults.get("backend") == "cpu" else visible_devices()
        count = workers or len(devices) or usable_cores()
        limit = default_memory_limit() if memory is None else parse_size(memory)
        self._defaults = defaults
        self._share = Share(max(1, usable_cores() // count), max(1, limit // count))
        self._environments = [worker_environment(slot, devices) for slot in range(count)]
        self._executors: dict[int, Any] = {}
        self._busy: dict[Future, int] = {}

    def capacity(self) -> int:
        return len(self._environments)

    def submit(self, tasks: Sequence[Task]) -> Future:
        import loky

        slot = min(set(range(self.capacity())) - set(self._busy.values()))
        if slot not in self._executors:
            self._executors[slot] = loky.ProcessPoolExecutor(
                1, initializer=serve, initargs=(os.getpid(),), env=self._environments[slot]
            )
        try:
            future = self._executors[slot].submit(solve_chunk, tasks, self._defaults, self._share)
        except BrokenExecutor:  # It died while idle.
            self._retire(slot)
            return self.submit(tasks)
        self._busy[future] = slot
        return future

    def collect(self, future: Future) -> Done:
        slot = self._busy.pop(future)
        try:
            done: Done = future.result()
        except BrokenExecutor:
            self._retire(slot)
            raise WorkerDied from None
        return done

    def _retire(self, slot: int) -> None:
        self._executors.pop(slot).shutdown(kill_workers=slot in self._busy.values())

    def close(self) -> None:
        for slot in list(self._executors):
            self._retire(slot)


def worker_environment(slot: int, devices: list[str]) -> dict[str, str]:
    # No solver calls BLAS, whose idle threads would only compete with the other workers.
    environment = {"OPENBLAS_NUM_THREADS": "1"}
    return environment | ({"CUDA_VISIBLE_DEVICES": devices[slot % len(devices)]} if devices else {})


class DaskPool:
    tries = 2  # The scheduler retries too, but it blames every task that a dead worker held.

    def __init__(self, client: Any, defaults: Mapping[str, Any], memory: object) -> None:
        self._owns_client = isinstance(client, str)
        self._client = _connect(client) if self._owns_client else client
        self._defaults, self._memory = defaults, None if memory is None else parse_size(memory)
        self._running: set[Future] = set()

    def capacity(self) -> int:
        try:
            return 2 * max(1, int(sum(self._client.nthreads().values())))
        except (OSError, RuntimeError) as error:
            raise _lost(error) from None

    def submit(self, tasks: Sequence[Task]) -> Future:
        # Dask would walk through a list's every element; a closure stays opaque.
        defaults, memory = self._defaults, self._memory
        try:
            future = self._client.submit(
                lambda: _solve_on_dask(tasks, defaults, memory), pure=False
            )
        except Exception as error:  # A closed client raises a bare Exception.
            raise _lost(error) from None
        self._running.add(future)
        return future

    def collect(self, future: Future) -> Done:
        from distributed import KilledWorker

        self._running.discard(future)
        try:
            done: Done = future.result()
        except KilledWorker:
            raise WorkerDied from None
        except (CancelledError, OSError) as error:
            raise _lost(error) from None
        finally:
            future.release()
        return done

    def close(self) -> None:
        for future in self._running:
            future.release()
        if self._owns_client:
            self._client.close()


def _lost(error: BaseException) -> BackendError:
    return BackendError(f"lost the Dask scheduler ({error}); the same command resumes the batch")


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise BackendError('a scheduler needs the dask extra: pip install ".[dask]"') from None
    try:
        return Client(address, timeout=_DASK_WAIT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise BackendError(f"cannot reach a Dask scheduler at {address}: {error}") from None


def _solve_on_dask(tasks: Sequence[Task], defaults: Mapping[str, Any], memory: int | None) -> Done:
    """A Dask worker runs a chunk on each of its threads, so each gets one core and its part."""
    from distributed import get_worker

    worker = get_worker()
    # Dask pauses a worker at four fifths of its memory.
    own = (worker.memory_manager.memory_limit or 0) * 7 // 10 or default_memory_limit()
    return solve_chunk(tasks, defaults, Share(1, min(own, memory or own) // worker.state.nthreads))
