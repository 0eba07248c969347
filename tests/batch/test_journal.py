"""A batch's output survives stops, full disks and changes."""

import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

from tests.batch.command import batch, is_gone, lines_written, saved, slow, tiny, wait_until, write

pytestmark = pytest.mark.skipif(os.name != "posix", reason="uses POSIX signals")


COMMAND = [sys.executable, "-m", "gpu_subsetsum", "batch", "in.jsonl", "-o", "out.jsonl"]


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
    shutil.copy(Path(__file__).parents[1] / "saved/batch-1.jsonl", "out.jsonl")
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
