"""The pipeline of Subset Sum, Partition and Unbounded Subset Sum."""

import math
import time
from dataclasses import replace

import numpy as np

from gpu_subsetsum.drivers.best import Closest, nearer
from gpu_subsetsum.errors import InfeasibleError, InputError, ItemError
from gpu_subsetsum.model.context import DRIVER_HORIZON, HORIZON, OutOfReach, SolveContext
from gpu_subsetsum.model.instance import Answer, Sense
from gpu_subsetsum.model.multiset import Aim
from gpu_subsetsum.model.options import Options, require_flag
from gpu_subsetsum.model.problem import Problem, read_multiset
from gpu_subsetsum.model.steps import CutShort, Finished, Outcome, Task
from gpu_subsetsum.numbers.amounts import LEDGER_PLACES
from gpu_subsetsum.planning.fast_path import door
from gpu_subsetsum.planning.fast_path.integers import Shortcut
from gpu_subsetsum.planning.solver import Solve
from gpu_subsetsum.questions.arguments import open_context
from gpu_subsetsum.questions.results import checked_shortcut, checked_solution
from gpu_subsetsum.solution import Partition, Solution, number_text


def solve(
    kind: str,
    items: object,
    target: object,
    counts: object,
    options: Options,
    thorough: bool = False,
) -> Solution:
    """With `thorough`, a near miss is followed up whatever the amounts look like."""
    started = time.perf_counter()
    if options.is_plain and counts is None and kind != "unbounded":
        items = door.attempt(kind, items, target, options)
        if type(items) is Shortcut:
            return checked_shortcut(kind, items, options, started)
    context = open_context(options, started, DRIVER_HORIZON if options.has_constraints else HORIZON)
    problem = Problem.parse(kind, items, target, counts, options)
    _require_solvable(problem)
    if options.has_constraints:
        from gpu_subsetsum.drivers.closest import closest_under_constraints

        closest = closest_under_constraints(problem, context)
    else:
        closest = _closest(problem, context)
    if isinstance(closest.outcome, Finished):
        closest = closest._replace(answer=_followed_up(problem, closest.answer, thorough, context))
    return checked_solution(problem, closest, context)


def solve_partition(
    items: object, counts: object, equal_sizes: bool, options: Options, thorough: bool = False
) -> Partition:
    require_flag(equal_sizes, "equal_sizes")
    if equal_sizes:
        if options.min_items is not None or options.max_items is not None:
            raise InputError("equal_sizes goes without min_items and max_items")
        items, multiset = read_multiset(items, counts)
        counts, size = multiset.counts, multiset.size
        options = replace(options, min_items=size // 2, max_items=size - size // 2)
    split = solve("partition", items, None, counts, options, thorough)
    assert isinstance(split, Partition)
    if equal_sizes:
        return replace(split, min_items=None, max_items=None, equal_sizes=True)
    return split


def _closest(problem: Problem, context: SolveContext) -> Closest:
    """Without constraints there is no driver: each side of the target is one solve."""
    sides: list[Answer] = []
    outcome: Outcome[None] = Finished(None)
    for target, sense in problem.sides:
        if sides and sides[0].total == problem.target:
            break
        scale = _scale_of_eps(problem, target, sense)
        slack = math.floor(problem.options.exact_eps * scale)
        aim = Aim(target, sense, slack, overshoot=problem.options.overshoot)
        try:
            side = Solve.of(problem.multiset, aim, context)
        except OutOfReach as refusal:
            raise refusal.as_limit_error(scale) from None
        ended = Task(side.steps(), context).run()
        if isinstance(ended, CutShort):
            if ended.refusal:
                raise ended.refusal.as_limit_error(scale)
            outcome = ended
        sides.append(side.answer())
    return Closest(nearer(sides, problem.target), outcome)


def _scale_of_eps(problem: Problem, target: int, sense: Sense) -> int:
    """A floor under the best total, unless everything fits. It counts from the least total."""
    multiset = problem.multiset
    room = target - multiset.least
    if sense is Sense.AT_LEAST:
        # For "nearest" the target was rounded up, and eps is relative to the real one.
        return max(0, room - 1 if problem.options.mode == "nearest" else room)
    sizes = multiset.values if multiset.all_positive else np.abs(multiset.values)
    if multiset.counts is not None:
        sizes = sizes[multiset.counts > 0]
    if not len(sizes):
        return room
    largest = int(sizes.max())
    if largest > room:
        largest = int(sizes[sizes <= room].max(initial=0))
    # Greedy filling stops within an item of the target.
    return max(largest, room + 1 - (int(sizes.min()) if multiset.unbounded else largest))


def _followed_up(problem: Problem, answer: Answer, thorough: bool, context: SolveContext) -> Answer:
    options, target = problem.options, problem.target
    is_ledger = 0 < (problem.amounts.places or 0) <= LEDGER_PLACES
    is_decided = options.has_eps or options.prefer or problem.tolerance is not None
    if (thorough or is_ledger) and not is_decided and answer.total != target == answer.bound:
        from gpu_subsetsum.drivers.follow_up import follow_up_near_miss

        return follow_up_near_miss(problem, answer, context)
    is_empty = not len(answer.indices) and not options.has_constraints
    if is_empty and target == 0 and not problem.multiset.all_positive:
        from gpu_subsetsum.drivers.follow_up import cancelling

        return cancelling(problem.multiset, context) or answer
    return answer


def _require_solvable(problem: Problem) -> None:
    multiset, amounts, mode = problem.multiset, problem.amounts, problem.options.mode
    if multiset.unbounded and not multiset.all_positive:
        position = int((multiset.values <= 0).argmax())
        shown = number_text(amounts.number(int(multiset.values[position])))
        raise ItemError(f"items[{position}] is {shown}; reusable items must be above 0", position)
    if mode == "at_most" and problem.target < multiset.least:
        extreme = f"the least possible is {number_text(amounts.number(multiset.least))}"
    elif mode == "at_least" and problem.target > multiset.most:
        extreme = f"the greatest possible is {number_text(amounts.number(int(multiset.most)))}"
    else:
        return
    side = mode.replace("_", " ")
    raise InfeasibleError(f"no total is {side} {number_text(problem.given_target)}: {extreme}")
