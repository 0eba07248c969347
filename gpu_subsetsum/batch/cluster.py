"""Run chunks on the workers of a Dask cluster.

Dask shuts down a worker that cannot unpickle a task. So a task is a function that travels by value
and holds only bytes: the scheduler needs no package, and a worker checks its own before it loads.
"""

import pickle
import warnings
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import CancelledError
from typing import Any

from gpu_subsetsum.batch.pools import Future
from gpu_subsetsum.batch.results import WorkerDied
from gpu_subsetsum.batch.tasks import Task
from gpu_subsetsum.batch.worker import Done, Share, pack, solve_packed, unpack
from gpu_subsetsum.errors import BackendError
from gpu_subsetsum.model.machine import default_memory_limit, parse_size
from gpu_subsetsum.version import __version__

_CONNECT_SECONDS = 10


class DaskPool:
    tries = 2  # The scheduler retries too, but it blames every task that a dead worker held.

    def __init__(self, client: Any, defaults: Mapping[str, Any], memory: object) -> None:
        self._owns_client = isinstance(client, str)
        self._client = _connect(client) if self._owns_client else client
        self._defaults, self._memory = defaults, None if memory is None else parse_size(memory)
        self._running: set[Future] = set()
        self._faults: dict[str, str | None] = {}  # Of each worker that has been checked.
        self._chosen: list[str] | None = None  # The fit workers, while there are others.
        self._said_waiting = False

    def capacity(self) -> int:
        try:
            threads: dict[str, int] = self._client.nthreads()
            self._check([address for address in threads if address not in self._faults])
        except (OSError, RuntimeError) as error:
            raise _lost(error) from None
        fit = [address for address in threads if not self._faults.get(address)]
        self._chosen = fit if len(fit) < len(threads) else None
        is_waiting = not fit and bool(threads or self._running)
        if is_waiting and not self._said_waiting:
            _warn(f"waiting for a Dask worker that has gpu-subsetsum {__version__} to join")
        self._said_waiting = is_waiting
        # An empty cluster still gets work, since an adaptive one starts workers only then.
        return 2 * sum(threads[address] for address in fit) if threads else 2

    def _check(self, addresses: list[str]) -> None:
        if not addresses:
            return
        faults = self._client.run(_package_check(), workers=addresses, on_error="ignore")
        self._faults |= faults
        for address, fault in faults.items():
            if fault and not self._said_waiting and all(self._faults.values()):
                raise BackendError(
                    f"no Dask worker can run the batch: {address} {fault}. "
                    f"Install gpu-subsetsum {__version__} on every worker"
                )
            if fault:
                _warn(f"the Dask worker {address} gets no work: it {fault}")

    def has_idle_gpu(self) -> bool:
        return True  # Its workers pass nothing on.

    def submit(self, tasks: Sequence[Task], needs_gpu: bool) -> Future:
        job = _guarded(pickle.dumps((_solve, (pack(tasks), self._defaults, self._memory))))
        where = {"workers": self._chosen, "allow_other_workers": True} if self._chosen else {}
        try:
            future = self._client.submit(job, pure=False, **where)
        except Exception as error:  # A closed client raises a bare Exception.
            raise _lost(error) from None
        self._running.add(future)
        return future

    def collect(self, future: Future) -> Done:
        from distributed import KilledWorker

        self._running.discard(future)
        try:
            packed = future.result()
        except KilledWorker:
            raise WorkerDied from None
        except (CancelledError, OSError) as error:
            raise _lost(error) from None
        finally:
            future.release()
        return Done([], 0.0) if packed is None else unpack(packed)

    def close(self) -> None:
        for future in self._running:
            future.release()
        if self._owns_client:
            self._client.close()


def _package_check() -> Callable[[], str | None]:
    wanted = __version__

    def fault() -> str | None:
        try:
            from gpu_subsetsum import __version__ as found
        except Exception as error:  # A broken install fails in many ways.
            return f"cannot import gpu_subsetsum ({error})"
        return None if found == wanted else f"has version {found}, not {wanted}"

    return fault


def _guarded(call: bytes) -> Callable[[], bytes | None]:
    """A worker that is unfit, and joined after the last check, gives None."""
    fault = _package_check()

    def gpu_subsetsum_chunk() -> bytes | None:
        if fault():
            return None
        function, arguments = pickle.loads(call)
        return bytes(function(*arguments))

    return gpu_subsetsum_chunk


def _solve(chunk: bytes, defaults: Mapping[str, Any], memory: int | None) -> bytes:
    """A Dask worker runs a chunk on each of its threads, so each gets one core and its part."""
    from distributed import get_worker

    worker = get_worker()
    # Dask pauses a worker at four fifths of its memory.
    worker_memory = (worker.memory_manager.memory_limit or 0) * 7 // 10 or default_memory_limit()
    return solve_packed(
        chunk,
        defaults,
        Share(1, min(worker_memory, memory or worker_memory) // worker.state.nthreads),
    )


def _warn(message: str) -> None:
    warnings.warn(message, RuntimeWarning, stacklevel=1)


def _lost(error: BaseException) -> BackendError:
    return BackendError(f"lost the Dask scheduler ({error}); the same command resumes the batch")


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise BackendError('a scheduler needs the dask extra: pip install ".[dask]"') from None
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise BackendError(f"cannot reach a Dask scheduler at {address}: {error}") from None
