"""Turn a caller's question into instances of positive integers, and check what comes back.

A negative item is taken beforehand, and choosing its absolute value puts it back. That shifts every
total by the same amount, and `eps` is relative to the shifted total.
"""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from gpu_subsetsum.methods.shared.lots import split_counts
from gpu_subsetsum.model.instance import Answer, Instance, Sense
from gpu_subsetsum.model.run import OutOfReach, Run
from gpu_subsetsum.numbers.integers import Integers, compact, exact_dot, exact_sum, holding
from gpu_subsetsum.planning.reduction import solve_instance


@dataclass(frozen=True)
class Stock:
    """Integers of any sign, and how many there are of each (None: one, or any number)."""

    values: Integers
    counts: Integers | None = None
    unbounded: bool = False

    @cached_property
    def all_positive(self) -> bool:
        return not len(self.values) or int(self.values.min()) > 0

    @cached_property
    def least(self) -> int:
        """The least total there is."""
        return 0 if self.all_positive else self._sum(np.minimum(self.values, 0))

    @cached_property
    def total(self) -> int:
        return self._sum(self.values)

    @property
    def most(self) -> float:
        """The greatest total there is."""
        return math.inf if self.unbounded and len(self.values) else self.total - self.least

    @cached_property
    def available(self) -> Integers:
        return np.ones(len(self.values), np.int64) if self.counts is None else self.counts

    def _sum(self, values: Integers) -> int:
        return exact_sum(values) if self.counts is None else exact_dot(values, self.counts)


def answer_question(stock: Stock, target: Fraction, run: Run) -> Answer:
    """The answer in the mode of the run. The caller has made sure that there is one."""
    sides = []
    if run.options.mode != "at_least" and target >= stock.least:
        sides.append(_one_side(stock, math.floor(target), Sense.AT_MOST, run))
    hit = bool(sides) and sides[0].total == target
    if run.options.mode != "at_most" and target <= stock.most and not hit:
        sides.append(_one_side(stock, math.ceil(target), Sense.AT_LEAST, run))
    if len(sides) == 1:
        return sides[0]
    best = min(sides, key=lambda side: abs(side.total - target))
    bounds = [best.bound, *(side.bound for side in sides)]
    return replace(best, bound=min(bounds, key=lambda bound: abs(bound - target)))


def _one_side(stock: Stock, target: int, sense: Sense, run: Run) -> Answer:
    shifted = target - stock.least
    if stock.all_positive and stock.counts is None:
        answer = _solve_positive(stock.values, shifted, sense, stock.unbounded, run)
    else:
        answer = _solve_in_lots(stock, shifted, sense, run)
    indices, counts = answer.indices, answer.counts
    if counts is None and len(indices) > 1000:
        present = np.zeros(len(stock.values), bool)
        present[indices] = True
        indices = np.flatnonzero(present)  # Faster than sorting.
    else:
        order = np.argsort(indices)
        indices, counts = indices[order], None if counts is None else compact(counts[order])
    return replace(answer, indices=indices, counts=counts)


def _solve_in_lots(stock: Stock, target: int, sense: Sense, run: Run) -> Answer:
    sizes = np.abs(stock.values)
    usable = np.where(sizes > 0, stock.available, 0)
    if stock.counts is not None:
        usable = np.minimum(usable, max(target, 0) // holding(np.maximum(sizes, 1), target) + 1)
    lots = split_counts(sizes, compact(usable))
    answer = _solve_positive(lots.values, target, sense, False, run)
    used, copies = lots.items_of(answer.indices)
    taken = np.zeros_like(stock.available)
    taken[used] = copies
    taken = np.where(stock.values < 0, stock.available - taken, taken)
    indices = np.flatnonzero(taken)
    total, bound = answer.total + stock.least, answer.bound + stock.least
    return Answer(indices, taken[indices], total, bound, answer.method)


def _solve_positive(
    values: Integers, target: int, sense: Sense, unbounded: bool, run: Run
) -> Answer:
    scale = _least_optimum(values, target, sense, unbounded)
    if run.options.mode == "nearest" and sense is Sense.AT_LEAST:
        scale = max(0, scale - 1)  # The target was rounded up, and eps is relative to the real one.
    slack = math.floor(run.options.exact_eps * scale)
    instance = Instance(values, target, sense, slack, unbounded, run.options.overshoot)
    try:
        return solve_instance(instance, run)
    except OutOfReach as refusal:
        raise refusal.as_limit_error(scale) from None


def _least_optimum(values: Integers, target: int, sense: Sense, unbounded: bool) -> int:
    """A floor under the best total, unless everything fits. Filling stops within an item."""
    if sense is Sense.AT_LEAST or not len(values):
        return max(target, 0)
    largest = int(values.max())
    if largest > target:
        largest = int(values[values <= target].max(initial=0))
    return max(largest, target + 1 - (int(values.min()) if unbounded else largest), 0)
