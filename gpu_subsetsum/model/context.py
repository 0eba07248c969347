"""One solve's limits, threads and statistics.

The limits are scopes. Those of the options hold from the start until `finish`. A work budget holds
inside its `with` block, and only narrows the one around it. Nothing else changes a limit.
"""

import logging
import math
import sys
import time
from collections import Counter, deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeVar

from gpu_subsetsum.caching import cached_property
from gpu_subsetsum.errors import LimitError
from gpu_subsetsum.model.machine import default_memory_limit, format_size, parse_size, usable_cores
from gpu_subsetsum.model.options import Options, Progress

if TYPE_CHECKING:
    from concurrent.futures import ThreadPoolExecutor

Job = TypeVar("Job")
Result = TypeVar("Result")

log = logging.getLogger("gpu_subsetsum")

COUNTERS = (
    "groups",
    "smooth_items",
    "dense_items",
    "plain_items",
    "fft_cells",
    "bitset_words",
    "interval_steps",
    "pair_sums",
)
_ALWAYS_FREE_BYTES = 32 << 20  # Too little to be worth asking the system about.
_REPORT_SECONDS = 0.1
# Without a time limit, an exact method that needs more work counts as one that cannot finish.
HORIZON = 1800.0
DRIVER_HORIZON = 60.0  # A driver makes many solves, so each must be in nearer sight.


class Interrupted(Exception):
    """The deadline has passed or the caller has cancelled. `Task.run` turns it into `CutShort`."""


class OutOfReach(Exception):
    """A method cannot deliver this tolerance here. `slack` is an absolute one that it could."""

    def __init__(
        self, reason: str, slack: int | None = None, advice: str = "raise the limit"
    ) -> None:
        super().__init__(reason)
        self.slack, self.advice = slack, advice

    def scaled(self, factor: int) -> "OutOfReach":
        """The same refusal for numbers that are `factor` times as large."""
        slack = None if self.slack is None else (self.slack + 1) * factor
        return OutOfReach(str(self), slack, self.advice)

    def as_limit_error(self, scale: int) -> LimitError:
        """The error for the caller, whose slack is `eps` times `scale`."""
        exponent = 0
        if self.slack is not None:
            exponent = math.ceil(math.log10(self.slack + 1) - math.log10(max(1, scale)))
        if exponent >= 0:
            return LimitError(f"{self}; {self.advice}")
        eps = float(f"1e{max(exponent, -300)}")
        return LimitError(f"{self}; eps={eps:g} would fit", eps)


@dataclass
class DeviceUse:
    """What one solve has asked of the GPU. Only the backends write it."""

    backend: str = "cpu"  # Where the latest work that could go to a device ran.
    cpu_work: float = 0.0  # What all such work so far would have cost on the CPU.
    calls: int = 0
    is_full: bool = False
    number: int | None = None  # The CUDA device that holds this solve's arrays.


@dataclass(frozen=True)
class TreeReport:
    """The latest sumset tree. Its `levels` count their "error" in the question's integer units."""

    levels: list[dict[str, Any]]
    smoothness: int | None

    def as_stats(self, denominator: int) -> dict[str, Any]:
        def amount(units: int) -> float | None:
            if units // denominator > sys.float_info.max:
                return None
            return units if denominator == 1 else units / denominator

        levels = [level | {"error": amount(level["error"])} for level in self.levels]
        return {"levels": levels, "smoothness": self.smoothness}


class _Stage:
    """Entered at every step of a portfolio, where `contextmanager` would be too slow."""

    __slots__ = ("_name", "_outer", "_switch")

    def __init__(
        self,
        switch: Callable[[str, float | None], None],
        name: str,
        outer: tuple[str, float | None],
    ) -> None:
        self._switch, self._name, self._outer = switch, name, outer

    def __enter__(self) -> None:
        self._switch(self._name, None)

    def __exit__(self, *_: object) -> None:
        self._switch(*self._outer)


