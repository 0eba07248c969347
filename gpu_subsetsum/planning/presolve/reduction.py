"""The one way in which an answer to a smaller instance becomes an answer to the original."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

from gpu_subsetsum.model.context import OutOfReach
from gpu_subsetsum.model.instance import Answer
from gpu_subsetsum.numbers.integers import Indices, Integers

Smaller = TypeVar("Smaller")
Subset = tuple[Indices, Integers | None]  # Positions, and their copies if not one each.


def _same_subset(indices: Indices, counts: Integers | None) -> Subset:
    return indices, counts


def _same_total(total: int) -> int:
    return total


@dataclass(frozen=True)
class Reduction(Generic[Smaller]):
    """A smaller instance, and how its subsets, bounds and refusals lift back.

    `lift_total` maps a bound to a bound. Unless the reduction drops digits, it also maps a subset's
    total to that of the lifted subset. One unit of the smaller instance is `unit` of the original.
    """

    instance: Smaller
    lift_subset: Callable[[Indices, Integers | None], Subset] = _same_subset
    lift_total: Callable[[int], int] = _same_total
    unit: int = 1

    def lift(self, answer: Answer) -> Answer:
        indices, counts = self.lift_subset(answer.indices, answer.counts)
        total, bound = self.lift_total(answer.total), self.lift_total(answer.bound)
        return Answer(indices, counts, total, bound, answer.method)

    def lift_refusal(self, refusal: OutOfReach) -> OutOfReach:
        return refusal if self.unit == 1 else refusal.scaled(self.unit)
