"""A little more work on an answer that is within eps, but not what a person would have wanted."""

from dataclasses import replace

from gpu_subsetsum.drivers.best import Best
from gpu_subsetsum.drivers.selections import Selections
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.model.instance import Answer
from gpu_subsetsum.model.multiset import Aim, Multiset
from gpu_subsetsum.model.problem import Problem
from gpu_subsetsum.model.steps import Finished, Steps, Task

FOLLOW_UP_WORK = 1.0  # About as long as one waits without wondering.


def follow_up_near_miss(problem: Problem, answer: Answer, context: SolveContext) -> Answer:
    """Exact work on a whole target that nothing rules out, which may hit it or rule it out."""
    target = int(problem.target)
    selections = Selections(problem.multiset, target, *problem.sizes, context)
    sides = [Best(sense) for _, sense in problem.sides]
    undecided = list(sides)

    def steps() -> Steps:
        for side in sides:
            yield from selections.best(Aim(target, side.sense), side.offer)
            undecided.remove(side)
            if side.answer and side.answer.total == target:
                return

    Task(steps(), context).run(FOLLOW_UP_WORK)
    found = [side.answer for side in sides if side.answer]
    best = min([*found, answer], key=lambda each: abs(each.total - target))
    bounds = [each.bound for each in found]
    if any(side.answer is None for side in undecided):
        bounds.append(target)
    return replace(best, bound=min(bounds, key=lambda bound: abs(bound - target)))


def cancelling(multiset: Multiset, context: SolveContext) -> Answer | None:
    """Items that add up to 0. The empty selection does too, but nobody asks for that."""
    outcome = Task(Selections(multiset, 0, 1, None, context).hit(0, 0), context).run(FOLLOW_UP_WORK)
    if isinstance(outcome, Finished) and outcome.value:
        return replace(outcome.value, bound=0)
    return None
