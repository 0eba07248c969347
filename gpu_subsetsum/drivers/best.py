"""The best that several solves have found on one side of a target, and on both."""

from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from gpu_subsetsum.model.instance import Answer, Sense
from gpu_subsetsum.model.steps import Outcome


class Closest(NamedTuple):
    """With a preference, `count_bound` is the bound on the answer's number of items."""

    answer: Answer
    outcome: Outcome[None]
    count_bound: int | None = None


class Best:
    """The best selection and the tightest bound among answers to one question."""

    def __init__(self, sense: Sense) -> None:
        self.sense = sense
        self.answer: Answer | None = None

    def offer(self, answer: Answer) -> None:
        earlier, sense = self.answer or answer, self.sense
        bound = sense * min(sense * earlier.bound, sense * answer.bound)
        better = earlier if sense * earlier.total > sense * answer.total else answer
        self.answer = better if better.bound == bound else replace(better, bound=bound)


def nearer(sides: list[Answer], target: Fraction) -> Answer:
    """Of two equally near totals the first wins, and the lower side comes first."""
    if len(sides) == 1:
        return sides[0]
    best = min(sides, key=lambda side: abs(side.total - target))
    bounds = [best.bound, *(side.bound for side in sides)]
    return replace(best, bound=min(bounds, key=lambda bound: abs(bound - target)))
