"""Partition into several parts, against prtpy and CP-SAT."""

from functools import partial

import numpy as np

from benchmarks.measure import NoAnswer, rival_seconds, steady_seconds, warm_seconds
from benchmarks.model import Contest, Findings, Scale, Seconds
from gpu_subsetsum import MultiwayPartition, multiway_partition
from gpu_subsetsum.model.machine import usable_cores
from gpu_subsetsum.numbers.integers import Indices


def cp_sat(items: list[int], parts: int, optimum: int) -> None:
    from ortools.sat.python import cp_model

    model, solver, items = cp_model.CpModel(), cp_model.CpSolver(), sorted(items, reverse=True)
    # The k-th largest item lies in one of the first k parts, which breaks the symmetry.
    places = [[model.new_bool_var("") for _ in range(min(k + 1, parts))] for k in range(len(items))]
    largest = model.new_int_var(-(-sum(items) // parts), sum(items), "")
    for item_places in places:
        model.add_exactly_one(item_places)
    for part in range(parts):
        column = [item_places[part] for item_places in places[part:]]
        model.add(cp_model.LinearExpr.weighted_sum(column, items[part:]) <= largest)
    model.minimize(largest)
    solver.parameters.num_workers = usable_cores()
    if solver.solve(model) != cp_model.OPTIMAL or solver.value(largest) != optimum:
        raise NoAnswer("missed")


def prtpy_split(algorithm: str, items: list[int], parts: int, optimum: int | None) -> None:
    """Differencing is exact for the spread of the parts, so only the others are held to ours."""
    import prtpy

    aim = {"objective": prtpy.obj.MinimizeLargestSum} if algorithm == "complete_greedy" else {}
    groups = prtpy.partition(getattr(prtpy.partitioning, algorithm), parts, items, **aim)
    if aim and max(map(sum, groups)) != optimum:
        raise NoAnswer("missed")


def _verified(items: Indices, parts: int, eps: float) -> MultiwayPartition:
    split = multiway_partition(items, parts, eps=eps, time_limit=60)
    is_whole = np.array_equal(np.sort(np.concatenate(split.groups)), np.arange(len(items)))
    largest = max(int(items[group].sum()) for group in split.groups)
    if not is_whole or largest != split.total or split.status == "limit":
        raise AssertionError("a timed split is wrong, or not proved")
    return split


def _exact(n: int, bits: int, parts: int, peers: list[str], limit: float, goal: float) -> Contest:
    items = np.random.default_rng([n, parts]).integers(1, 2**bits, n)
    asked = items.tolist(), parts, _verified(items, parts, 0).total
    rivals: dict[str, Seconds] = {
        f"prtpy {name}": rival_seconds(prtpy_split, name, *asked, limit=limit, needs="prtpy")
        for name in peers
    }
    if peers:
        needs = "ortools.sat.python.cp_model"
        rivals["CP-SAT"] = rival_seconds(cp_sat, *asked, limit=limit, needs=needs)
    seconds = steady_seconds(partial(multiway_partition, items, parts, eps=0, time_limit=60))
    return Contest(f"{n} items of {bits} bits in {parts} parts", seconds, rivals, goal, limit)


def run(scale: Scale, findings: Findings) -> None:
    peers = scale.pick(["rnp"], ["complete_greedy"], ["complete_greedy", "rnp", "snp"])
    contests = [
        _exact(25, 40, parts, peers, scale.limit, 100)
        for parts in scale.pick([3], [3, 8], list(range(3, 9)))
    ]
    for parts in scale.pick(range(0), range(0), range(3, 9)):
        contests.append(_exact(40, 48, parts, peers[:1] if parts in (3, 5, 8) else [], 60, 1))

    rng = np.random.default_rng(0)
    durations = 1 + (1000 * rng.lognormal(0, 1.5, 20_000)).astype(np.int64)  # In milliseconds.
    _verified(durations, 24, 0)
    asked = "greedy", durations.tolist(), 24, None
    greedy = {"prtpy greedy": rival_seconds(prtpy_split, *asked, limit=30, needs="prtpy")}
    seconds = steady_seconds(partial(multiway_partition, durations.tolist(), 24, eps=0))
    contests.append(Contest("20,000 test durations in 24 parts", seconds, greedy, 1))

    many = rng.integers(1, 2**40, scale.pick(10**4, 10**6, 10**6))
    _verified(many, 100, 1e-6)
    seconds, sort = warm_seconds(partial(multiway_partition, many, 100), partial(np.sort, many))
    contests.append(
        Contest(f"{len(many):,} items in 100 parts", seconds, {"numpy.sort": sort}, 0.2)
    )
    findings.contests(
        "Several parts",
        f"Warm calls, proved optimal but for the last, at eps 1e-6. A rival has {scale.limit:g} s "
        "for 25 items, and 60 s for 40, where three counts of parts stand for all.",
        contests,
    )
