"""What the portfolio chooses, refuses and loads."""

import logging
import random
import subprocess
import sys

import numpy as np
import pytest

from gpu_subsetsum import LimitError, partition, subset_sum, unbounded_subset_sum
from gpu_subsetsum.planning import portfolio


def solve(case, **options):
    call = unbounded_subset_sum if case.problem == "unbounded" else subset_sum
    return call(case.items, case.target, **{"eps": case.eps, **options})


def hopeless():
    rng = random.Random(0)
    items = [rng.getrandbits(200) for _ in range(200)]
    return items, sum(items) // 3


def test_a_time_limit_returns_the_best_so_far():
    solution = subset_sum(*hopeless(), eps=0, time_limit=0.3)
    assert solution.status == "limit" and 0 < solution.gap < solution.bound // 1000


def test_a_hopeless_exact_request_suggests_a_tolerance(monkeypatch):
    monkeypatch.setattr(portfolio.Tuning, "patience", 0.2)
    with pytest.raises(LimitError, match=r"eps=1e-\d+ would fit") as refusal:
        subset_sum(*hopeless(), eps=0)
    assert subset_sum(*hopeless(), eps=refusal.value.eps).status == "within_eps"


def test_a_tight_memory_limit_does_not_force_an_exact_answer():
    items = np.random.default_rng(0).integers(1, 2**50, 31)
    assert partition(items, eps=1e-2, memory_limit="200KiB").status == "within_eps"


def test_the_planner_says_what_it_chose(caplog):
    with caplog.at_level(logging.INFO, "gpu_subsetsum"):
        partition(np.random.default_rng(0).integers(1, 2**50, 38), eps=0)
    assert "meet_in_middle leads" in caplog.text and "settled it" in caplog.text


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
