"""Whether `auto` builds a tree where one is best, and how the cheapest tree grows with n."""

import itertools
import math
import tracemalloc
from functools import partial
from typing import Any

import numpy as np

from benchmarks import tree_inputs
from benchmarks.cases import Case
from benchmarks.claims import load_kernels
from benchmarks.measure import clocked, steady_seconds, warm_seconds
from benchmarks.model import Findings, Row, Scale
from gpu_subsetsum import LimitError, subset_sums
from gpu_subsetsum.backends import rows
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.model.options import METHODS


def run(scale: Scale, findings: Findings) -> None:
    load_kernels()
    _against_forced_methods(scale, findings)
    _saturation(scale, findings)
    _against_n(scale, findings)
    _all_sums(scale, findings)


def _solved(case: Case, **options: Any) -> Any:
    if case.problem == "sums":
        return subset_sums(case.items, eps=case.eps, cap=case.target, **options)
    solution = case.verified(case.solve(**options))
    if solution.status == "limit":
        raise LimitError("the time ran out")
    return solution


def _seconds(case: Case, method: str, limit: float) -> float:
    """Endless if the method refuses or runs out of time."""
    try:
        return steady_seconds(partial(_solved, case, method=method, time_limit=limit), limit / 8)
    except LimitError:
        return math.inf


def _against_forced_methods(scale: Scale, findings: Findings) -> None:
    eps, limit = scale.pick(1e-4, 1e-5, 1e-6), scale.pick(1.0, 3.0, 15.0)
    cases = {
        "plane, all sums": (tree_inputs.plane(eps, "sums"), 3),
        "plane, unbounded": (tree_inputs.plane(eps, "unbounded"), 1),
        "comb, all sums": (tree_inputs.comb(eps), 5),
    }
    table: list[Row] = []
    for name, (case, goal) in cases.items():
        times = {method: _seconds(case, method, limit) for method in METHODS}
        shown = {f"{m} s": "no answer" if time == math.inf else time for m, time in times.items()}
        auto = times.pop("auto")
        table.append({"case": name, **shown, "auto over best": auto / min(limit, *times.values())})
        lead = min(limit, times["sweep"]) / auto
        findings.target(f"auto's lead on the sweep: {name}", lead, at_least=goal)
    method = (
        f"At eps {eps:g}, with {limit:g} s for each run, which is what no answer counts as. "
        "A plane is a progression of rank two, and a comb is every multiple of a step in an octave."
    )
    findings.table("Where a tree is best", method, table)
    worst = max(row["auto over best"] for row in table)
    findings.target("auto over the best forced method on these, worst", worst, at_most=2)


def _saturation(scale: Scale, findings: Findings) -> None:
    case = tree_inputs.two_residues(scale.pick(2000, 200_000, 10**6))
    plain, row = clocked(lambda: rows.item_sums(case.items, case.target + 1, SolveContext()))
    seconds, sums = clocked(lambda: _solved(case))
    value = sums[len(sums) // 2]
    is_same = np.array_equal(sums.values, rows.members(row))
    if not is_same or case.items[sums.recover(value)].sum() != value:
        raise AssertionError("the exact sums differ from the plain bitset's")
    table: list[Row] = [{"n": len(case.items), "seconds": seconds, "plain bitset s": plain}]
    method = "Multiples of five and one other item. The rival is our own shift-or over every item."
    findings.table("Exact sums of very many items", method, table)
    findings.target("exact sums: lead on the plain bitset", plain / seconds, at_least=3)


def _against_n(scale: Scale, findings: Findings) -> None:
    table: list[Row] = []
    for n in (10**power for power in range(*scale.pick((3, 5), (4, 7), (4, 8)))):
        items = np.random.default_rng(n).integers(1, 2**36, n)
        case = Case("partition", items, int(items.sum()) // 2, 1e-5, None)
        row: Row = {"n": n}
        for method in ("wu_chen", "auto"):
            row[f"{method} s"] = warm_seconds(partial(case.solve, method=method), repeats=3)[0]
            tracemalloc.start()
            solution = case.solve(method=method)
            row[f"{method} MiB"] = tracemalloc.get_traced_memory()[1] / 2**20
            tracemalloc.stop()
            case.verified(solution)
        table.append(row)
    method = "Partition of uniform items at eps 1e-5; memory as allocated."
    findings.table("Against n", method, table)
    for column in ("wu_chen s", "wu_chen MiB"):
        growth = max(b[column] / a[column] for a, b in itertools.pairwise(table))
        findings.target(f"ten times the items, {column}, worst", growth, at_most=12)


def _all_sums(scale: Scale, findings: Findings) -> None:
    eps, table = scale.pick(1e-4, 1e-6, 1e-7), []
    for n in (1000, 100_000):
        listed: Any = partial(subset_sums, np.random.default_rng(0).integers(1, 2**50, n), eps=eps)
        most = max(len(listed(method=method).values) for method in ("auto", "sweep", "smooth"))
        table.append({"n": n, "seconds": steady_seconds(listed), "values times eps": most * eps})
    method = f"Items of 50 bits at eps {eps:g}: the default's time, and the most values."
    findings.table("All sums at once", method, table)
    growth = table[1]["seconds"] / table[0]["seconds"]
    findings.target("all sums of 100,000 items over those of 1,000", growth, at_most=5)
    findings.target("values times eps", max(row["values times eps"] for row in table), at_most=2)
