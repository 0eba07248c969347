"""The fixed cost of a call, against classic codes and short loops that recover their subsets."""

import json
import os
import statistics
import subprocess
from collections.abc import Callable
from functools import partial

import numpy as np

import gpu_subsetsum
from benchmarks import release
from benchmarks.cases import Case
from benchmarks.measure import steady_seconds, warm_seconds
from benchmarks.model import NOT_INSTALLED, Contest, Findings, Scale, Seconds
from benchmarks.plain_sweep import sweep_with_subset
from gpu_subsetsum.numbers.integers import Indices

Solver = Callable[[Case], list[int]]
# mknapsack needs NumPy 1, so it has an interpreter of its own. `make bench` sets that up.
_MTSL_PYTHON = "GPU_SUBSETSUM_MTSL_PYTHON"
_MTSL = """
import json, statistics, sys, time
import numpy
from mknapsack import solve_subset_sum
items, target, optimum = json.load(sys.stdin)
items, times = numpy.array(items), []
for _ in range(200):
    started = time.perf_counter()
    taken = solve_subset_sum(items, target, method_kwargs={"require_exact": 1})
    times.append(time.perf_counter() - started)
assert items @ taken == optimum
print(statistics.median(times))
"""


def bitset(case: Case) -> list[int]:
    items, rows, mask = case.items.tolist(), [1], (2 << case.target) - 1
    for item in items:
        rows.append((rows[-1] | rows[-1] << item) & mask)
    left, taken = rows.pop().bit_length() - 1, []
    for at in reversed(range(len(items))):
        if not rows[at] >> left & 1:
            taken.append(at)
            left -= items[at]
    return taken


def karmarkar_karp(case: Case) -> list[int]:
    import numberpartitioning

    result = numberpartitioning.karmarkar_karp(case.items.tolist(), return_indices=True)
    return list(result.partition[int(result.sizes[1] < result.sizes[0])])


def _contest(name: str, cases: list[Case], peers: dict[str, Solver], repeats: int) -> Contest:
    """The peers take turns with the engine. A peer whose answer falls short is left out."""
    rows = []
    for case in cases:
        bound = int(case.verified(case.solve()).bound)
        totals = {peer: int(case.items[solve(case)].sum()) for peer, solve in peers.items()}
        peers = {p: peers[p] for p, total in totals.items() if case.within_eps(total, bound)}
        entry, *arguments = case.call
        ours = partial(getattr(gpu_subsetsum, entry), *arguments, eps=case.eps)
        works = [_ten_times(ours), *(_ten_times(partial(call, case)) for call in peers.values())]
        rows.append(dict(zip(["", *peers], warm_seconds(*works, repeats=repeats), strict=True)))
    medians = {peer: statistics.median(row[peer] for row in rows) / 10 for peer in rows[-1]}
    return Contest(name, medians.pop(""), {**medians}, round(1 / 1.5, 3))


def _ten_times(work: Callable[[], object]) -> Callable[[], object]:
    return lambda: [work() for _ in range(10)]


def _pisinger(n: int, largest: int, seed: int) -> Case:
    """pthree and psix: uniform items, and a target of a quarter of n times the largest."""
    items: Indices = np.random.default_rng(seed).integers(1, largest + 1, n)
    return Case("subset_sum", items, n * largest // 4, 0, None)


def _mtsl(cases: list[Case]) -> Seconds:
    if not (interpreter := os.environ.get(_MTSL_PYTHON)):
        return NOT_INSTALLED
    times = []
    for case in cases:
        given = json.dumps([case.items.tolist(), case.target, case.verified(case.solve()).total])
        try:
            done = subprocess.run(
                [interpreter, "-c", _MTSL], input=given, text=True, capture_output=True, timeout=30
            )
            times.append(float(done.stdout))
        except (subprocess.TimeoutExpired, ValueError):
            return "no answer"
    return statistics.median(times)


def run(scale: Scale, findings: Findings) -> None:
    seeds, repeats = range(scale.pick(1, 3, 9)), scale.pick(1, 5, 15)
    wide = [_pisinger(12, 10**5, seed) for seed in seeds]
    contests = [_contest("12 items up to 100,000", wide, {"bitset": bitset}, repeats)]
    fields: dict[str, dict[str, Solver]] = {
        "tiny": {"bitset": bitset, "plain sweep": sweep_with_subset},
        "small-split": {"bitset": bitset, "KK": karmarkar_karp, "plain sweep": sweep_with_subset},
        "loose-split": {"KK": karmarkar_karp, "plain sweep": sweep_with_subset},
        "exact-avis": {"plain sweep": sweep_with_subset},
    }
    for name, peers in fields.items():
        cases = [Case.named(name, scale, seed) for seed in seeds]
        contests.append(_contest(name, cases, peers, repeats))
    for name, largest in (("pthree", 10**3), ("psix", 10**6)):
        for n in scale.pick([100], [100, 1000], [100, 1000, 10_000]):
            cases = [_pisinger(n, largest, seed) for seed in seeds]
            calls = (
                partial(gpu_subsetsum.subset_sum, case.items, case.target, eps=0) for case in cases
            )
            seconds = statistics.median(steady_seconds(call, 0.05) for call in calls)
            contests.append(Contest(f"{name}, n = {n:,}", seconds, {"MTSL": _mtsl(cases)}, 0.333))
    floats = np.random.default_rng(0).random(scale.pick(10**3, 10**6, 10**6))
    for call in (("subset_sum", floats, len(floats) / 10), ("partition", floats)):
        theirs = {release.NAME: release.released_call(*call)}
        name = f"{call[0]} of {len(floats):,} floats with all their digits"
        contests.append(Contest(name, release.warm_call(*call), theirs, 5))
    findings.contests(
        "Small and easy calls",
        f"Warm calls on NumPy arrays, medians over {len(seeds)} seeds. Every rival recovers its "
        "subset. KK is Karmarkar-Karp, and MTSL is Martello and Toth's code in mknapsack.",
        contests,
    )
