"""Turn an answer into a `Solution`, once it has passed the final check."""

import time
from typing import Any

import numpy as np

from gpu_subsetsum.drivers.best import Closest
from gpu_subsetsum.errors import ContractError
from gpu_subsetsum.methods.heuristics.quick import Found
from gpu_subsetsum.model.context import COUNTERS, SolveContext, log
from gpu_subsetsum.model.options import Options, Progress
from gpu_subsetsum.model.problem import Problem
from gpu_subsetsum.model.steps import Finished
from gpu_subsetsum.numbers.amounts import Number, distance
from gpu_subsetsum.numbers.integers import Indices, complement
from gpu_subsetsum.planning.fast_path import integers
from gpu_subsetsum.planning.fast_path.integers import Shortcut
from gpu_subsetsum.questions.checks import (
    check_rows,
    checked_total,
    require_positions,
    require_size,
    status_of,
)
from gpu_subsetsum.solution import Partition, Solution

_NO_WORK = dict.fromkeys(COUNTERS, 0)
_ONES = np.ones(1024, np.int64)  # A copy of a slice is made faster than a new array.


def checked_solution(problem: Problem, closest: Closest, context: SolveContext) -> Solution:
    answer, outcome, count_bound = closest
    options, multiset, amounts = problem.options, problem.multiset, problem.amounts
    if checked_total(multiset, answer.indices, answer.counts) != answer.total:
        raise ContractError("the total is not the sum of the chosen items")
    require_size(answer.size, *problem.sizes)
    spare_items = 0 if count_bound is None else answer.size - count_bound
    status = status_of(
        answer.total,
        answer.bound,
        problem.target,
        options,
        multiset.least,
        problem.tolerance,
        is_finished=isinstance(outcome, Finished),
        spare_items=-spare_items if options.prefer == "most" else spare_items,
    )
    other_side: dict[str, Any] = {}
    if problem.kind == "partition":
        rest, rest_counts = multiset.without(answer.indices, answer.counts)
        difference = amounts.number(multiset.total - 2 * answer.total)
        other_side = {"rest": rest, "rest_counts": rest_counts, "difference": difference}
    return (Partition if other_side else Solution)(
        problem=problem.kind,
        mode=options.mode,
        target=problem.given_target,
        eps=options.shown_eps,
        overshoot=bool(options.overshoot),
        indices=answer.indices,
        counts=answer.copies,
        total=amounts.number(answer.total),
        bound=amounts.number(answer.bound),
        gap=_gap(problem, answer.total, answer.bound),
        status=status,
        method=answer.method,
        backend=context.device.backend,
        stats=context.finish(amounts.denominator),
        min_items=None if options.min_items is None else int(options.min_items),
        max_items=problem.sizes[1],
        tolerance=problem.given_tolerance,
        prefer=options.prefer,
        count_bound=count_bound,
        **other_side,
    )


def _gap(problem: Problem, total: int, bound: int) -> Number:
    number = problem.amounts.number
    if problem.options.mode == "at_most":
        return number(bound - total)
    if (total - problem.target) * (bound - problem.target) >= 0:
        return number(abs(bound - total))
    misses = (distance(number(end), problem.given_target) for end in (total, bound))
    return distance(*misses)


def checked_shortcut(kind: str, shortcut: Shortcut, options: Options, started: float) -> Solution:
    """The same result as from the full path, made in a fraction of the time."""
    (chosen, bound, method, counter, work), total_of, target, whole, size, amounts, given = shortcut
    require_positions(chosen, size)
    total = total_of(chosen)
    status = status_of(total, bound, target, options)
    indices = np.asarray(chosen, np.int64)
    log.info("%s settled it at once", method)
    fields: dict[str, Any] = {
        "problem": kind,
        "mode": "at_most",
        "target": target,
        "eps": options.shown_eps,
        "overshoot": bool(options.overshoot),
        "indices": indices,
        "counts": _ones(len(indices)),
        "total": total,
        "bound": bound,
        "gap": bound - total,
        "status": status,
        "method": method,
        "backend": "cpu",
    }
    if kind == "partition":
        rest = complement(indices, size)
        fields |= {"rest": rest, "rest_counts": _ones(len(rest)), "difference": whole - 2 * total}
    if amounts is not None and not amounts.whole:
        for name in fields.keys() & ("target", "total", "bound", "gap", "difference"):
            fields[name] = amounts.number(fields[name])
    if given is not None:
        fields["target"] = given
    seconds = time.perf_counter() - started
    fields["stats"] = {**_NO_WORK, counter: work, "seconds": {method: seconds, "total": seconds}}
    if options.progress:
        options.progress(Progress("done", 1.0, seconds))
    # A frozen dataclass sets its fields one call at a time, which would double the cost.
    solution: Solution = object.__new__(Partition if kind == "partition" else Solution)
    solution.__dict__.update(fields)
    return solution


def solve_rows(
    kind: str, rows: list[list[int]], targets: list[int], options: Options
) -> tuple[Solution, list[int], list[int]]:
    """For tiny instances of one length: the first's solution, and each one's total and bit mask."""
    started, size = time.perf_counter(), len(rows[0])
    table, aims = np.array(rows, np.int64), np.array(targets, np.int64)
    totals, masks = integers.of_rows(table, aims)
    check_rows(table, masks, totals, aims)
    chosen = [at for at in range(size) if masks[0] >> at & 1]
    half_sums = (1 << size // 2) + (1 << size - size // 2)
    found = Found(chosen, int(totals[0]), "meet_in_middle", "pair_sums", half_sums)
    ended = time.perf_counter()
    share_started = ended - (ended - started) / len(rows)  # Each has its share of the time.
    first = integers.listed(found, rows[0], targets[0], sum(rows[0]))
    return checked_shortcut(kind, first, options, share_started), totals.tolist(), masks.tolist()


def _ones(count: int) -> Indices:
    return _ONES[:count].copy() if count <= len(_ONES) else np.ones(count, np.int64)
