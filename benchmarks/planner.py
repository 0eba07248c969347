"""The planner against the forced methods, and how soon each heeds a time limit."""

import math
import statistics

from benchmarks.cases import AWKWARD, Case
from benchmarks.measure import clocked
from benchmarks.model import Findings, Row, Scale
from gpu_subsetsum import LimitError

# The paper's scheme is never the fastest on these, and has a suite of its own.
METHODS = ("auto", "sweep", "smooth")


def _seconds(case: Case, method: str, limit: float) -> float:
    """The median of up to three warm runs; endless if the method refuses or runs out of time."""
    times: list[float] = []
    while len(times) < 4 and sum(times[1:]) < 1:
        try:
            seconds, solution = clocked(lambda: case.solve(method=method, time_limit=limit))
        except LimitError:
            return math.inf
        if case.verified(solution).status == "limit":
            return math.inf
        times.append(seconds)
    return statistics.median(times[1:])


def run(scale: Scale, findings: Findings) -> None:
    table: list[Row] = []
    for name in list(AWKWARD)[: scale.pick(2, 3, None)]:
        cases = [Case.named(name, scale, seed) for seed in scale.seeds]
        times = {
            method: statistics.median(_seconds(case, method, scale.limit / 2) for case in cases)
            for method in METHODS
        }
        best_forced = min(times["sweep"], times["smooth"], scale.limit / 2)
        shown = {f"{m} s": "no answer" if time == math.inf else time for m, time in times.items()}
        table.append({"case": name, **shown, "auto over best": times["auto"] / best_forced})
    method = f"Inputs that defeat the shortcuts. Each run has {scale.limit / 2:g} s."
    findings.table("The planner against the forced methods", method, table)
    worst = max(row["auto over best"] for row in table)
    findings.target("auto over the best forced method, worst", worst, at_most=2)
    answered = sum(row["smooth s"] != "no answer" for row in table)
    findings.target("awkward cases that smooth answers", answered, at_least=len(table))
    findings.target("seconds past a time limit, worst", _lateness(scale), at_most=1)


def _lateness(scale: Scale) -> float:
    hard = {
        "auto": Case.of("uniform", 70, eps=0, bits=90),
        "sweep": Case.of("lattice", 10**4, eps=2e-8, picks=300),
        "smooth": Case.of("lattice", 10**4, eps=2e-6, picks=100),
    }
    return max(
        clocked(lambda: case.solve(method=method, time_limit=limit))[0] - limit  # noqa: B023
        for method, case in hard.items()
        for limit in scale.pick([0.1], [1.0], [0.5, 2.0, 6.0])
    )
