"""Depth-first branch and bound, for each cardinality that a better subset can have.

With the cardinality fixed, a node's bounds are the sums of the largest and of the smallest items
left, so a part that all items share drops out. What remains of Todd's items is superincreasing,
and the search ends at once.

Source: Folklore. Todd's instances are in Chvatal, "Hard knapsack problems", Operations Research,
    1980.
Problem: Exact Subset Sum in either sense, for items that are used once.
Cost: O(n) nodes for each of up to n cardinalities, and O(n) memory.
Limits: It gives up, with no bound, once a cardinality takes more than a few nodes for each item.
"""

import itertools
from collections.abc import Iterator

import numpy as np

from gpu_subsetsum.methods.shared import costs
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.model.instance import Incumbent
from gpu_subsetsum.model.steps import Step, Steps

Chain = tuple[int, "Chain"] | None  # The positions taken so far, the last one first.


class Tuning:
    """Values that steer the search. None affects whether an answer is valid."""

    # The search runs in the interpreter, and its nodes may grow as the square of the items.
    most_items = 5000
    # The work for one node.
    node_work = 0.5e-6
    # Announcing a step costs more than a node does.
    nodes_per_step = 256
    # Superincreasing items need about two nodes each. Many more mean that the bounds do not prune.
    nodes_per_item = 8


def branch_by_cardinality(incumbent: Incumbent, context: SolveContext) -> Steps:
    items = len(incumbent.instance.values)
    if items > Tuning.most_items:
        return
    yield Step(costs.ARRAY_CALL + 2 * items * Tuning.node_work)
    tree = _SearchTree(incumbent)
    most_nodes = Tuning.nodes_per_item * items + Tuning.nodes_per_step
    for cardinality in tree.cardinalities():
        for nodes, _ in enumerate(tree.search(cardinality)):
            if nodes > most_nodes:
                return
            if nodes % Tuning.nodes_per_step == 0:
                yield Step(min(Tuning.nodes_per_step, items) * Tuning.node_work)
    incumbent.tighten(incumbent.total)


class _SearchTree:
    """The items, largest first. With the signs turned, a greater total is always better."""

    def __init__(self, incumbent: Incumbent) -> None:
        self._incumbent = incumbent
        signed = int(incumbent.sense) * incumbent.instance.values
        self._order = np.argsort(-signed, kind="stable")
        self._items = signed[self._order].tolist()
        self._sums = list(itertools.accumulate(self._items, initial=0))

    def cardinalities(self) -> list[int]:
        """Those that a better subset can have. The middle ones go first: they have most sums."""
        sums = self._sums
        aim = self._incumbent.sense * self._incumbent.bound
        best = self._incumbent.sense * self._incumbent.total
        found = [k for k in range(len(sums)) if sums[k] > best and sums[-1] - sums[-1 - k] <= aim]
        return sorted(found, key=lambda k: abs(2 * k - found[0] - found[-1]))

    def search(self, cardinality: int) -> Iterator[None]:
        """Offer the best subset of so many items, and yield at each node."""
        incumbent = self._incumbent
        sense = incumbent.sense
        sums = self._sums
        # A node: the first undecided item, the picks left, the total so far, and its items.
        waiting: list[tuple[int, int, int, Chain]] = [(0, cardinality, 0, None)]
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
            # The largest items that are left fit, so nothing below this node is better.
            positions = list(range(first, first + picks))
            while taken:
                positions.append(taken[0])
                taken = taken[1]
            incumbent.offer(self._order[positions])
