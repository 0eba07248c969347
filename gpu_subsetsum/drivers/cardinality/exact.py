"""The best total of exactly k items, by turning the cardinality into leading digits of the sum.

Adding a large number B to every item, and k times B to the target, makes every selection of another
size either invalid or worse than any of k. All methods then apply as they are. Before that, the
copies that every useful selection takes or leaves are fixed, which keeps B small.

Source: folklore.
Problem: k-item Subset Sum on a multiset.
Cost: O(n), and one solve on numbers that are log2(k) bits wider.
Limits: some selection of k items must be valid.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gpu_subsetsum.drivers.cardinality.ranking import Ranking
from gpu_subsetsum.model.context import OutOfReach, SolveContext
from gpu_subsetsum.model.instance import Answer, Sense
from gpu_subsetsum.model.multiset import Aim, Multiset
from gpu_subsetsum.model.steps import Steps
from gpu_subsetsum.numbers.integers import (
    Indices,
    Integers,
    common_divisor,
    compact,
    exact_dot,
    exact_sum,
    holding,
)
from gpu_subsetsum.planning.presolve.reduction import Reduction, Subset
from gpu_subsetsum.planning.solver import Report, Solve


class Counted(NamedTuple):
    """Choose exactly `count` items. A subset holds places in the ranking."""

    ranking: Ranking
    count: int  # type: ignore[assignment]
    aim: Aim


def solve_exactly(
    ranking: Ranking, count: int, aim: Aim, report: Report, context: SolveContext
) -> Steps:
    """Every reported answer has that many items, blanks included."""
    problem, reductions = Counted(ranking, count, aim), []
    for step in (_negate, _fix_copies):
        if not _is_evident(problem) and (reduction := step(problem)):
            reductions.append(reduction)
            problem = reduction.instance

    def report_lifted(answer: Answer) -> None:
        for reduction in reversed(reductions):
            answer = reduction.lift(answer)
        taken = holding(np.zeros(len(ranking.values), np.int64), count)
        taken[answer.indices] = answer.copies
        report(ranking.answer(taken, answer.bound, answer.method))

    if _is_evident(problem):
        report_lifted(_evident(problem))
        return
    shifted = _shift(problem)

    def report_shifted(answer: Answer) -> None:
        is_early = answer.size != problem.count  # The solve has no selection of this size yet.
        answer = shifted.lift(answer)
        if is_early:
            safest = problem.ranking.safest(problem.count, problem.aim.sense)
            answer = _answer_of(problem.ranking, safest, answer.bound, answer.method)
        report_lifted(answer)

    try:
        yield from Solve.of(*shifted.instance, context).reporting(report_shifted)
    except OutOfReach as refusal:
        # A gap of a whole shift says only that no selection of this size was found.
        is_telling = (refusal.slack or 0) < int(shifted.instance[0].values[0])
        raise shifted.lift_refusal(refusal) if is_telling else OutOfReach(str(refusal)) from None


def _is_evident(problem: Counted) -> bool:
    """Whether the smallest items are best, or the largest."""
    ranking, count, aim = problem
    least, most = ranking.least(count), ranking.most(count)
    return least == most or not least < aim.target < most


def _evident(problem: Counted) -> Answer:
    ranking, count, aim = problem
    if aim.target <= ranking.least(count):
        return _answer_of(ranking, ranking.smallest(count), ranking.least(count), "presolve")
    return _answer_of(ranking, ranking.largest(count), ranking.most(count), "presolve")


def _answer_of(ranking: Ranking, taken: Integers, bound: int, method: str) -> Answer:
    used = np.flatnonzero(taken)
    return Answer(used, taken[used], exact_dot(ranking.values, taken), bound, method)


def _negate(problem: Counted) -> Reduction[Counted] | None:
    """Turn all signs if the target is nearer to the greatest total than to the least."""
    ranking, count, aim = problem
    if aim.target - ranking.least(count) <= ranking.most(count) - aim.target:
        return None
    turned = aim._replace(target=-aim.target, sense=aim.sense.opposite)
    last = len(ranking.values) - 1
    return Reduction(
        Counted(ranking.negated, count, turned),
        lambda places, copies: (last - places, copies),
        lambda total: -total,
    )


def _fix_copies(problem: Counted) -> Reduction[Counted]:
    """Only so many swaps away from the smallest items fit. The free ones then start at 0."""
    ranking, count, aim = problem
    values, smallest = ranking.values, ranking.smallest(count)
    room = aim.target - ranking.least(count)
    if aim.sense is Sense.AT_LEAST:  # Single swaps reach the target, and pass it by under one.
        room += int(values[-1]) - int(values[0])
    # Each copy that differs from the smallest selection costs its distance from the last of those.
    distances = np.abs(values - values[np.flatnonzero(smallest)[-1]])
    changes = room // holding(np.maximum(distances, 1), room)
    changes[distances == 0] = changes[distances > 0].max()
    fixed = np.maximum(smallest - changes, 0)
    free = compact(np.minimum(ranking.supply, smallest + changes) - fixed)
    free_count, kept = count - exact_sum(fixed), np.flatnonzero(free)
    base = int(values[kept[0]]) if len(kept) else 0
    offset = exact_dot(values, fixed) + free_count * base

    def lift_subset(places: Indices, copies: Integers | None) -> Subset:
        taken = holding(compact(fixed), count).copy()
        taken[kept[places]] += 1 if copies is None else copies.astype(taken.dtype)
        used = np.flatnonzero(taken)
        return used, taken[used]

    core = Ranking(values[kept] - base, free[kept], kept, ranking.unbounded)
    smaller = Counted(core, free_count, aim._replace(target=aim.target - offset))
    return Reduction(smaller, lift_subset, lambda total: total + offset)


def _shift(problem: Counted) -> Reduction[tuple[Multiset, Aim]]:
    """The values start at 0, so the first new value is the shift B."""
    core, count, aim = problem
    unit = common_divisor(core.values[::-1])
    slack = aim.slack // unit
    shift = 2 * (core.most(count) // unit) + slack + 1
    multiset = Multiset(
        compact(holding(core.values // unit, 2 * shift) + shift), None, core.unbounded
    )
    if not core.unbounded and int(core.supply.max()) > 1:
        multiset = replace(multiset, counts=core.supply)
    target = aim.sense.divided(aim.target, unit) + count * shift
    reach = None if aim.reach is None else aim.reach // unit
    return Reduction(
        (multiset, Aim(target, aim.sense, slack, reach)),
        lift_total=lambda total: (total - count * shift) * unit,
        unit=unit,
    )
