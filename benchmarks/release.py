"""Version 1.0.0 as a rival. It comes from the git history, so it needs a clone."""

import io
import os
import pickle
import subprocess
import tarfile
import tempfile
from functools import cache
from pathlib import Path
from typing import Any

from benchmarks.measure import python
from benchmarks.model import NOT_INSTALLED, Seconds

NAME, _COMMIT = "1.0.0", "5248c97"
_TIMING = """
import pickle, statistics, sys, time
import gpu_subsetsum
name, arguments, options = pickle.load(sys.stdin.buffer)
times = []
while len(times) < 2 and sum(times) < 10 or sum(times) < 2:
    started = time.perf_counter()
    getattr(gpu_subsetsum, name)(*arguments, backend="cpu", **options)
    times.append(time.perf_counter() - started)
print(statistics.fmean(times[len(times) // 2 :]))  # Kernels load once work adds up.
"""


@cache
def _unpacked() -> tempfile.TemporaryDirectory[str] | None:
    command = ["git", "-C", str(Path(__file__).parent.parent), "archive", _COMMIT]
    try:
        archive = subprocess.run(command, capture_output=True, check=True).stdout
    except (OSError, subprocess.CalledProcessError):
        return None
    folder = tempfile.TemporaryDirectory()
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder.name, filter="data")
    return folder


def import_path() -> str | None:
    folder = _unpacked()
    return os.pathsep.join([folder.name, os.path.join(folder.name, "kernels")]) if folder else None


def warm_call(name: str, *arguments: Any, path: str | None = None, **options: Any) -> float:
    """An entry point's seconds in a new process: this version's, or the one on `path`."""
    return float(python("-c", _TIMING, path=path, given=pickle.dumps((name, arguments, options))))


def released_call(name: str, *arguments: Any, **options: Any) -> Seconds:
    path = import_path()
    return warm_call(name, *arguments, path=path, **options) if path else NOT_INSTALLED