class SolveContext:
    """The state that all stages of one call share. Nothing in it is shared between calls."""

    def __init__(
        self, options: Options | None = None, started: float | None = None, horizon: float = HORIZON
    ) -> None:
        self.options = options or Options()
        self.counts = Counter(dict.fromkeys(COUNTERS, 0))
        self.device = DeviceUse()
        self.tree: TreeReport | None = None
        self.fraction: float | None = None  # How much of the current stage is done.
        self._seconds: dict[str, float] = {}
        self._stage = "prepare"
        self._started = self._reported = self._stage_started = started or time.perf_counter()
        limit = self.options.time_limit
        self._deadline = math.inf if limit is None else self._started + float(limit)
        self._horizon = horizon if limit is None else HORIZON
        self._work_left = math.inf
        self._is_finished = False

    @cached_property
    def memory_limit(self) -> int:
        given = self.options.memory_limit
        return default_memory_limit() if given is None else parse_size(given)

    @cached_property
    def threads(self) -> int:
        return int(self.options.threads or usable_cores())

    @property
    def horizon(self) -> float:
        return self._horizon

    @property
    def work_left(self) -> float:
        """What the innermost budget leaves after the current step."""
        return self._work_left

    @property
    def seconds_left(self) -> float:
        return self._deadline - time.perf_counter()

    @property
    def is_limited(self) -> bool:
        """Whether the caller has set a time limit, or has cancelled."""
        cancel = self.options.cancel
        return self.options.time_limit is not None or (cancel is not None and cancel.is_set())

    def patience(self, work: float) -> float:
        """A budget for work that may never end. A caller who set a time limit chose another."""
        return work if self.options.time_limit is None else math.inf

    @contextmanager
    def budget(self, work: float) -> Iterator[None]:
        """`Task` enters this around each step. A generator must not yield inside it."""
        outer = self._work_left
        self._work_left = min(outer, work)
        try:
            yield
        finally:
            self._work_left = outer

    def fits(self, size: float) -> bool:
        if self.options.memory_limit is None and size <= _ALWAYS_FREE_BYTES:
            return True
        return size <= self.memory_limit

    def shortage(self, what: str, size: float) -> str:
        limit = format_size(self.memory_limit)
        return f"{what} needs {format_size(size)} of memory, and the limit is {limit}"

    def check(self) -> None:
        """Call between pieces of work, each well under a second: Ctrl-C also lands there."""
        if self._is_finished:
            return
        options, now = self.options, time.perf_counter()
        if now >= self._deadline or (options.cancel is not None and options.cancel.is_set()):
            raise Interrupted
        if options.progress and now - self._reported >= _REPORT_SECONDS:
            self._reported = now
            options.progress(Progress(self._stage, self.fraction, now - self._started))

    def stage(self, name: str) -> "_Stage":
        """Time a stage, without its inner stages. A generator must not yield inside it."""
        return _Stage(self._switch, name, (self._stage, self.fraction))

    def _switch(self, name: str, fraction: float | None) -> None:
        now = time.perf_counter()
        self._seconds[self._stage] = self._seconds.get(self._stage, 0.0) + now - self._stage_started
        self._stage, self._stage_started, self.fraction = name, now, fraction

    @cached_property
    def _helpers(self) -> "ThreadPoolExecutor":
        """Its threads end when the run is dropped."""
        from concurrent.futures import ThreadPoolExecutor

        return ThreadPoolExecutor(self.threads - 1)

    def in_parallel(
        self,
        work: Callable[[Job], Result],
        jobs: Sequence[Job],
        room: int = 0,
        threaded: bool = True,
    ) -> list[Result]:
        """Do short jobs that release the GIL, as many at a time as threads and memory allow.

        Each job takes `room` bytes while it runs. This thread works too, and heeds the limits.
        """
        workers = min(self.threads, len(jobs)) if threaded and len(jobs) > 1 else 1
        while workers > 1 and not self.fits(2 * workers * room):
            workers -= 1
        results: list[Any] = [None] * len(jobs)
        waiting = deque(enumerate(jobs))

        def serve(pause: Callable[[], None]) -> None:
            while True:
                try:
                    number, job = waiting.popleft()
                except IndexError:
                    return
                results[number] = work(job)
                pause()

        helping = [self._helpers.submit(serve, lambda: None) for _ in range(workers - 1)]
        try:
            serve(self.check)
        finally:
            waiting.clear()
            for helper in helping:
                if not helper.cancel():
                    helper.result()
        return results

    def finish(self, denominator: int = 1) -> dict[str, Any]:
        """End the limits, which an oracle must outlive, and return the statistics.

        So many of the question's integer units make one of the caller's.
        """
        self._is_finished = True
        self._switch(self._stage, None)
        total = time.perf_counter() - self._started
        if self.options.progress:
            self.options.progress(Progress("done", 1.0, total))
        tree = self.tree.as_stats(denominator) if self.tree else {}
        return {**self.counts, **tree, "seconds": {**self._seconds, "total": total}}
