"""Feed tasks to a pool in chunks, with bounded work in flight, and survive dying workers."""

import itertools
import queue
import time
from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

from gpu_subsetsum.batch.pools import Future, Pool
from gpu_subsetsum.batch.results import Result, WorkerDied, error_result
from gpu_subsetsum.batch.tasks import Task
from gpu_subsetsum.batch.worker import CHUNK_SECONDS
from gpu_subsetsum.errors import InputError

_MAX_CHUNK_TASKS = 2048
_MAX_CHUNK_BYTES = 1 << 20
_RESIZE_SECONDS = 2.0  # A cluster may grow or shrink.


class _Chunk(NamedTuple):
    tasks: list[Task]
    deaths: int = 0
    needs_gpu: bool = False


class Dispatcher:
    def __init__(self, tasks: Iterator[Task], pool: Pool) -> None:
        self._tasks, self._pool = tasks, pool
        self._waiting: deque[Task] = deque()
        self._suspects: deque[_Chunk] = deque()  # One task each.
        self._for_gpu: deque[Task] = deque()  # Passed on by workers that have none.
        self._running: dict[Future, _Chunk] = {}
        self._finished: queue.SimpleQueue[Future] = queue.SimpleQueue()
        self._chunk_tasks = 1

    def results(self) -> Iterator[list[Result]]:
        capacity, sized = self._pool.capacity(), time.monotonic()
        while True:
            if time.monotonic() - sized > _RESIZE_SECONDS:
                capacity, sized = self._pool.capacity(), time.monotonic()
            while self._has_room(capacity) and (chunk := self._next_chunk()).tasks:
                if fault := chunk.tasks[0].fault:
                    yield [error_result(chunk.tasks[0], InputError(fault))]
                    continue
                future = self._pool.submit(chunk.tasks, chunk.needs_gpu)
                self._running[future] = chunk
                future.add_done_callback(self._finished.put)
            self._read_ahead()
            if not (self._running or self._waiting or self._suspects or self._for_gpu):
                return
            try:
                future = self._finished.get(timeout=0.5)
            except queue.Empty:
                continue
            yield self._outcome(future, self._running.pop(future))

    def _has_room(self, capacity: int) -> bool:
        """A last try has the pool to itself, so that no task is blamed for another's kill."""
        in_play = [*self._running.values(), *itertools.islice(self._suspects, 1)]
        last_try = any(chunk.deaths == self._pool.tries - 1 for chunk in in_play)
        return len(self._running) < (1 if last_try else capacity)

    def _read_ahead(self) -> None:
        """Have the next chunk ready while the workers are busy."""
        if len(self._waiting) >= self._chunk_tasks or len(self._for_gpu) >= _MAX_CHUNK_TASKS:
            return
        size = sum(task.size for task in itertools.chain(self._waiting, self._for_gpu))
        while len(self._waiting) < self._chunk_tasks and size < _MAX_CHUNK_BYTES:
            if (task := next(self._tasks, None)) is None:
                return
            self._waiting.append(task)
            size += task.size

    def _next_chunk(self) -> _Chunk:
        """A task that is already known to be bad makes a chunk of its own."""
        if self._suspects:
            can_run = not self._suspects[0].needs_gpu or self._pool.has_idle_gpu()
            return self._suspects.popleft() if can_run else _Chunk([])
        if self._for_gpu and self._pool.has_idle_gpu():
            return _Chunk([self._for_gpu.popleft()], needs_gpu=True)
        self._read_ahead()
        tasks = [self._waiting.popleft()] if self._waiting else []
        while self._waiting and len(tasks) < self._chunk_tasks:
            if tasks[0].fault or self._waiting[0].fault:
                break
            tasks.append(self._waiting.popleft())
        return _Chunk(tasks)

    def _outcome(self, future: Future, chunk: _Chunk) -> list[Result]:
        try:
            results, seconds = self._pool.collect(future)
        except WorkerDied:
            deaths = chunk.deaths + (len(chunk.tasks) == 1)
            if deaths < self._pool.tries:
                self._suspects.extend(
                    _Chunk([task], deaths, chunk.needs_gpu) for task in chunk.tasks
                )
                return []
            cause = "its worker died on every try, perhaps for lack of memory"
            return [error_result(chunk.tasks[0], WorkerDied(cause))]
        self._waiting.extendleft(reversed(chunk.tasks[len(results) :]))
        fitting = int(CHUNK_SECONDS / 2 * len(results) / max(seconds, 1e-6))
        fitting = fitting if len(results) == len(chunk.tasks) else 1
        self._chunk_tasks = max(1, min(fitting, 4 * self._chunk_tasks, _MAX_CHUNK_TASKS))
        self._for_gpu.extend(
            t for t, result in zip(chunk.tasks, results, strict=False) if not result
        )
        return [result for result in results if result]
