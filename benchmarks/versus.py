"""The default method against the peers."""

import math
import statistics
from typing import NamedTuple

import numpy as np

from benchmarks import release
from benchmarks.cases import STANDARD, Case
from benchmarks.measure import clocked, isolated, outcome_of, peak_mib, warm_seconds
from benchmarks.model import NOT_MEASURED, Contest, Findings, Row, Scale
from gpu_subsetsum.backends.cuda.devices import cuda_problem

TITLE = "Against the peers"
_GAP_CASES = ("lattice-5", "lattice-6", "needle", "unbounded-band", "unbounded-lattice")
_LOADING_SECONDS = 2.0  # A peer's imports and warm-up, which are not timed.


class Timing(NamedTuple):
    first: float
    warm: float
    peak: float
    over_sort: float


def time_engine(case: Case, backend: str) -> Timing:
    first, solution = clocked(lambda: case.solve(backend=backend))
    solutions = [solution]
    warm, sort = warm_seconds(
        lambda: solutions.append(case.solve(backend=backend)), lambda: np.sort(case.items)
    )
    peak = peak_mib()
    for solution in solutions:
        case.verified(solution)
    return Timing(first, warm, peak, warm / sort)


def _attempt(name: str, case: Case, limit: float) -> float | str:
    from benchmarks.peers import attempt

    return attempt(name, case, limit)


def time_peer(name: str, cases: list[Case], limit: float) -> float | str:
    """The median over seeds. A peer that fails on the first seed is not tried on the others."""
    times: list[float] = []
    for case in cases:
        outcome = outcome_of(_attempt, name, case, limit, limit=limit + _LOADING_SECONDS)
        if isinstance(outcome, str) and not times:
            return outcome
        times.append(limit if isinstance(outcome, str) else outcome)
    return statistics.median(times)


def run(scale: Scale, findings: Findings) -> None:
    from benchmarks.peers import PEERS
    from benchmarks.plain_sweep import plain_sweep

    plain_sweep(Case.named("tiny", scale))  # Compile it once, for all processes.
    few = ["split-60", "lattice-4", "unbounded-band", "exact-invoices"]
    names = scale.pick(few[1:3], ["uniform-1m", *few], list(STANDARD))
    engine_rows: dict[str, Row] = {}
    rivals: dict[str, Row] = {}
    earlier: list[Contest] = []
    for name in names:
        cases = [Case.named(name, scale, seed) for seed in scale.seeds]
        engine_rows[name] = _engine_row(name, cases)
        rivals[name] = {"case": name, "this engine": engine_rows[name]["warm s"]}
        rivals[name] |= {peer: time_peer(peer, cases, scale.limit) for peer in PEERS}
        earlier += [_against_release(name, cases)] if scale.name == "full" else []
    findings.table(
        "The default method",
        f"Medians over {len(scale.seeds)} seeds, each in a new process; the peak is the greatest.",
        list(engine_rows.values()),
    )
    findings.table(
        TITLE,
        f"Seconds to an answer proved within eps, with a limit of {scale.limit:g} s. The bitset "
        "and the plain sweep give the value only. KK is Karmarkar-Karp.",
        list(rivals.values()),
    )
    _judge(engine_rows, rivals, scale.limit, findings)
    if leads := [contest.lead for contest in earlier if contest.lead]:
        method = "The mean of the later half of two seconds' calls; medians over the seeds."
        findings.contests(f"Against {release.NAME}", method, earlier)
        findings.target(f"time over {release.NAME}'s, worst", 1 / min(leads), at_most=1.2)


def _against_release(name: str, cases: list[Case]) -> Contest:
    if not (path := release.import_path()):
        return Contest(name, math.nan, {})
    times = [[release.warm_call(*c.call, eps=c.eps, path=p) for p in (None, path)] for c in cases]
    engine, theirs = np.median(times, axis=0).tolist()
    return Contest(name, engine, {release.NAME: theirs})


def _engine_row(name: str, cases: list[Case]) -> Row:
    timings = [isolated(time_engine, case, "cpu") for case in cases]
    first, warm, _, over_sort = map(statistics.median, zip(*timings, strict=True))
    on_gpu = [] if cuda_problem() else [isolated(time_engine, case, "cuda").warm for case in cases]
    return {
        "case": name,
        "n": len(cases[0].items),
        "eps": f"{cases[0].eps:g}",
        "first s": first,
        "warm s": warm,
        "times numpy.sort": over_sort if len(cases[0].items) >= 10**6 else "",
        "peak MiB": max(timing.peak for timing in timings),
        "cuda warm s": statistics.median(on_gpu) if on_gpu else NOT_MEASURED,
    }


def _judge(
    engine_rows: dict[str, Row], rivals: dict[str, Row], limit: float, findings: Findings
) -> None:
    def lead(names: list[str], *peers: str) -> float:
        ratios = (
            (limit if isinstance(rivals[name][peer], str) else rivals[name][peer])
            / engine_rows[name]["warm s"]
            for name in names
            for peer in peers
        )
        return float(min(ratios, default=math.nan))

    standard = list(engine_rows)
    for name in standard:
        if engine_rows[name]["times numpy.sort"]:
            findings.target(
                f"{name} over numpy.sort", engine_rows[name]["times numpy.sort"], at_most=3
            )
    if gaps := [name for name in standard if name in _GAP_CASES]:
        findings.target(
            "lead on the plain sweep, gap cases", lead(gaps, "plain sweep"), at_least=10
        )
    findings.target("lead on the plain sweep, least", lead(standard, "plain sweep"), at_least=1)
    best_of = lead(standard, "CP-SAT", "HiGHS", "bitset")
    findings.target("lead on CP-SAT, HiGHS and the bitset, least", best_of, at_least=10)
    peak = max(engine_rows[name]["peak MiB"] for name in standard)
    findings.target("peak MiB, greatest", peak, at_most=1024)
