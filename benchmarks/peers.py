"""Other solvers, set up as their own users would. Each returns a total and the bound it proved."""

import time
from collections.abc import Callable

import numpy as np

from benchmarks.cases import Case
from benchmarks.plain_sweep import plain_sweep
from gpu_subsetsum.model.machine import usable_cores
from gpu_subsetsum.numbers.integers import exact_dot

Proof = tuple[int, int]
_MAX_BITSET_BITS = 1 << 33


class Unsuited(Exception):
    """The peer cannot take this instance at all."""


def _most_copies(case: Case) -> list[int]:
    reusable = case.problem == "unbounded"
    return [case.target // item if reusable else 1 for item in case.items.tolist()]


def _total(case: Case, counts: list[int]) -> int:
    return exact_dot(case.items, np.array(counts))


def cp_sat(case: Case, limit: float) -> Proof:
    from ortools.sat.python import cp_model

    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    counts = [model.new_int_var(0, most, "") for most in _most_copies(case)]
    total = cp_model.LinearExpr.weighted_sum(counts, case.items.tolist())
    model.add(total <= case.target)
    model.maximize(total)
    solver.parameters.max_time_in_seconds = limit
    solver.parameters.relative_gap_limit = case.eps
    solver.parameters.num_workers = usable_cores()
    status = solver.solve(model)
    if status == cp_model.MODEL_INVALID:
        raise Unsuited
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return 0, case.target
    found = _total(case, [solver.value(count) for count in counts])
    return found, found if status == cp_model.OPTIMAL else int(solver.best_objective_bound)


def knapsack(case: Case, limit: float) -> Proof:
    from ortools.algorithms.python import knapsack_solver

    if case.problem == "unbounded":
        raise Unsuited
    kind = knapsack_solver.SolverType.KNAPSACK_MULTIDIMENSION_BRANCH_AND_BOUND_SOLVER
    solver, items = knapsack_solver.KnapsackSolver(kind, ""), case.items.tolist()
    solver.set_time_limit(limit)
    solver.init(items, [items], [case.target])
    solver.solve()
    found = _total(case, [int(solver.best_solution_contains(i)) for i in range(len(items))])
    return found, found if solver.is_solution_optimal() else case.target


def highs(case: Case, limit: float) -> Proof:
    from scipy.optimize import Bounds, LinearConstraint, milp

    # HiGHS refuses coefficients past 1e15, so large ones are scaled.
    scale = max(1.0, float(case.items.max()) / 2**30)
    weights = case.items.astype(float) / scale
    result = milp(
        -weights,
        constraints=LinearConstraint(weights[None], ub=case.target / scale),
        integrality=np.ones(len(weights), int),
        bounds=Bounds(0, np.array(_most_copies(case), float)),
        options={"time_limit": limit, "mip_rel_gap": case.eps},
    )
    if result.x is None:
        return 0, case.target
    found = _total(case, np.rint(result.x).astype(int).tolist())
    return found, found if result.status == 0 else case.target


def karmarkar_karp(case: Case, limit: float) -> Proof:
    import numberpartitioning

    if case.problem != "partition":
        raise Unsuited
    sides = numberpartitioning.karmarkar_karp(case.items.tolist()).partition
    return min(map(sum, sides)), case.target


def big_integer_bitset(case: Case, limit: float) -> Proof:
    """The value only."""
    if case.target > _MAX_BITSET_BITS:
        raise Unsuited
    sums, mask = 1, (2 << case.target) - 1
    for item in case.items.tolist():
        while item <= case.target:
            sums = (sums | sums << item) & mask
            item = 2 * item if case.problem == "unbounded" else case.target + 1
    return sums.bit_length() - 1, sums.bit_length() - 1


def classical_sweep(case: Case, limit: float) -> Proof:
    best = plain_sweep(case)[0]
    return best, best


PEERS: dict[str, Callable[[Case, float], Proof]] = {
    "CP-SAT": cp_sat,
    "knapsack": knapsack,
    "HiGHS": highs,
    "KK": karmarkar_karp,
    "bitset": big_integer_bitset,
    "plain sweep": classical_sweep,
}


def attempt(name: str, case: Case, limit: float) -> float | str:
    """Seconds to an answer proved within eps, or why there is none. Call it in its own process."""
    warm_up = Case(case.problem, np.array([3, 5, 8, 2]), 9, case.eps, None)
    try:
        PEERS[name](warm_up, limit)
        started = time.perf_counter()
        total, bound = PEERS[name](case, limit)
    except Unsuited:
        return "n/a"
    seconds = time.perf_counter() - started
    if total > case.target:
        return "invalid"
    if seconds >= limit:
        return "timeout"
    return seconds if case.within_eps(total, max(bound, case.optimum or 0)) else "missed"
