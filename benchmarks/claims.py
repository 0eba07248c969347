"""The paper's claims, on `method="wu_chen"` alone: growth with 1/eps, and what smoothness buys."""

import math
import tracemalloc
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from benchmarks import tree_inputs
from benchmarks.cases import Case
from benchmarks.measure import clocked, isolated, peak_mib, steady_seconds, warm_seconds
from benchmarks.model import NOT_MEASURED, Findings, Row, Scale
from gpu_subsetsum import Solution
from gpu_subsetsum.backends.cuda.devices import cuda_problem
from gpu_subsetsum.cli.checkup import checks

_SLOPE_MARGIN = 0.15
_LONG_SECONDS = 1.0  # A longer solve is timed once.
TITLE = "Wu and Chen's schemes against 1/eps"


class Series(NamedTuple):
    """Instances from eps = 10^-coarsest over three decades. Each counter in `stages` must move."""

    case_at: Callable[[float], Case]
    coarsest: float
    paper_slope: float
    stages: tuple[str, ...]
    smoothness: int | None = None


def _partition(smoothness: int) -> Series:
    rounding = "smooth_items" if smoothness > 1 else "plain_items"
    return Series(tree_inputs.split_progression, 3.5, 1.25, ("fft_cells", rounding), smoothness)


SERIES = {
    "Unbounded, n = 1/eps": Series(
        lambda eps: tree_inputs.octave(eps, round(1 / eps), problem="unbounded"),
        2.5,
        1.0,
        ("fft_cells",),
    ),
    "Subset Sum, n = 1/eps": Series(
        lambda eps: tree_inputs.octave(eps, round(1 / eps)), 2, 1.5, ("fft_cells", "smooth_items")
    ),
    "Subset Sum, dense": Series(
        lambda eps: tree_inputs.octave(eps, round(1 / eps), picks=round(10 * eps**-0.5)),
        3,
        1.5,
        ("fft_cells", "smooth_items", "dense_items"),
    ),
    **{f"Partition, d = {smoothness}": _partition(smoothness) for smoothness in (1, 2, 3)},
}


def run(scale: Scale, findings: Findings) -> None:
    load_kernels()
    _against_eps(scale, findings)
    _smoothness(scale, findings)
    peak = isolated(peak_of_partition, scale.pick(1e-4, 1e-5, 1e-7))
    findings.target("wu_chen, Partition at the finest eps: peak MiB", peak, at_most=8192)


def load_kernels() -> None:
    """The self-check calls every kernel, so that no timed run waits for one."""
    for backend in ("cpu",) if cuda_problem() else ("cpu", "cuda"):
        if faults := [name for name, fault in checks(backend) if fault]:
            raise AssertionError(f"the {backend} backend fails its checks: {faults}")


def _by_the_paper(case: Case, stages: tuple[str, ...], **options: Any) -> Solution:
    """With the weak guarantee, so that one tree always decides."""
    options = {"backend": "cpu", "memory_limit": "8GiB"} | options
    solution = case.verified(case.solve(overshoot=True, method="wu_chen", **options))
    idle = [stage for stage in stages if not solution.stats[stage]]
    if idle or solution.method != "wu_chen" or solution.stats["interval_steps"]:
        raise AssertionError(f"the paper's scheme did not run as claimed: {idle} {solution}")
    return solution


def _point(name: str, series: Series, eps: float) -> Row:
    from benchmarks.plain_sweep import plain_sweep

    case = series.case_at(eps)
    solve = partial(_by_the_paper, case, series.stages, smoothness=series.smoothness)
    tracemalloc.start()
    seconds, solution = clocked(solve)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    stats, steps = solution.stats, []
    return {
        "series": name,
        "1/eps": 1 / eps,
        "n": len(case.items),
        "leaves": stats["levels"][0]["nodes"],
        "smooth items": stats["smooth_items"],
        "FFT cells": float(stats["fft_cells"]),
        "bitset words": float(stats["bitset_words"]),
        "work": float(stats["fft_cells"] + stats["bitset_words"]),
        "MiB": peak / 2**20,
        "seconds": seconds if seconds > _LONG_SECONDS else steady_seconds(solve),
        "classical seconds": steady_seconds(lambda: steps.append(plain_sweep(case)[1])),
        "classical work": float(steps[0]),
        "cuda seconds": NOT_MEASURED
        if cuda_problem()
        else clocked(partial(solve, backend="cuda"))[0],
    }


def _against_eps(scale: Scale, findings: Findings) -> None:
    points: list[Row] = []
    slopes: list[Row] = []
    for name, series in SERIES.items():
        decades = scale.pick([0.0, 0.3], [0.0, 0.75, 1.5], [0.0, 1.0, 2.0, 3.0])
        tolerances = [float(f"{10 ** -(series.coarsest + decade):.2g}") for decade in decades]
        rows = [_point(name, series, eps) for eps in tolerances]
        columns = "work", "FFT cells", "seconds", "MiB", "classical work"
        fitted = {column: _slope(rows, column) for column in columns}
        slopes.append({"series": name, "paper": series.paper_slope, **fitted})
        if series.smoothness != 1:  # That is the scheme without the paper's main idea.
            goal = series.paper_slope + _SLOPE_MARGIN
            findings.target(f"slope of work: {name}", fitted["work"], at_most=goal)
        points += rows
    excess = max(row["MiB"] - max(row["work"], 1.0) for row in slopes)
    findings.target("slope of memory less that of work, worst", excess, at_most=0)
    method = (
        "Warm, with overshoot and with the subset. Work is FFT cells plus bitset words, and memory "
        "is the peak as allocated. The classical scheme is the plain sweep, without the subset. "
        "Unbounded and Subset Sum have random items in an octave, of which four make the target; "
        "in the dense series 10 eps^-1/2 do. Partition has eps^-1/2 / 2 items near a progression."
    )
    findings.table(TITLE, method, points)
    findings.table("Fitted slopes", "Least squares on the logarithms of the table above.", slopes)


def _slope(rows: list[Row], column: str) -> float:
    x, y = ([math.log(row[name]) for row in rows] for name in ("1/eps", column))
    return float(np.polyfit(x, y, 1)[0])


def _smoothness(scale: Scale, findings: Findings) -> None:
    case, depths = tree_inputs.split_progression(scale.pick(1e-4, 1e-5, 1e-6)), (1, 2, 3, 4)
    solves = [partial(_by_the_paper, case, _partition(d).stages, smoothness=d) for d in depths]
    times = warm_seconds(*solves, repeats=scale.pick(1, 3, 5))
    table: list[Row] = []
    for depth, seconds, solve in zip(depths, times, solves, strict=True):
        stats = solve().stats
        counts = {"FFT cells": stats["fft_cells"], "bitset words": stats["bitset_words"]}
        leaves = stats["levels"][0]["nodes"]
        table.append({"d": depth, "seconds": seconds, "leaves": leaves, **counts})
    method = f"The Partition above at eps {case.eps:g}. With d = 1 there is only a plain grid."
    findings.table("What smoothness buys", method, table)
    findings.target("d = 1 over the best greater d", times[0] / min(times[1:]), at_least=1.5)


def peak_of_partition(eps: float) -> float:
    _by_the_paper(tree_inputs.split_progression(eps), ("fft_cells",))
    return peak_mib()
