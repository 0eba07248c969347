"""Clocks, peak memory, and a process of its own for whatever must be measured cold or cut off."""

import multiprocessing
import re
import statistics
import sys
import time
from collections.abc import Callable
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, TypeVar

Outcome = TypeVar("Outcome")

_START_SECONDS = 120.0


def clocked(work: Callable[[], Outcome]) -> tuple[float, Outcome]:
    """Work on a GPU is waited for, so that its time counts."""
    started = time.perf_counter()
    outcome = work()
    if "gpu_subsetsum.backends.cuda" in sys.modules:
        sys.modules["cupy"].cuda.runtime.deviceSynchronize()
    return time.perf_counter() - started, outcome


def warm_seconds(*works: Callable[[], object], repeats: int = 5) -> list[float]:
    """The median time of each, after one run to warm up. They take turns to share the noise."""
    times = [[clocked(work)[0] for work in works] for _ in range(repeats + 1)]
    return [statistics.median(column) for column in zip(*times[1:], strict=True)]


def peak_mib() -> float:
    """This process's greatest resident size."""
    status = Path("/proc/self/status")
    if status.exists() and (found := re.search(r"VmHWM:\s*(\d+)", status.read_text())):
        return int(found[1]) / 1024
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2 ** (
        20 if sys.platform == "darwin" else 10
    )


def isolated(work: Callable[..., Outcome], *arguments: Any, limit: float | None = None) -> Outcome:
    """Run in a new process. Raises TimeoutError past the limit, and whatever the work raises."""
    context = multiprocessing.get_context("spawn")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=_serve, args=(sender, work, arguments))
    process.start()
    sender.close()
    try:
        for seconds in (_START_SECONDS, limit):
            if not receiver.poll(seconds):
                raise TimeoutError
            outcome = receiver.recv()
    except EOFError:
        raise ChildProcessError("the process died") from None
    finally:
        process.kill()
        process.join()
    if isinstance(outcome, Exception):
        raise outcome
    return outcome  # type: ignore[no-any-return]


def _serve(sender: Connection, work: Callable[..., object], arguments: tuple[Any, ...]) -> None:
    sender.send("started")
    try:
        sender.send(work(*arguments))
    except Exception as error:
        sender.send(error)
