"""Limits, interruption, progress and threads. No test here compares a time with a target."""

import logging
import math
import random
import subprocess
import sys
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from gpu_subsetsum import LimitError, limits, partition, race, subset_sum, unbounded_subset_sum
from gpu_subsetsum.generators import generate
from gpu_subsetsum.limits import Run, TimeIsUp
from gpu_subsetsum.machine import parse_size

METHODS = ["auto", "sweep", "smooth"]


def solve(case, **options):
    call = unbounded_subset_sum if case.problem == "unbounded" else subset_sum
    return call(case.items, case.target, **{"eps": case.eps, **options})


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("family", ["lattice", "needle", "unbounded-lattice"])
def test_stopping_at_any_point_leaves_a_valid_answer(monkeypatch, method, family):
    case, statuses = generate(family, 300, eps=1e-4), set()
    for checks in (0, 1, 2, 3, 5, 8, 13, 30, 70, 200, 10**9):
        left = iter(range(checks))

        def check(_, left=left):
            if next(left, None) is None:
                raise TimeIsUp

        monkeypatch.setattr(Run, "check", check)
        solution = solve(case, method=method, eps=1e-5)
        assert solution.total <= case.optimum <= solution.bound <= case.target
        statuses.add(solution.status)
    assert "limit" in statuses and len(statuses) > 1


def hopeless():
    rng = random.Random(0)
    items = [rng.getrandbits(200) for _ in range(200)]
    return items, sum(items) // 3


def test_a_time_limit_returns_the_best_so_far():
    solution = subset_sum(*hopeless(), eps=0, time_limit=0.3)
    assert solution.status == "limit" and 0 < solution.gap < solution.bound // 1000


def test_a_hopeless_exact_request_suggests_a_tolerance(monkeypatch):
    monkeypatch.setattr(race, "PATIENCE_SECONDS", 0.2)
    with pytest.raises(LimitError, match=r"eps=1e-\d+ would fit") as refusal:
        subset_sum(*hopeless(), eps=0)
    assert subset_sum(*hopeless(), eps=refusal.value.eps).status == "within_eps"


@pytest.mark.parametrize("method", ["sweep", "smooth"])
@pytest.mark.parametrize("family", ["split", "unbounded-lattice"])
def test_a_plan_over_the_memory_limit_names_its_size_and_an_eps_that_fits(method, family):
    case = generate(family, 22, eps=1e-8)
    with pytest.raises(
        LimitError, match=r"needs .*iB of memory, and the limit is 8 MiB"
    ) as refusal:
        solve(case, method=method, eps=1e-9, memory_limit="8MiB")
    solution = solve(case, method=method, eps=refusal.value.eps, memory_limit="8MiB")
    assert solution.total <= case.optimum <= solution.bound


def test_a_tight_memory_limit_does_not_force_an_exact_answer():
    items = np.random.default_rng(0).integers(1, 2**50, 31)
    assert partition(items, eps=1e-2, memory_limit="200KiB").status == "within_eps"


@pytest.mark.parametrize("method", METHODS)
def test_the_memory_limit_is_kept(method):
    case = generate("split", 40, bits=50)
    solve(case, method=method, eps=1e-4)  # Loads the compiled code.
    tracemalloc.start()
    try:
        solve(case, method=method, eps=2e-6, memory_limit="96MiB")
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 96 << 20


@pytest.mark.parametrize("method", METHODS)
def test_progress_is_reported_and_can_interrupt(monkeypatch, method):
    monkeypatch.setattr(limits, "_REPORT_SECONDS", 0)
    case, seen = generate("lattice", 300, eps=1e-4), []
    solve(case, method=method, progress=seen.append)
    assert len(seen) > 2 and seen[-1].stage == "done"
    assert all(report.fraction is None or 0 <= report.fraction <= 1 for report in seen)

    def interrupt(_):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        solve(case, method=method, progress=interrupt)


def test_calls_from_several_threads_agree_with_calls_from_one():
    jobs = [(generate("lattice", 200, seed, 1e-4), METHODS[seed % 3]) for seed in range(12)]

    def indices(job):
        return solve(job[0], method=job[1]).indices.tolist()

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(indices, jobs)) == list(map(indices, jobs))


def test_the_planner_says_what_it_chose(caplog):
    with caplog.at_level(logging.INFO, "gpu_subsetsum"):
        partition(np.random.default_rng(0).integers(1, 2**50, 34), eps=0)
    assert "halves leads" in caplog.text and "settled it" in caplog.text


def test_small_jobs_load_no_compiler(tmp_path):
    rng = random.Random(1)
    (tmp_path / "items").write_text(" ".join(str(rng.randint(1, 10**5)) for _ in range(100)))
    code = (
        "import sys; from gpu_subsetsum.cli import main\n"
        "for command in (['solve', '-t', '123456'], ['partition'], ['unbounded', '-t', '99991']):\n"
        "    main([*command, sys.argv[1]], standalone_mode=False)\n"
        "assert not {'numba', 'cupy', 'scipy', 'loky'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code, tmp_path / "items"], check=True)


def test_sizes():
    assert [parse_size(size) for size in ("2GiB", "1.5 kb", 77, 1e3)] == [2 << 30, 1500, 77, 1000]
    with pytest.raises(ValueError, match="memory_limit"):
        parse_size(math.inf)
