"""Real worker processes and a real Dask cluster."""

import os
import signal
import subprocess
import sys
from collections import Counter
from decimal import Decimal
from pathlib import Path

import numpy as np
import psutil
import pytest

from gpu_subsetsum import solve_many
from tests.batch.command import batch, is_gone, saved, tiny, wait_until, write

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
    assert len(drawn) < 1500 + 1100
    workers = [p for p in set(psutil.Process().children()) - before if "Loky" in str(p.cmdline())]
    results.close()
    assert len(workers) == 2
    wait_until(lambda: all(map(is_gone, workers)))


@pytest.fixture
def scheduler(tmp_path):
    """A real scheduler and two worker processes on loopback."""
    distributed = pytest.importorskip("distributed")
    dask, file = [sys.executable, "-m", "dask"], tmp_path / "scheduler.json"
    common = ["--host", "127.0.0.1", "--scheduler-file", file, "--no-dashboard"]
    common += ["--dashboard-address", "127.0.0.1:0"]
    environment = os.environ | {"DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES": "1"}
    commands = [["scheduler", "--port", "0"], ["worker", "--nworkers", "2", "--nthreads", "1"]]
    processes = [
        subprocess.Popen([*dask, *own, *common], env=environment, start_new_session=True)
        for own in commands
    ]
    try:
        with distributed.Client(scheduler_file=str(file), timeout=90) as client:
            client.wait_for_workers(2, timeout=90)
            yield client
    finally:
        for process in processes:
            os.killpg(process.pid, signal.SIGKILL)
            process.wait()


def test_on_a_dask_cluster(scheduler):
    Path("items.txt").write_text("1 2 4")
    write([*tiny(300), {"id": "file", "file": "items.txt", "target": 6}, "junk"])
    assert "301 solved" in batch(f"--scheduler {scheduler.scheduler.address}", code=1)
    assert len(saved()) == 302 and saved()["file"]["total"] == 6
    assert_killers_cost_nothing(client=scheduler)
    assert scheduler.status == "running"
