"""Turn a caller's question into instances of positive integers, and the answer back.

A negative item is taken beforehand, and choosing its absolute value puts it back. That shifts every
total by the same amount, and `eps` is relative to the shifted total.
"""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from gpu_subsetsum.caching import cached_property
from gpu_subsetsum.methods.shared.binary_splitting import require_few_lots, split_counts
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.model.instance import Answer, Instance, Sense
from gpu_subsetsum.numbers.integers import (
    WORD_LIMIT,
    Indices,
    Integers,
    compact,
    complement,
    exact_dot,
    exact_product,
    exact_sum,
    holding,
    magnitude,
    prefix_sums,
)
from gpu_subsetsum.planning.presolve import solve_instance

_MOST_EXACT_BITS = 1 << 27


class Aim(NamedTuple):
    """One side of a whole target, with the slack and the reach of an `Instance`."""

    target: int
    sense: Sense
    slack: int = 0
    reach: int | None = None


@dataclass(frozen=True)
class Multiset:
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


def sides_of(stock: Multiset, target: Fraction, mode: str) -> list[tuple[int, Sense]]:
    """The whole targets that a mode aims at from below and from above, where totals lie."""
    below = mode != "at_least" and target >= stock.least
    above = mode != "at_most" and target <= stock.most
    return [(math.floor(target), Sense.AT_MOST)] * below + [
        (math.ceil(target), Sense.AT_LEAST)
    ] * above


def nearer(sides: list[Answer], target: Fraction) -> Answer:
    if len(sides) == 1:
        return sides[0]
    best = min(sides, key=lambda side: abs(side.total - target))
    bounds = [best.bound, *(side.bound for side in sides)]
    return replace(best, bound=min(bounds, key=lambda bound: abs(bound - target)))


def slack_for(stock: Multiset, target: int, sense: Sense, context: SolveContext) -> tuple[int, int]:
    """`eps` as an absolute amount, and the floor under the optimum that it is a fraction of."""
    sizes = stock.values if stock.all_positive else np.abs(stock.values)
    if stock.counts is not None:
        sizes = sizes[stock.counts > 0]
    scale = _least_optimum(sizes, target - stock.least, sense, stock.unbounded)
    if context.options.mode == "nearest" and sense is Sense.AT_LEAST:
        scale = max(0, scale - 1)  # The target was rounded up, and eps is relative to the real one.
    return math.floor(context.options.exact_eps * scale), scale


def one_side(stock: Multiset, aim: Aim, context: SolveContext, overshoot: bool = False) -> Answer:
    """The best total on one side of the target. The caller has made sure that there is one."""
    shifted, unbounded = aim.target - stock.least, stock.unbounded
    instance = Instance(
        stock.values, shifted, aim.sense, aim.slack, unbounded, overshoot, aim.reach
    )
    if stock.all_positive and stock.counts is None:
        answer = solve_instance(instance, context)
    else:
        answer = _solve_in_lots(stock, instance, context)
    indices, counts = answer.indices, answer.counts
    if counts is None and len(indices) > 1000:
        present = np.zeros(len(stock.values), bool)
        present[indices] = True
        indices = np.flatnonzero(present)  # Faster than sorting.
    else:
        order = np.argsort(indices)
        indices, counts = indices[order], None if counts is None else compact(counts[order])
    return replace(answer, indices=indices, counts=counts)


def the_rest(
    stock: Multiset, indices: Indices, counts: Integers | None
) -> tuple[Indices, Integers]:
    """The items that a selection leaves, and how many of each."""
    if stock.counts is None:
        rest = complement(indices, len(stock.values))
        return rest, np.ones(len(rest), np.int64)
    left = stock.counts.copy()
    left[indices] -= 1 if counts is None else counts
    rest = np.flatnonzero(left)
    return rest, left[rest]


def _solve_in_lots(stock: Multiset, instance: Instance, context: SolveContext) -> Answer:
    sizes, target = np.abs(stock.values), instance.target
    usable = np.where(sizes > 0, stock.available, 0)
    if stock.counts is not None:
        usable = np.minimum(usable, max(target, 0) // holding(np.maximum(sizes, 1), target) + 1)
    fixed, usable = _near_a_greedy_fill(sizes, compact(usable), target)
    head = exact_dot(sizes, fixed)
    if not instance.slack or target // instance.slack >= WORD_LIMIT:  # No narrowing will apply.
        require_few_lots(sizes, usable, _MOST_EXACT_BITS, " for so fine a tolerance; raise eps")
    lots = split_counts(sizes, usable)
    answer = solve_instance(replace(instance, values=lots.values, target=target - head), context)
    used, copies = lots.items_of(answer.indices)
    taken = fixed.astype(stock.available.dtype)
    taken[used] += copies.astype(taken.dtype)
    taken = np.where(stock.values < 0, stock.available - taken, taken)
    indices = np.flatnonzero(taken)
    total, bound = answer.total + head + stock.least, answer.bound + head + stock.least
    return Answer(indices, taken[indices], total, bound, answer.method)


def _near_a_greedy_fill(
    sizes: Integers, counts: Integers, target: int
) -> tuple[Integers, Integers]:
    """The copies that some best selection is sure to take, and how many more it may.

    A best selection differs from a greedy one in under twice as many items as the largest is large:
    with more, some of the swaps between them would cancel (Eisenbrand and Weismantel).
    """
    reach = 2 * magnitude(sizes)
    if magnitude(counts) <= 2 * reach:
        return np.zeros(len(sizes), np.int64), counts
    rooms = target - holding(prefix_sums(exact_product(sizes, counts))[:-1], abs(target))
    greedy = np.minimum(np.maximum(rooms, 0) // np.maximum(sizes, 1), counts)
    fixed = np.maximum(greedy - reach, 0)
    return compact(fixed), compact(np.minimum(greedy + reach, counts) - fixed)


def _least_optimum(values: Integers, target: int, sense: Sense, unbounded: bool) -> int:
    """A floor under the best total, unless everything fits. Filling stops within an item."""
    if sense is Sense.AT_LEAST or not len(values):
        return max(target, 0)
    largest = int(values.max())
    if largest > target:
        largest = int(values[values <= target].max(initial=0))
    return max(largest, target + 1 - (int(values.min()) if unbounded else largest), 0)
