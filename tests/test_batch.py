"""Batches, with real worker processes, and the faults that they must survive."""

import gzip
import json
import os
import re
import shutil
import signal
import subprocess
import sys
import time
from collections import Counter
from decimal import Decimal
from pathlib import Path

import numpy as np
import psutil
import pytest
from click.testing import CliRunner

from gpu_subsetsum import InputError, solve_many
from gpu_subsetsum.cli import main
from gpu_subsetsum.generators import generate

pytestmark = pytest.mark.skipif(os.name != "posix", reason="uses POSIX signals")
COMMAND = [sys.executable, "-m", "gpu_subsetsum", "batch", "in.jsonl", "-o", "out.jsonl"]


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def tiny(count):
    return [{"id": k, "items": [3, 5, 9 + k], "target": 12 + k} for k in range(count)]


def slow(count, seconds=0.15):
    case = vars(generate("uniform", 90, bits=90, eps=0))
    return [case | {"id": f"slow-{k}", "time_limit": seconds} for k in range(count)]


def write(instances):
    lines = (line if isinstance(line, str) else json.dumps(line) for line in instances)
    Path("in.jsonl").write_text("".join(f"{line}\n" for line in lines))


def batch(flags="", code=0, source="in.jsonl"):
    command = f"batch {source} -o out.jsonl --backend cpu {flags}".split()
    result = CliRunner().invoke(main, command, catch_exceptions=False)
    assert result.exit_code == code, result.output
    assert not result.stdout
    return result.stderr


def saved():
    lines = Path("out.jsonl").read_text().splitlines()
    results = {(r := json.loads(line, parse_float=Decimal))["id"]: r for line in lines}
    assert len(results) == len(lines), "an id has two results"
    return results


def wait_until(condition):
    deadline = time.monotonic() + 90
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def lines_written():
    return Path("out.jsonl").read_bytes().count(b"\n") if Path("out.jsonl").exists() else 0


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_lines_of_every_kind():
    Path("rows.csv").write_text("name;cost\na;1,50\nb;2,25\n")
    write(
        [
            {"id": "big", "items": [10**40 + 1, 5], "target": 10**41, "optimum": 1, "batch": [7]},
            '{"id": "cents", "items": [0.1, 0.20000000000000000001], "target": 1, "optimum": 0.30}',
            {"id": "split", "problem": "partition", "items": [1, 2, 4], "target": 3},
            {"id": 7, "problem": "unbounded", "items": [6, 9], "target": 20, "mode": "at_least"},
            {"id": "file", "file": "rows.csv", "target": "3,75"},
            "",
            {"items": [2], "counts": [9]},
        ]
    )
    assert "6 solved, 6 optimal, 0 stopped at a limit, 0 failed" in batch("--target 7")
    results = saved()
    totals = [results[name]["total"] for name in ("big", "cents", "split", 7, "file", "line 7")]
    assert totals == [10**40 + 6, "0.30000000000000000001", 3, 21, "3.75", 6]
    assert (results["big"]["optimum"], results["big"]["extra"]) == (1, {"batch": [7]})
    assert str(results["cents"]["optimum"]) == "0.30" and results["split"]["rest"] == [2]
    assert all(result["format_version"] == 1 for result in results.values())


def test_a_bad_instance_fails_alone():
    hard = vars(generate("split", 40, bits=50, eps=1e-9)) | {"method": "smooth"}
    faults = {
        "line 1": ('{"id": "torn", "items": [1', "invalid JSON"),
        "line 2": ("[1, 2]", "must be an object"),
        "a": ({"id": "a", "file": "nowhere.txt", "target": 1}, "cannot read"),
        "b": ({"id": "b", "items": [1], "target": 1, "epss": 0.1}, "did you mean 'eps'"),
        "c": ({"id": "c", "items": [1], "target": 1, "eps": "x"}, "eps must be"),
        "d": ({"id": "d", "items": [1]}, "no target"),
        "e": (hard | {"id": "e", "memory_limit": "9MiB"}, "would fit"),
        "f": ({"id": "f", "items": [1], "problem": "knapsack"}, "problem must be"),
        "line 9": ({"id": "a", "items": [1], "target": 1}, "duplicate id 'a'.*line 3"),
    }
    write([*(line for line, _ in faults.values()), *tiny(3)])
    assert "3 solved, 3 optimal, 0 stopped at a limit, 9 failed" in batch(code=1)
    results = saved()
    for name, (_, cause) in faults.items():
        assert results[name]["status"] == "error"
        assert re.search(cause, results[name]["error"])
    assert "9 failed" in batch(code=1) and len(saved()) == 12
    write(tiny(3))
    batch()
    assert set(saved()) == {0, 1, 2}


