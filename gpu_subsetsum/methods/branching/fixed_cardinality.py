"""Depth-first search for each number of items that a better subset can have.

With the count fixed, the next items' least and greatest sums leave their common part out of play.
What remains of Todd's items is superincreasing, and the search ends at once. Elsewhere it gives up
after a few steps for each item.
"""

import itertools
from collections.abc import Iterator

import numpy as np

from gpu_subsetsum.methods.shared import costs
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.model.instance import Incumbent
from gpu_subsetsum.model.steps import Step, Steps

_MAX_ITEMS = 5000
_NODE_WORK = 0.5e-6
_NODES_PER_STEP = 256
_NODES_PER_ITEM = 8

Chain = tuple[int, "Chain"] | None  # The positions taken so far, the last one first.


def branch_by_cardinality(incumbent: Incumbent, context: SolveContext) -> Steps:
    items = len(incumbent.instance.values)
    if items > _MAX_ITEMS:
        return
    yield Step(costs.ARRAY_CALL + 2 * items * _NODE_WORK)
    tree = CountedTree(incumbent)
    for count in tree.counts():
        for nodes, _ in enumerate(tree.search(count)):
            if nodes > _NODES_PER_ITEM * items + _NODES_PER_STEP:
                return
            if nodes % _NODES_PER_STEP == 0:
                yield Step(min(_NODES_PER_STEP, items) * _NODE_WORK)
    incumbent.tighten(incumbent.total)


class CountedTree:
    """With the signs turned, a greater total is better in either sense."""

    def __init__(self, incumbent: Incumbent) -> None:
        self._incumbent = incumbent
        signed = int(incumbent.sense) * incumbent.instance.values
        self._order = np.argsort(-signed, kind="stable")
        self._items = signed[self._order].tolist()
        self._sums = list(itertools.accumulate(self._items, initial=0))

    def counts(self) -> list[int]:
        """The middle ones first: they have the most sums."""
        sense, sums = self._incumbent.sense, self._sums
        aim, best = sense * self._incumbent.bound, sense * self._incumbent.total
        found = [k for k in range(len(sums)) if sums[k] > best and sums[-1] - sums[-1 - k] <= aim]
        return sorted(found, key=lambda count: abs(2 * count - found[0] - found[-1]))

    def search(self, count: int) -> Iterator[None]:
        """Offer the best subset of `count` items, and yield at each node."""
        incumbent, sums, sense = self._incumbent, self._sums, self._incumbent.sense
        waiting: list[tuple[int, int, int, Chain]] = [(0, count, 0, None)]
        while waiting:
            yield
            first, picks, total, taken = waiting.pop()
            if first + picks >= len(sums):
                continue
            most = total + sums[first + picks] - sums[first]
            least = total + sums[-1] - sums[-1 - picks]
            if most <= sense * incumbent.total or least > sense * incumbent.bound:
                continue
            if most > sense * incumbent.bound:
                waiting.append((first + 1, picks, total, taken))
                waiting.append((first + 1, picks - 1, total + self._items[first], (first, taken)))
                continue
            positions = list(range(first, first + picks))
            while taken:
                positions.append(taken[0])
                taken = taken[1]
            incumbent.offer(self._order[positions])
