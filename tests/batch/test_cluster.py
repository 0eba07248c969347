"""A real Dask scheduler and workers on loopback."""

import os
import signal
import subprocess
import sys
import warnings
from pathlib import Path

import pytest

from gpu_subsetsum import BackendError, solve_many
from tests.batch.command import batch, saved, tiny, write
from tests.batch.test_pools import assert_killers_cost_nothing

pytestmark = pytest.mark.skipif(os.name != "posix", reason="uses POSIX signals")
MISSING, OLDER = "raise ModuleNotFoundError('no such module')", "__version__ = '0.9'"


class Cluster:
    def __init__(self, folder):
        self.folder, self.file, self.processes = folder, folder / "scheduler.json", []

    def start(self, *command, package=None):
        """`package` is the source of a module that hides the real package."""
        environment = os.environ | {"DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES": "1"}
        if package:
            (hiding := self.folder / f"path-{len(self.processes)}").mkdir()
            (hiding / "gpu_subsetsum.py").write_text(package)
            environment["PYTHONPATH"] = str(hiding)
        common = ["--host", "127.0.0.1", "--scheduler-file", self.file, "--no-dashboard"]
        command = [sys.executable, "-m", "dask", *command, *common]
        command += ["--dashboard-address", "127.0.0.1:0"]
        self.processes.append(subprocess.Popen(command, env=environment, start_new_session=True))

    def add_workers(self, count=1, package=None):
        expected = len(self.client.nthreads()) + count
        self.start("worker", "--nworkers", str(count), "--nthreads", "1", package=package)
        self.client.wait_for_workers(expected, timeout=90)


@pytest.fixture
def cluster(tmp_path):
    """Its scheduler lacks the package, and it has no workers yet."""
    distributed, cluster = pytest.importorskip("distributed"), Cluster(tmp_path)
    try:
        cluster.start("scheduler", "--port", "0", package=MISSING)
        with distributed.Client(scheduler_file=str(cluster.file), timeout=90) as cluster.client:
            yield cluster
    finally:
        for process in cluster.processes:
            os.killpg(process.pid, signal.SIGKILL)
            process.wait()


@pytest.mark.filterwarnings("ignore:waiting for a Dask worker")  # Both may be dead at once.
def test_a_batch_runs_and_survives_its_workers(cluster):
    cluster.add_workers(2)
    Path("items.txt").write_text("1 2 4")
    write([*tiny(300), {"id": "file", "file": "items.txt", "target": 6}, "junk"])
    assert "301 solved" in batch(f"--scheduler {cluster.client.scheduler.address}", code=1)
    assert len(saved()) == 302 and saved()["file"]["total"] == 6
    assert_killers_cost_nothing(client=cluster.client)
    assert cluster.client.status == "running"


def test_unfit_workers_are_named_and_left_running(cluster):
    cluster.add_workers(package=MISSING)
    with pytest.raises(BackendError, match=r"no Dask worker .* cannot import gpu_subsetsum"):
        list(solve_many(tiny(5), client=cluster.client))
    cluster.add_workers()
    with pytest.warns(RuntimeWarning, match="gets no work: it cannot import"):
        assert len(list(solve_many(tiny(50), client=cluster.client))) == 50
    assert len(cluster.client.nthreads()) == 2


def test_a_batch_says_that_it_waits_and_checks_the_workers_that_join(cluster):
    said = []

    def join_when_told(message, *_, **__):
        said.append(str(message))
        if len(said) <= 2:
            cluster.add_workers(package=OLDER if len(said) == 1 else None)

    with warnings.catch_warnings(action="always", category=RuntimeWarning):
        warnings.showwarning = join_when_told
        results = list(solve_many(tiny(50), client=cluster.client))
    assert [result["status"] for result in results] == ["optimal"] * 50
    assert "waiting for a Dask worker" in said[0] and "has version 0.9" in said[1]
    assert len(cluster.client.nthreads()) == 2