def test_a_folder_and_a_packed_input():
    Path("all/deep").mkdir(parents=True)
    Path("all/a.kp").write_text("2\n9\n3 3\n7 7\n")
    Path("all/deep/b.ukp").write_text("n: 1\nc: 9\nbegin data\n4 4\nend data\n")
    Path("all/.hidden").write_text("junk")
    batch(source="all")
    assert {name: r["total"] for name, r in saved().items()} == {"a.kp": 7, "deep/b.ukp": 8}
    Path("in.gz").write_bytes(gzip.compress(json.dumps(tiny(1)[0]).encode("utf-16")))
    batch(source="in.gz")
    assert saved()[0]["total"] == 12


def test_only_what_changed_is_solved_again():
    Path("items.txt").write_text("1 2")
    instances = [*tiny(3), {"id": "file", "file": "items.txt", "target": 9, "eps": 0}]
    write(instances)
    batch()
    before = Path("out.jsonl").read_bytes()
    assert "(4 from an earlier run)" in batch("--eps 1e-6 --workers 1")
    assert Path("out.jsonl").read_bytes() == before
    instances[1]["target"] = 8
    write(instances)
    Path("items.txt").write_text("1 2 4")
    assert "(2 from an earlier run)" in batch()
    assert (saved()[1]["total"], saved()["file"]["total"]) == (8, 7)
    assert "(1 from an earlier run)" in batch("--exact")


def test_results_saved_in_each_format_version_still_resume():
    shutil.copy(Path(__file__).parent / "saved/batch-1.jsonl", "out.jsonl")
    write(tiny(3))
    assert "(2 from an earlier run)" in batch() and len(saved()) == 3


@pytest.mark.parametrize("kept", [0, 9, 60, -30, -1])
def test_a_torn_last_line_is_dropped(kept):
    write(tiny(2))
    batch("--workers 1")
    Path("out.jsonl").write_bytes(Path("out.jsonl").read_bytes()[:kept])
    batch("--workers 1")
    assert set(saved()) == {0, 1}


@pytest.mark.parametrize("content", ["notes", "a,b\n1,2\n", '{"id": 1, "status": "optimal"}\n'])
def test_a_file_that_is_not_ours_is_left_alone(content):
    write(tiny(1))
    Path("out.jsonl").write_text(content)
    assert "not the output of a batch" in batch(code=2)
    assert Path("out.jsonl").read_text() == content
    assert "is the input" in batch(code=2, source="out.jsonl")


@pytest.mark.parametrize("stop", [signal.SIGKILL, signal.SIGINT])
def test_a_stopped_batch_resumes_and_leaves_no_worker(stop):
    write([*tiny(5), *slow(2, seconds=600)])
    process = subprocess.Popen(
        [*COMMAND, "--backend", "cpu"],
        start_new_session=True,
        # A shell's background job ignores Ctrl-C, and passes that on.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    try:
        wait_until(lambda: lines_written() >= 3)
        assert "another run is writing" in batch(code=2)
        workers = psutil.Process(process.pid).children(recursive=True)
        (os.killpg if stop == signal.SIGINT else os.kill)(process.pid, stop)
        assert process.wait(60) == (130 if stop == signal.SIGINT else -9)
        wait_until(lambda: all(map(is_gone, workers)))
    finally:
        process.kill()
    finished = Path("out.jsonl").read_bytes()
    write([*tiny(5), *slow(2)])
    assert "2 stopped at a limit" in batch(code=3)
    assert len(saved()) == 7 and Path("out.jsonl").read_bytes().startswith(finished)


def test_a_full_disk_loses_nothing():
    import resource

    write(tiny(200))

    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))

    full = subprocess.run(
        [*COMMAND, "--backend", "cpu"], preexec_fn=small_disk, capture_output=True
    )
    assert full.returncode == 3 and b"the same command resumes" in full.stderr
    assert b"Traceback" not in full.stderr
    finished = lines_written()
    assert f"({finished} from an earlier run)" in batch() and 0 < finished < len(saved()) == 200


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


@pytest.mark.parametrize("bad", [{"epss": 1}, {"colour": 1}, {"eps": 2}, {"workers": 0}])
def test_bad_defaults_are_refused_at_once(bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        solve_many([], **bad)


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
