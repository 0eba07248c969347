"""The best total under constraints: a range of cardinalities, a tolerance, or a preference."""

import itertools
import math
from dataclasses import replace
from fractions import Fraction

from gpu_subsetsum.drivers.best import Best, Closest, nearer
from gpu_subsetsum.drivers.cardinality import preference
from gpu_subsetsum.drivers.selections import Selections
from gpu_subsetsum.errors import InfeasibleError, LimitError
from gpu_subsetsum.model.context import OutOfReach, SolveContext
from gpu_subsetsum.model.instance import Answer, Sense
from gpu_subsetsum.model.multiset import Aim
from gpu_subsetsum.model.problem import Problem
from gpu_subsetsum.model.steps import CutShort, Finished, Outcome, Step, Steps, Task


def closest_under_constraints(problem: Problem, context: SolveContext) -> Closest:
    options, target, tolerance = problem.options, problem.target, problem.tolerance
    if options.prefer and not options.has_eps:
        tolerance = tolerance or Fraction(0)
    top = math.ceil(target + (tolerance or 0))
    selections = Selections(problem.multiset, top, *problem.sizes, context)
    good_enough = 0 if options.has_eps else tolerance or 0
    sides: list[Answer] = []
    outcome: Outcome[None] = Finished(None)
    for whole, sense in problem.sides:
        if sides and abs(sides[0].total - target) <= good_enough:
            sides.append(replace(sides[0], bound=whole))  # Nothing is known of this side.
            break
        edge = None if tolerance is None else sense * math.ceil(sense * target - tolerance)
        best = Best(sense)
        ended = Task(_approach(selections, whole, edge, best), context).run()
        if isinstance(ended, CutShort):
            if ended.refusal:
                raise _limit_error(problem, ended.refusal)
            if best.answer is None:  # Not even whether this side has a selection is known.
                raise LimitError("the solve was stopped before it had a first answer")
            outcome = ended
        if best.answer:
            sides.append(best.answer)
    if not sides:
        raise InfeasibleError(_why_none(selections, options.mode))
    closest = Closest(nearer(sides, target), outcome)
    return _preferred(problem, selections, closest) if options.prefer else closest


def _approach(selections: Selections, target: int, edge: int | None, best: Best) -> Steps:
    """Come within eps of the bound, and to a hit, that is from `edge` to the target, if any is.

    The slack first goes by the target, and is then corrected by what was found.
    """
    bound = total = target
    for turn in itertools.count():
        slack = _allowed_gap(selections, Aim(target, best.sense), edge, bound, total)
        if turn:
            if abs(bound - total) <= slack:
                return
            yield Step(selections.setup_work)
            # The total may yet rise to the bound. A poor one must not make the solve exact.
            slack = max(
                slack, _allowed_gap(selections, Aim(target, best.sense), edge, bound, bound)
            )
        yield from selections.best(Aim(bound, best.sense, slack >> 2 * turn), best.offer)
        if best.answer is None:
            return
        bound, total = best.answer.bound, best.answer.total


def _allowed_gap(selections: Selections, aim: Aim, edge: int | None, bound: int, total: int) -> int:
    options = selections.context.options
    scale = min(bound, total)
    if options.mode == "nearest":  # The target may have been rounded up.
        scale = aim.target - 1 if aim.sense is Sense.AT_LEAST else aim.target
    slack = math.floor(options.exact_eps * max(0, scale - selections.multiset.least))
    if edge is not None and aim.sense * bound >= aim.sense * edge:
        to_edge = abs(bound - edge)
        return min(slack, to_edge) if options.has_eps else to_edge  # Without eps any hit will do.
    if options.prefer and not options.has_eps:
        return 0  # Which totals are best must be known exactly.
    return slack


def _preferred(problem: Problem, selections: Selections, closest: Closest) -> Closest:
    """The best number of items among the hits, or else among totals as good as the one found."""
    first, context = closest.answer, selections.context
    distance = abs(first.total - problem.target)
    low, high = problem.window(max(distance, problem.tolerance or Fraction(0)))
    if problem.multiset.unbounded:
        selections = replace(selections, top=high)
    search = preference.Preference(selections, low, high, first, str(problem.options.prefer))
    budget = context.patience(preference.Tuning.patience)
    outcome = Task(search.prove(), context).run(budget)
    if isinstance(outcome, CutShort):
        Task(search.improve(), context).run()
    answer = search.answer
    if first.total == low < answer.total == high and distance > (problem.tolerance or 0):
        # Two totals are equally near. If their numbers of items tie too, the lower one wins.
        lower = Task(selections.hit(low, low, (answer.size, answer.size)), context).run(budget)
        if isinstance(lower, Finished) and lower.value:
            answer = lower.value
    ended = closest.outcome if isinstance(outcome, Finished) else outcome
    return Closest(replace(answer, bound=first.bound), ended, search.proved)


def _limit_error(problem: Problem, refusal: OutOfReach) -> LimitError:
    error = refusal.as_limit_error(max(1, math.floor(problem.target) - problem.multiset.least))
    if error.eps and problem.tolerance is None:
        return error
    advice = "a larger tolerance or a smaller max_items would bring it in reach"
    return LimitError(f"{refusal}; {advice}")


def _why_none(selections: Selections, mode: str) -> str:
    least, most, size = selections.least, selections.most, selections.ranking.size
    if least > size:
        return f"min_items is {least}, but there are only {size} items"
    if most is None:
        sizes = f"{least} or more"
    else:
        sizes = f"{least} to {most}" if least < most else str(least)
    return f"no selection of {sizes} items has a total of {mode.replace('_', ' ')} the target"
