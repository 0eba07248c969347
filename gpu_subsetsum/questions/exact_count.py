"""Choose exactly so many items, by turning the count into leading digits of the sum.

Adding a large number B to every item, and k times B to the target, makes every selection of another
size either invalid or worse than any of k. All methods then apply as they are.
"""

from dataclasses import dataclass

import numpy as np

from gpu_subsetsum.caching import cached_property
from gpu_subsetsum.model.context import OutOfReach, SolveContext
from gpu_subsetsum.model.instance import Answer, Sense
from gpu_subsetsum.numbers.integers import (
    Indices,
    Integers,
    common_divisor,
    compact,
    exact_dot,
    exact_product,
    exact_sum,
    holding,
    prefix_sums,
)
from gpu_subsetsum.questions.stock import Aim, Multiset, one_side


@dataclass(frozen=True)
class Ranked:
    """Ascending values of any sign, how many there are of each, and their places in the stock."""

    values: Integers
    supply: Integers
    positions: Indices
    unbounded: bool

    @classmethod
    def of(cls, stock: Multiset, most: int) -> "Ranked":
        """No selection takes more than `most` items."""
        supply = holding(stock.available, most)
        supply = supply * most if stock.unbounded else np.minimum(supply, most)
        present = np.flatnonzero(supply)
        order = present[np.argsort(stock.values[present], kind="stable")]
        return cls(stock.values[order], compact(supply[order]), order, stock.unbounded)

    @cached_property
    def negated(self) -> "Ranked":
        return Ranked(-self.values[::-1], self.supply[::-1], self.positions[::-1], self.unbounded)

    @cached_property
    def _copies_before(self) -> Integers:
        return prefix_sums(self.supply)

    @cached_property
    def _sums_before(self) -> Integers:
        products = exact_product(self.values, self.supply)
        return np.append(0, np.cumsum(holding(products, exact_sum(np.abs(products)))))

    @property
    def size(self) -> int:
        return int(self._copies_before[-1])

    def least(self, count: int) -> int:
        """The sum of the smallest so many."""
        if not count:
            return 0
        last = int(self._copies_before.searchsorted(count)) - 1
        partial = count - int(self._copies_before[last])
        return int(self._sums_before[last]) + partial * int(self.values[last])

    def most(self, count: int) -> int:
        return -self.negated.least(count)

    def smallest(self, count: int) -> Integers:
        """The copies of each value among the smallest so many."""
        return compact(np.minimum(np.maximum(count - self._copies_before[:-1], 0), self.supply))

    def with_blanks(self, count: int) -> "Ranked":
        """Items of 0 at no position turn "at most k" into "exactly k"."""
        at = int(self.values.searchsorted(0))
        values, supply = (
            np.insert(self.values, at, 0),
            np.insert(holding(self.supply, count), at, count),
        )
        return Ranked(values, supply, np.insert(self.positions, at, -1), self.unbounded)

    def answer(self, taken: Integers, bound: int, method: str) -> Answer:
        used = np.flatnonzero((taken > 0) & (self.positions >= 0))
        used = used[np.argsort(self.positions[used])]
        total = exact_dot(self.values[used], taken[used])
        return Answer(self.positions[used], compact(taken[used]), total, bound, method)


def exactly(ranked: Ranked, count: int, aim: Aim, context: SolveContext) -> Answer:
    """Some selection of so many items must be on the asked side of the target."""
    least, most = ranked.least(count), ranked.most(count)
    if aim.target - least <= most - aim.target:
        taken, bound, method = _from_below(ranked, count, aim, context)
        return ranked.answer(taken, bound, method)
    turned = aim._replace(target=-aim.target, sense=aim.sense.opposite)
    taken, bound, method = _from_below(ranked.negated, count, turned, context)
    return ranked.answer(taken[::-1], -bound, method)


def _from_below(
    ranked: Ranked, count: int, aim: Aim, context: SolveContext
) -> tuple[Integers, int, str]:
    """The target is nearer to the least total, so few swaps away from the smallest items fit."""
    smallest, least = ranked.smallest(count), ranked.least(count)
    if aim.target <= least or least == ranked.most(count):
        return smallest, least, "reduction"
    room = aim.target - least
    if aim.sense is Sense.AT_LEAST:  # Single swaps reach the target, and pass it by under one.
        room += int(ranked.values[-1]) - int(ranked.values[0])
    # Each copy that differs from the smallest selection costs its distance from the last of those.
    distances = np.abs(ranked.values - ranked.values[np.flatnonzero(smallest)[-1]])
    changes = room // holding(np.maximum(distances, 1), room)
    changes[distances == 0] = changes[distances > 0].max()
    fixed = np.maximum(smallest - changes, 0)
    free = compact(np.minimum(ranked.supply, smallest + changes) - fixed)
    count, kept = count - exact_sum(fixed), np.flatnonzero(free)
    base = int(ranked.values[kept[0]]) if len(kept) else 0
    offset, rests = exact_dot(ranked.values, fixed) + count * base, ranked.values[kept] - base
    core = Ranked(rests, free[kept], kept, ranked.unbounded)
    if core.most(count) <= aim.target - offset:
        found, bound, method = core.negated.smallest(count)[::-1], core.most(count), "reduction"
    else:
        found, bound, method = _shifted(
            core, count, aim._replace(target=aim.target - offset), context
        )
    taken = holding(fixed, exact_sum(smallest)).astype(np.result_type(fixed, found))
    taken[kept] += found
    return taken, bound + offset, method


def _shifted(
    core: Ranked, count: int, aim: Aim, context: SolveContext
) -> tuple[Integers, int, str]:
    """The values start at 0."""
    unit, sense = common_divisor(core.values[::-1]), aim.sense
    slack, reach = aim.slack // unit, aim.reach and aim.reach // unit
    shift = 2 * (core.most(count) // unit) + slack + 1
    values = compact(holding(core.values // unit, 2 * shift) + shift)
    target = sense * (sense * aim.target // unit) + count * shift
    single = core.unbounded or int(core.supply.max()) == 1
    stock = Multiset(values, None if single else core.supply, core.unbounded)
    try:
        answer = one_side(stock, Aim(target, sense, slack, reach), context)
    except OutOfReach as refusal:
        raise (
            refusal.scaled(unit) if (refusal.slack or 0) < shift else OutOfReach(str(refusal))
        ) from None
    if answer.size == count:
        taken = holding(np.zeros(len(values), np.int64), count)
        taken[answer.indices] = 1 if answer.counts is None else answer.counts
    else:  # A limit stopped it before it had any selection of this size.
        taken = (
            core.smallest(count) if sense is Sense.AT_MOST else core.negated.smallest(count)[::-1]
        )
    return taken, (answer.bound - count * shift) * unit, answer.method
