"""The paper's claims: how the schemes grow with 1/eps and with n, and what smoothness buys."""

import itertools
import math
import tracemalloc
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from benchmarks.cases import Case
from benchmarks.measure import clocked, isolated, peak_mib, steady_seconds, warm_seconds
from benchmarks.model import NOT_MEASURED, Findings, Row, Scale
from gpu_subsetsum import Solution, subset_sums
from gpu_subsetsum.backends.cpu.trees import CpuBackend
from gpu_subsetsum.backends.cuda.devices import cuda_problem
from gpu_subsetsum.backends.prices import CPU
from gpu_subsetsum.backends.selfcheck.trees import Bench, check_sumsets
from gpu_subsetsum.cli.checkup import checks
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.model.options import METHODS

_SLOPE_MARGIN = 0.15
TITLE = "Smooth schemes against 1/eps"


class Series(NamedTuple):
    """Instances that are hard at each eps, from 10^-coarsest over three decades."""

    case_at: Callable[[float], Case]
    coarsest: float
    paper_slope: float
    lead: float | None = None  # The goal against the plain sweep, at the finest eps.


def _root(eps: float) -> int:
    return max(2, round(1 / math.sqrt(eps)))


SERIES = {
    "Partition, n = 100": Series(lambda eps: Case.of("lattice-split", 100, eps=eps), 3.5, 1.25),
    "Partition, n = eps^-1/2": Series(
        lambda eps: Case.of("lattice-split", _root(eps), eps=eps), 3.5, 1.25, 1
    ),
    "Subset Sum, n = 10^4": Series(lambda eps: Case.of("lattice", 10**4, eps=eps), 3, 1.5),
    "Subset Sum, n = 1/eps": Series(
        lambda eps: Case.of("lattice", round(1 / eps), eps=eps, picks=_root(eps) // 3),
        2.5,
        1.5,
        20,
    ),
    "Unbounded, n = 10^4": Series(
        lambda eps: Case.of("unbounded-lattice", 10**4, eps=eps), 3.5, 1.0, 10
    ),
}


def _smooth(case: Case, backend: str = "cpu", **options: Any) -> tuple[float, Solution]:
    seconds, solution = clocked(
        lambda: case.solve(**{"overshoot": True, **options}, method="smooth", backend=backend)
    )
    return seconds, case.verified(solution)


def _load_kernels() -> None:
    """The self-check calls every kernel, so that no timed run waits for one."""
    for backend in ("cpu",) if cuda_problem() else ("cpu", "cuda"):
        if faults := [name for name, fault in checks(backend) if fault]:
            raise AssertionError(f"the {backend} backend fails its checks: {faults}")
    transforming = CpuBackend(SolveContext(), replace(CPU, shifts_sets=False))
    check_sumsets(Bench(transforming, 200_000, np.random.default_rng(0)))


def _work(solution: Solution) -> int:
    return sum(solution.stats[name] for name in ("fft_cells", "bitset_words", "interval_steps"))


def run(scale: Scale, findings: Findings) -> None:
    _load_kernels()
    _against_eps(scale, findings)
    _against_n(scale, findings)
    _smoothness(scale, findings)
    _large(scale, findings)
    _all_sums(scale, findings)


def _point(name: str, case: Case) -> Row:
    from benchmarks.plain_sweep import plain_sweep

    solution, steps = _smooth(case)[1], []
    stats = solution.stats
    return {
        "series": name,
        "1/eps": 1 / case.eps,
        "seconds": steady_seconds(lambda: case.solve(True, method="smooth", backend="cpu"), 2),
        "work": float(_work(solution)),
        "held as": "bits" if stats["fft_cells"] or stats["bitset_words"] else "runs",
        "items not needed": stats["dense_items"] / len(case.items),
        "classical seconds": steady_seconds(lambda: steps.append(plain_sweep(case)[1]), 2),
        "classical work": float(steps[0]),
        "cuda seconds": NOT_MEASURED if cuda_problem() else _smooth(case, "cuda")[0],
    }


def _against_eps(scale: Scale, findings: Findings) -> None:
    points: list[Row] = []
    slopes: list[Row] = []
    for name, series in SERIES.items():
        decades = scale.pick([-0.5, 0.0], [0.0, 0.75, 1.5], [0.0, 1.0, 2.0, 3.0])
        tolerances = [float(f"{10 ** -(series.coarsest + decade):.2g}") for decade in decades]
        series_points = [_point(name, series.case_at(eps)) for eps in tolerances]
        fitted = {
            "work slope": _slope(series_points, "work"),
            "over the last step": _slope(series_points[-2:], "work"),
            "seconds slope": _slope(series_points, "seconds"),
            "classical work slope": _slope(series_points, "classical work"),
        }
        slopes.append({"series": name, "paper": series.paper_slope, **fitted})
        goal = series.paper_slope + _SLOPE_MARGIN
        findings.target(f"slope of work: {name}", fitted["work slope"], at_most=goal)
        if series.lead:
            lead = series_points[-1]["classical seconds"] / series_points[-1]["seconds"]
            findings.target(f"lead on the plain sweep: {name}", lead, at_least=series.lead)
        points += series_points
    method = (
        "Warm, with overshoot and with the subset. Work is FFT cells plus bitset words plus "
        "interval steps, which include the joins of runs. The classical scheme is the plain sweep, "
        "which gives the value only."
    )
    findings.table(TITLE, method, points)
    findings.table("Fitted slopes", "Least squares on the logarithms of the table above.", slopes)


def _slope(rows: list[Row], column: str) -> float:
    x, y = (np.log([row[name] for row in rows]) for name in ("1/eps", column))
    return float(np.polyfit(x, y, 1)[0])


def _against_n(scale: Scale, findings: Findings) -> None:
    table: list[Row] = []
    for n in (10**power for power in range(*scale.pick((3, 5), (4, 7), (4, 8)))):
        items = np.random.default_rng(n).integers(1, 2**36, n)
        case = Case("partition", items, int(items.sum()) // 2, 1e-5, None)
        row: Row = {"n": n}
        for method in ("smooth", "auto"):
            row[f"{method} s"] = warm_seconds(lambda: case.solve(method=method), repeats=3)[0]  # noqa: B023
            tracemalloc.start()
            solution = case.solve(method=method)
            row[f"{method} MiB"] = tracemalloc.get_traced_memory()[1] / 2**20
            tracemalloc.stop()
            case.verified(solution)
        table.append(row)
    findings.table(
        "Against n", "Partition of uniform items at eps 1e-5; memory as allocated.", table
    )
    for column in ("smooth s", "smooth MiB"):
        growth = max(b[column] / a[column] for a, b in itertools.pairwise(table))
        findings.target(f"ten times the items, {column}, worst", growth, at_most=12)


def _smoothness(scale: Scale, findings: Findings) -> None:
    eps = scale.pick(1e-3, 1e-4, 2e-6)
    cases = {
        "lattice-split": Case.of("lattice-split", 2 * _root(eps), eps=eps),
        "lattice": Case.of("lattice", 10**4, eps=eps),
    }
    table: list[Row] = []
    for name, case in cases.items():
        for depth in (1, 2, 3):
            seconds, solution = _smooth(case, smoothness=depth)
            counts = {key: float(solution.stats[key]) for key in ("fft_cells", "bitset_words")}
            table.append({"case": name, "d": depth, "seconds": seconds, **counts})
    method = f"At eps {eps:g}. With d = 1 there are no shared factors, only a plain grid."
    findings.table("What smoothness buys", method, table)


def solve_large(case: Case, overshoot: bool) -> Row:
    _load_kernels()
    seconds, solution = _smooth(case, overshoot=overshoot, memory_limit="8GiB")
    stages = solution.stats["seconds"]
    return {"seconds": seconds, "recover s": stages.get("recover", 0.0), "peak MiB": peak_mib()}


def _large(scale: Scale, findings: Findings) -> None:
    table: list[Row] = []
    asked = (
        ("split-1m", 1e-6, False),
        ("unbounded-lattice", 1e-6, False),
        ("lattice-5", 1e-5, True),
    )
    for name, eps, overshoot in asked[scale.pick(2, 2, 0) :]:
        case = Case.named(name, scale)
        case = replace(case, eps=max(eps, case.eps))
        table.append({"case": name, **isolated(solve_large, case, overshoot)})
    method = "At eps 1e-6, 1e-6, and 1e-5 with overshoot; each in a new process."
    findings.table("Large cases by the smooth method", method, table)
    findings.target("smooth, peak MiB", max(row["peak MiB"] for row in table), at_most=8192)
    share = max(row["recover s"] / (row["seconds"] - row["recover s"]) for row in table)
    findings.target("recovering over the rest of a solve, worst", share, at_most=0.25)


def _all_sums(scale: Scale, findings: Findings) -> None:
    eps, rows = scale.pick(1e-4, 1e-6, 1e-7), []
    for n in (1000, 100_000):
        listed: Any = partial(subset_sums, np.random.default_rng(0).integers(1, 2**50, n), eps=eps)
        most = max(len(listed(method=method).values) for method in METHODS)
        rows.append({"n": n, "seconds": steady_seconds(listed), "values times eps": most * eps})
    method = f"Items of 50 bits at eps {eps:g}: the default's time, and any method's most values."
    findings.table("All sums at once", method, rows)
    growth = rows[1]["seconds"] / rows[0]["seconds"]
    findings.target("all sums of 100,000 items over those of 1,000", growth, at_most=5)
    findings.target("values times eps", max(row["values times eps"] for row in rows), at_most=2)
