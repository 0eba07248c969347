"""Clocks, peak memory, and a process of its own for whatever must be measured cold or cut off."""

import importlib
import multiprocessing
import os
import re
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, TypeVar

import psutil

from benchmarks.model import NOT_INSTALLED, Seconds
from gpu_subsetsum.model.machine import default_memory_limit

Outcome = TypeVar("Outcome")

_START_SECONDS = 120.0
_LOADING_SECONDS = 3.0  # A rival's imports, which are not timed.


class NoAnswer(Exception):
    """A rival's reason, in a word or two."""


def clocked(work: Callable[[], Outcome]) -> tuple[float, Outcome]:
    """Work on a GPU is waited for, so that its time counts."""
    started = time.perf_counter()
    outcome = work()
    if "gpu_subsetsum.backends.cuda.trees" in sys.modules:
        sys.modules["cupy"].cuda.runtime.deviceSynchronize()
    return time.perf_counter() - started, outcome


def warm_seconds(*works: Callable[[], object], repeats: int = 5) -> list[float]:
    """The median time of each, after one run to warm up. They take turns to share the noise."""
    times = [[clocked(work)[0] for work in works] for _ in range(repeats + 1)]
    return [statistics.median(column) for column in zip(*times[1:], strict=True)]


def steady_seconds(work: Callable[[], object], budget: float = 1.0) -> float:
    """The median of the warm runs that fit the budget. A run past it is not repeated."""
    times = [clocked(work)[0]]
    while sum(times) < budget and len(times) < 2000:
        times.append(clocked(work)[0])
    return statistics.median(times[1:] or times)


def python(*arguments: object, path: str | None = None, given: bytes | None = None) -> bytes:
    """Run a command with its bytecode cached, as an installed package has it."""
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": ""}
    environment |= {"PYTHONPATH": path} if path else {}
    command = [sys.executable, "-P", *map(str, arguments)]
    done = subprocess.run(command, env=environment, input=given, check=True, capture_output=True)
    return done.stdout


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
    """Run in a new process. Raises TimeoutError past the limit, and whatever the work raises.

    Work that needs a time limit also gets a ceiling on memory, where the system has one.
    """
    context = multiprocessing.get_context("spawn")
    receiver, sender = context.Pipe(duplex=False)
    ceiling = None if limit is None else default_memory_limit() // 2
    process = context.Process(target=_serve, args=(sender, work, arguments, ceiling))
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


def rival_seconds(
    work: Callable[..., object], *arguments: Any, limit: float, needs: str = "numpy"
) -> Seconds:
    """Time a rival in a process of its own, once the module that it `needs` is loaded."""
    arguments = work, arguments, needs, limit
    seconds = outcome_of(_time_rival, *arguments, limit=limit + _LOADING_SECONDS)
    return seconds if isinstance(seconds, str) or seconds < limit else "timeout"


def outcome_of(timing: Callable[..., Seconds], *arguments: Any, limit: float) -> Seconds:
    """A rival's seconds, or why there are none. Its faults are findings, and end no run."""
    try:
        return isolated(timing, *arguments, limit=limit)
    except TimeoutError:
        return "timeout"
    except NoAnswer as reason:
        return str(reason)
    except ImportError:
        return NOT_INSTALLED
    except MemoryError:
        return "out of memory"
    except ChildProcessError:
        return "crashed"
    except Exception as error:
        return f"raised {type(error).__name__}"


def _time_rival(
    work: Callable[..., object], arguments: tuple[Any, ...], needs: str, limit: float
) -> float:
    importlib.import_module(needs)
    return steady_seconds(partial(work, *arguments), min(0.5, limit / 4))


def _serve(
    sender: Connection, work: Callable[..., object], arguments: tuple[Any, ...], ceiling: int | None
) -> None:
    if ceiling and hasattr(psutil, "RLIMIT_DATA"):
        psutil.Process().rlimit(psutil.RLIMIT_DATA, (ceiling, ceiling))
    sender.send("started")
    try:
        sender.send(work(*arguments))
    except Exception as error:
        sender.send(error)
