"""Hard inputs: the default method against a plain solver made for each kind."""

import statistics
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from benchmarks import hard_peers as peers
from benchmarks import release
from benchmarks.cases import Case
from benchmarks.hard_cases import (
    Maker,
    few_fit,
    market_split,
    missed,
    planted,
    todd,
    two_multiples,
    two_steps,
)
from benchmarks.measure import isolated, peak_mib, rival_seconds, steady_seconds, warm_seconds
from benchmarks.model import Contest, Findings, Row, Scale, Seconds
from gpu_subsetsum.backends.cuda.devices import cuda_problem
from gpu_subsetsum.model.machine import usable_cores

_PEER_SECONDS = 60.0


class Entry(NamedTuple):
    make: Maker
    rival: Callable[[Case], None] | str | None = None
    goal: float | None = None
    is_heavy: bool = False  # It, or its rival, takes seconds: for the full scale only.
    is_lucky: bool = False  # Its time is that of one attempt or of several.


ENTRIES = {
    "many-1000-80": Entry(planted(1000, 80), peers.k_tree, 3, is_lucky=True),
    "many-100-56": Entry(planted(100, 56), peers.k_tree, 3, is_lucky=True),
    "many-200-64": Entry(planted(200, 64), peers.k_tree, 3, is_lucky=True),
    "many-10000-100": Entry(planted(10**4, 100), peers.k_tree, 3, is_lucky=True),
    "many-split-100-48": Entry(planted(100, 48, family="split"), peers.k_tree, 3, is_lucky=True),
    "many-low-target": Entry(planted(1000, 60, picks=4), is_lucky=True),
    "miss-52": Entry(missed(52, 56), peers.two_lists, 15, True),
    "miss-48-wide": Entry(missed(48, 90), is_heavy=True),
    "miss-60": Entry(missed(60, 64), is_heavy=True),
    "lone-60-120": Entry(planted(60, 120), peers.fpylll, 1),
    "lone-80-200": Entry(planted(80, 200), peers.fpylll, 1),
    "lone-100-400": Entry(planted(100, 400), peers.fpylll, 1, True),
    "market-50": Entry(market_split(6)),
    "market-60": Entry(market_split(7), is_heavy=True),
    "four-of-3000": Entry(few_fit(3000, 4), peers.pairs_or_triples, 3),
    "six-of-300": Entry(few_fit(300, 6), peers.pairs_or_triples, 3),
    "two-multiples": Entry(two_multiples(10**4), peers.bitset, 20, True),
    "todd-100": Entry(todd(100)),
    "exact-44-big": Entry(planted(44, 50)),
    "two-steps-7": Entry(two_steps(10**4, 20, 30, 1e-7), release.NAME, 10, True),
    "two-steps-8": Entry(two_steps(2000, 30, 60, 1e-8), release.NAME, 10, True),
    "two-steps-exact": Entry(two_steps(1000, 30, 100, 0), release.NAME, 10, True),
}


def _settle(case: Case, **options: Any) -> None:
    if case.verified(case.solve(**options)).status == "limit":
        raise AssertionError("a hard case was not settled")


def time_engine(cases: list[Case], backend: str) -> tuple[float, float]:
    """The median warm seconds over the seeds, and the peak memory."""
    steady_seconds(partial(_settle, cases[0], backend=backend))  # Kernels load once work adds up.
    times = [steady_seconds(partial(_settle, case, backend=backend)) for case in cases]
    return statistics.median(times), peak_mib()


def _rivals(entry: Entry, cases: list[Case]) -> dict[str, Seconds]:
    if entry.rival is None:
        return {}
    if isinstance(entry.rival, str):
        name = entry.rival
        times = [release.released_call(*case.call, eps=case.eps) for case in cases]
    else:
        name = entry.rival.__name__.replace("_", " ")
        needs = "fpylll" if entry.rival is peers.fpylll else "benchmarks.peers"
        times = [
            rival_seconds(entry.rival, case, limit=_PEER_SECONDS, needs=needs) for case in cases
        ]
    answered = [outcome for outcome in times if not isinstance(outcome, str)]
    return {name: statistics.median(answered) if answered else times[0]}


def run(scale: Scale, findings: Findings) -> None:
    light = [name for name, entry in ENTRIES.items() if not entry.is_heavy]
    contests, peaks = [], {}
    for name in scale.pick(light[:1], light, list(ENTRIES)):
        entry = ENTRIES[name]
        seeds = 15 if entry.is_lucky else 3 if entry.is_heavy else 5
        cases = [entry.make(seed) for seed in range(scale.pick(1, 1, seeds))]
        seconds, peaks[name] = isolated(time_engine, cases, "cpu")
        contests.append(Contest(name, seconds, _rivals(entry, cases), entry.goal))
        if not cuda_problem():
            contests.append(Contest(f"{name}, cuda", isolated(time_engine, cases, "cuda")[0], {}))
    findings.contests(
        "Hard inputs",
        "The default method, warm and with its subset; medians over five seeds, three for the "
        "slow cases, and fifteen for the many- cases, where luck sets the time. The plain solvers "
        "use one thread and recover no subset; seeds on which they miss are left out. A name gives "
        "the items and their bits.",
        contests,
    )
    times = {contest.case: contest.seconds for contest in contests}
    for name, other in (("many-low-target", "many-100-56"), ("todd-100", "exact-44-big")):
        if name in times:
            findings.target(f"{name} over {other}", times[name] / times[other], at_most=1)
    if "miss-52" in times:
        _half_sums(times, peaks, findings)


def _half_sums(times: dict[str, float], peaks: dict[str, float], findings: Findings) -> None:
    rows: list[Row] = []
    for name, n in (("miss-52", 52), ("miss-48-wide", 48), ("miss-60", 60)):
        each = times[name] / 2 ** (n // 2 + 1) * 1e9
        rows.append({"case": name, "ns a half-sum": each, "peak MiB": peaks[name]})
        if name != "miss-52":
            ratio = each / rows[0]["ns a half-sum"]
            findings.target(f"a half-sum of {name} over one of miss-52", ratio, at_most=1.5)
    findings.table("Half-sums", "A proof visits 2^(n/2 + 1). The peak is the process's.", rows)
    findings.target("half-sums, peak MiB", max(row["peak MiB"] for row in rows), at_most=400)
    if usable_cores() > 1:
        solve = partial(_settle, ENTRIES["miss-52"].make(0), backend="cpu")
        one, two = warm_seconds(partial(solve, threads=1), partial(solve, threads=2), repeats=9)
        findings.target("miss-52, two threads against one", one / two, at_least=1.7)
