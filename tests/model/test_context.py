"""Limits, interruption, progress and threads. No test here compares a time with a target."""

import threading
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import pytest

from gpu_subsetsum import LimitError, subset_sum, unbounded_subset_sum
from gpu_subsetsum.batch.generators import generate
from gpu_subsetsum.model import context
from gpu_subsetsum.model.context import Interrupted, SolveContext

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
                raise Interrupted

        monkeypatch.setattr(SolveContext, "check", check)
        solution = solve(case, method=method, eps=1e-5)
        assert solution.total <= case.optimum <= solution.bound <= case.target
        statuses.add(solution.status)
    assert "limit" in statuses and len(statuses) > 1


@pytest.mark.parametrize("method", ["sweep", "smooth"])
@pytest.mark.parametrize("family", ["split", "unbounded-lattice"])
def test_a_plan_over_the_memory_limit_names_its_size_and_an_eps_that_fits(method, family):
    case = generate(family, 44 if family == "split" else 22, eps=1e-8)
    with pytest.raises(
        LimitError, match=r"needs .*iB of memory, and the limit is 8 MiB"
    ) as refusal:
        solve(case, method=method, eps=1e-13 if family == "split" else 1e-9, memory_limit="8MiB")
    solution = solve(case, method=method, eps=refusal.value.eps, memory_limit="8MiB")
    assert solution.total <= case.optimum <= solution.bound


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
    monkeypatch.setattr(context, "_REPORT_SECONDS", 0)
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


def test_an_event_stops_a_solve_as_a_time_limit_does():
    case, cancel = generate("uniform", 70, eps=0, bits=90), threading.Event()
    solution = solve(case, cancel=cancel, progress=lambda _: cancel.set())
    assert solution.status == "limit" and solution.total <= case.optimum <= solution.bound
