"""One solve's clock, memory allowance, threads and counters."""

import logging
import math
import time
from collections import Counter, deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeVar

from gpu_subsetsum.caching import cached_property
from gpu_subsetsum.errors import LimitError
from gpu_subsetsum.model.machine import default_memory_limit, format_size, parse_size, usable_cores
from gpu_subsetsum.model.options import Options, Progress

if TYPE_CHECKING:
    from concurrent.futures import ThreadPoolExecutor

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")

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
ENDLESS_WORK = 1800.0  # An exact method that needs longer counts as one that cannot finish.


class Interrupted(Exception):
    """Unwinds a method to the place that holds the best answer so far."""


class OutOfReach(Exception):
    """A method cannot deliver this tolerance here. `slack` is an absolute one that it could."""

    def __init__(self, reason: str, slack: int | None = None) -> None:
        super().__init__(reason)
        self.slack = slack

    def scaled(self, factor: int) -> "OutOfReach":
        """The same refusal for numbers that are `factor` times as large."""
        return OutOfReach(str(self), None if self.slack is None else (self.slack + 1) * factor)

    def as_limit_error(self, scale: int) -> LimitError:
        """The error for the caller, whose slack is `eps` times `scale`."""
        exponent = 0
        if self.slack is not None:
            exponent = math.ceil(math.log10(self.slack + 1) - math.log10(max(1, scale)))
        if exponent >= 0:
            return LimitError(f"{self}; raise the limit")
        eps = float(f"1e{max(exponent, -300)}")
        return LimitError(f"{self}; eps={eps:g} would fit", eps)


@dataclass
class DeviceUse:
    """What one solve has asked of the GPU. Only the backends' placement rule writes it."""

    backend: str = "cpu"  # Where the latest work that could go to a device ran.
    cpu_work: float = 0.0  # What all such work so far would have cost on the CPU.
    calls: int = 0
    is_full: bool = False


class SolveContext:
    """The state that all stages of one call share. Nothing in it is shared between calls."""

    def __init__(self, options: Options | None = None, started: float | None = None) -> None:
        self.options = options or Options()
        self.counts = Counter(dict.fromkeys(COUNTERS, 0))
        self.seconds: dict[str, float] = {}
        self.device = DeviceUse()
        self.timed_out = False
        self.allowance = math.inf  # Counted seconds that are left to spend.
        self.horizon = ENDLESS_WORK
        self.fraction: float | None = None
        self._started = self._reported = self._stage_started = started or time.perf_counter()
        limit = self.options.time_limit
        self.deadline = math.inf if limit is None else self._started + float(limit)
        self._stage = "prepare"

    @cached_property
    def memory_limit(self) -> int:
        given = self.options.memory_limit
        return default_memory_limit() if given is None else parse_size(given)

    @cached_property
    def threads(self) -> int:
        return int(self.options.threads or usable_cores())

    @property
    def work_left(self) -> float:
        return self.allowance

    @property
    def seconds_left(self) -> float:
        return self.deadline - time.perf_counter()

    def fits(self, size: float) -> bool:
        if self.options.memory_limit is None and size <= _ALWAYS_FREE_BYTES:
            return True
        return size <= self.memory_limit

    def shortage(self, what: str, size: float) -> str:
        limit = format_size(self.memory_limit)
        return f"{what} needs {format_size(size)} of memory, and the limit is {limit}"

    def check(self) -> None:
        """Call between pieces of work, each well under a second: Ctrl-C also lands there."""
        now = time.perf_counter()
        if now >= self.deadline:
            raise Interrupted
        if self.options.progress and now - self._reported >= _REPORT_SECONDS:
            self._reported = now
            self.options.progress(Progress(self._stage, self.fraction, now - self._started))

    def spend(self, seconds: float) -> None:
        """Call before work of so many estimated seconds."""
        if seconds > self.allowance:
            raise Interrupted
        self.allowance -= seconds
        self.check()

    @contextmanager
    def within(self, seconds: float) -> Iterator[None]:
        """Try something for so much counted work. To fall short of it is no error, and no limit."""
        outer, timed_out, granted = self.allowance, self.timed_out, min(seconds, self.allowance)
        self.allowance = granted
        try:
            with suppress(Interrupted, OutOfReach, LimitError):
                yield
        finally:
            self.allowance = outer - (granted - self.allowance) if granted < math.inf else outer
            self.timed_out = timed_out or time.perf_counter() >= self.deadline

    @contextmanager
    def stage(self, name: str) -> Iterator[None]:
        """Time a stage. An inner stage's seconds do not count toward the outer one."""
        outer = self._stage, self.fraction
        self._switch(name, None)
        try:
            yield
        finally:
            self._switch(*outer)

    def _switch(self, name: str, fraction: float | None) -> None:
        now = time.perf_counter()
        self.seconds[self._stage] = self.seconds.get(self._stage, 0.0) + now - self._stage_started
        self._stage, self._stage_started, self.fraction = name, now, fraction

    @cached_property
    def _helpers(self) -> "ThreadPoolExecutor":
        """Its threads end when the run is dropped."""
        from concurrent.futures import ThreadPoolExecutor

        return ThreadPoolExecutor(self.threads - 1)

    def in_parallel(
        self,
        work: Callable[[Task], Outcome],
        tasks: Sequence[Task],
        room: int = 0,
        threaded: bool = True,
    ) -> list[Outcome]:
        """Do short tasks that release the GIL, as many at a time as threads and memory allow.

        Each task takes `room` bytes while it runs. This thread works too, and heeds the limits.
        """
        workers = min(self.threads, len(tasks)) if threaded and len(tasks) > 1 else 1
        while workers > 1 and not self.fits(2 * workers * room):
            workers -= 1
        outcomes: list[Any] = [None] * len(tasks)
        waiting = deque(enumerate(tasks))

        def serve(pause: Callable[[], None]) -> None:
            while True:
                try:
                    number, task = waiting.popleft()
                except IndexError:
                    return
                outcomes[number] = work(task)
                pause()

        helping = [self._helpers.submit(serve, lambda: None) for _ in range(workers - 1)]
        try:
            serve(self.check)
        finally:
            waiting.clear()
            for helper in helping:
                if not helper.cancel():
                    helper.result()
        return outcomes

    def lift_limits(self) -> None:
        """An oracle that outlives its call must not time out or report progress."""
        self.deadline = self._reported = math.inf

    def finish(self) -> dict[str, Any]:
        """Stop the clock and return the statistics."""
        self._switch(self._stage, None)
        total = time.perf_counter() - self._started
        if self.options.progress:
            self.options.progress(Progress("done", 1.0, total))
        return {**self.counts, "seconds": {**self.seconds, "total": total}}
