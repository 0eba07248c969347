"""Real worker processes."""

import os
from collections import Counter
from decimal import Decimal
from pathlib import Path

import numpy as np
import psutil
import pytest

from gpu_subsetsum import solve_many
from tests.batch.command import is_gone, tiny, wait_until

pytestmark = pytest.mark.skipif(os.name != "posix", reason="uses POSIX signals")


class Killer:
    """Items that end the process that unpickles them: always, or only while `mark` is missing."""

    def __init__(self, mark=None):
        self.mark = mark and str(Path(mark).resolve())

    def __reduce__(self):
        spared = f"__import__('os').path.exists({self.mark!r})" if self.mark else "False"
        marking = f"open({self.mark!r}, 'w').close()" if self.mark else "None"
        kill = "__import__('signal').raise_signal(9)"
        return eval, (f"[4, 6] if {spared} else ({marking}, {kill})",)


def assert_killers_cost_nothing(**where):
    killers = [{"id": "once", "items": Killer("mark")}, {"id": "always", "items": Killer()}]
    instances = tiny(60)
    instances[30:30] = killers
    results = list(solve_many(instances, target=10, backend="cpu", **where))
    assert Counter(result["status"] for result in results) == {"optimal": 61, "error": 1}
    by_id = {result["id"]: result for result in results}
    assert by_id["once"]["total"] == 10 and by_id["always"]["error_kind"] == "crash"


def test_a_killed_worker_loses_no_instance():
    assert_killers_cost_nothing(workers=2)


def test_solve_many_streams_and_cleans_up():
    drawn = []

    def endless():
        while True:
            drawn.append(len(drawn))
            yield {
                "items": np.array([0.5, 2.25]),
                "target": Decimal("2.5"),
                "optimum": Decimal("2.25"),
            }

    before = set(psutil.Process().children())
    results = solve_many(endless(), workers=2, backend="cpu")
    first = [next(results) for _ in range(1500)]
    assert (first[0]["total"], first[0]["optimum"]) == ("2.25", Decimal("2.25"))
    assert len(drawn) < 1500 + 4 * 2048  # Two chunks at work, one ready and one being yielded.
    workers = [p for p in set(psutil.Process().children()) - before if "Loky" in str(p.cmdline())]
    results.close()
    assert len(workers) == 2
    wait_until(lambda: all(map(is_gone, workers)))


def test_an_instance_that_needs_a_gpu_reaches_the_worker_that_would_have_it(monkeypatch):
    monkeypatch.setenv("CUDA_VISIBLE_DEVICES", "-1")
    instances = [case | {"backend": ("cpu", "cuda")[case["id"] % 2]} for case in tiny(40)]
    results = {result["id"]: result for result in solve_many(instances, workers=2)}
    assert [results[k].get("error_kind") for k in range(40)] == [None, "backend"] * 20


class Ballast:
    """Items that make the process that unpickles them grow, as loading CuPy does."""

    def __reduce__(self):
        grow = "setattr(__import__('sys'), 'ballast', b'x' * 400_000_000)"
        return eval, (f"({grow}, __import__('time').sleep(1.1), [4, 6])[2]",)


class ProcessId:
    def __reduce__(self):
        return os.getpid, ()


def test_a_worker_that_grows_is_kept():
    heavy = [[1], Ballast(), [2], [3]]
    instances = [{"items": items, "target": 5, "optimum": ProcessId()} for items in heavy]
    assert len({result["optimum"] for result in solve_many(instances, workers=1)}) == 1
