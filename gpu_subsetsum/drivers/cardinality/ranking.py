"""A multiset in ascending order, which gives the least and greatest total of any cardinality."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from gpu_subsetsum.caching import cached_property
from gpu_subsetsum.model.instance import Answer, Sense
from gpu_subsetsum.model.multiset import Multiset
from gpu_subsetsum.numbers.integers import (
    Indices,
    Integers,
    compact,
    exact_dot,
    exact_product,
    exact_sum,
    holding,
    prefix_sums,
)

Sizes = tuple[int, int]  # The least and the greatest number of items, both included.
BLANK = -1  # The position of an item that only pads a selection.


def most_items_needed(multiset: Multiset, target: int, least: int) -> int:
    """No best selection of `least` or more items needs more than this."""
    if not (multiset.unbounded and multiset.size):
        return multiset.size
    return max(least, max(target, 0) // int(multiset.values.min()) + 1)


@dataclass(frozen=True)
class Ranking:
    """Ascending values of any sign, how many there are of each, and their original positions.

    If it is `unbounded`, a solve may take more than the supply, which is only known to be enough.
    """

    values: Integers
    supply: Integers
    positions: Indices
    unbounded: bool

    @classmethod
    def of(cls, multiset: Multiset, most: int) -> "Ranking":
        """No selection takes more than `most` items."""
        supply = holding(multiset.available, most)
        supply = supply * most if multiset.unbounded else np.minimum(supply, most)
        present = np.flatnonzero(supply)
        order = present[np.argsort(multiset.values[present], kind="stable")]
        return cls(multiset.values[order], compact(supply[order]), order, multiset.unbounded)

    @cached_property
    def negated(self) -> "Ranking":
        return Ranking(-self.values[::-1], self.supply[::-1], self.positions[::-1], self.unbounded)

    @cached_property
    def _copies_before(self) -> Integers:
        return prefix_sums(self.supply)

    @cached_property
    def _sums_before(self) -> Integers:
        products = exact_product(self.values, self.supply)
        return np.append(0, np.cumsum(holding(products, exact_sum(np.abs(products)))))

    @cached_property
    def _negative_copies(self) -> int:
        return int(self._copies_before[self.values.searchsorted(0)])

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

    def largest(self, count: int) -> Integers:
        return self.negated.smallest(count)[::-1]

    def safest(self, count: int, sense: Sense) -> Integers:
        """The selection of so many that lies furthest on the valid side."""
        return self.smallest(count) if sense is Sense.AT_MOST else self.largest(count)

    def lightest_size(self, sizes: Sizes) -> int:
        """The least total falls while negative items are added, and then rises."""
        return min(max(self._negative_copies, sizes[0]), sizes[1])

    def sizes_reaching(self, sizes: Sizes, low: float, high: float) -> Sizes | None:
        """Those whose least total is at most `high`, and whose greatest is at least `low`."""
        fitting = self._sizes_fitting(sizes, high)
        return None if fitting is None else self.negated._sizes_fitting(fitting, -low)

    def _sizes_fitting(self, sizes: Sizes, limit: float) -> Sizes | None:
        lightest = self.lightest_size(sizes)
        if sizes[0] > sizes[1] or self.least(lightest) > limit:
            return None
        first = _first(sizes[0], lightest, lambda size: self.least(size) <= limit)
        stop = _first(lightest, sizes[1] + 1, lambda size: self.least(size) > limit)
        return first, stop - 1

    def with_blanks(self, count: int) -> "Ranking":
        """So many items of 0 turn a range of cardinalities into its greatest one."""
        at = int(self.values.searchsorted(0))
        values = np.insert(self.values, at, 0)
        supply = np.insert(holding(self.supply, count), at, count)
        return Ranking(values, supply, np.insert(self.positions, at, BLANK), self.unbounded)

    def answer(self, taken: Integers, bound: int, method: str) -> Answer:
        """`taken` has the copies of each value."""
        used = np.flatnonzero((taken > 0) & (self.positions != BLANK))
        used = used[np.argsort(self.positions[used])]
        total = exact_dot(self.values[used], taken[used])
        return Answer(self.positions[used], compact(taken[used]), total, bound, method)


def _first(low: int, high: int, holds: Callable[[int], bool]) -> int:
    """By bisection over numbers of any size. `high` itself is not tried."""
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if holds(middle) else (middle + 1, high)
    return low
