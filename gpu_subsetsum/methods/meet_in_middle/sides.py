"""One side of a join: two lists of subsets, whose sums are added in pairs."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from gpu_subsetsum.backends.lists.jobs import PairSums
from gpu_subsetsum.methods.shared.subset_lists import SubsetList
from gpu_subsetsum.methods.shared.wide_numbers import distinct_in_blocks, ranks_of_rests
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.numbers.integers import Indices, Integers


@dataclass(frozen=True)
class Side:
    """One choice from each of two lists. The outer one is the shorter.

    `overlapping` lists draw on the same items.
    """

    outer: SubsetList
    inner: SubsetList
    overlapping: bool = False


Sides = Callable[[Integers], tuple[Side, Side]]  # Makes both sides from a key for each item.


class SortedSide:
    """A side's distinct `sums`, and the way back from a sum to its subsets."""

    def __init__(self, side: Side, context: SolveContext) -> None:
        self._side = side
        self._context = context
        context.check()
        outer = distinct_in_blocks(side.outer.sums, context)
        inner = distinct_in_blocks(side.inner.sums, context)
        self.sums = PairSums(outer, inner)

    def subsets(self, total: int) -> Iterator[Indices]:
        """Every way to make a total."""
        side = self._side
        inner = self.sums.inner
        rests = total - side.outer.sums
        ranks = ranks_of_rests(inner, total, side.outer.sums, self._context)
        has_partner = inner[np.minimum(ranks, len(inner) - 1)] == rests
        for first in np.flatnonzero(has_partner).tolist():
            outer_items = side.outer.items_of(first)
            for second in side.inner.places_of(rests[first]):
                inner_items = side.inner.items_of(second)
                if side.overlapping and not _precedes(outer_items, inner_items):
                    # Such lists make a subset once for each of its items. One way is enough.
                    self._context.check()
                    continue
                yield np.concatenate((outer_items, inner_items))


def _precedes(first: Indices, second: Indices) -> bool:
    return not len(first) or not len(second) or bool(first.max() < second.min())
