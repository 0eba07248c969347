"""Shrink a core by Karmarkar and Karp's differencing.

Tying the two largest items puts them on opposite sides and leaves their difference. A balancing
item turns the target into an even split; its side is fixed, and with it all that is tied to it.
"""

import heapq
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from gpu_subsetsum.methods.meet_in_middle.horowitz_sahni import closest_subset
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.model.instance import Instance, total_of
from gpu_subsetsum.numbers.integers import Indices, integer_array

ITEM_WORK = 1.2e-6


@dataclass(frozen=True)
class Tied:
    """`heap` holds (-difference, leading item) for each group. A tie is (leader, follower)."""

    goal: Instance
    imbalance: int
    heap: list[tuple[int, int]]
    ties: list[tuple[int, int]]

    @classmethod
    def of(cls, goal: Instance) -> "Tied":
        items = goal.values.tolist()
        imbalance = sum(items) - 2 * goal.target
        heap = [(-value, index) for index, value in enumerate([*items, abs(imbalance)])]
        heapq.heapify(heap)
        return cls(goal, imbalance, heap, [])

    def down_to(self, free: int) -> "Tied":
        """Tie more items, until `free` two-way choices are left."""
        heap, ties = self.heap.copy(), self.ties.copy()
        for _ in range(len(heap) - free - 1):
            larger, head = heapq.heappop(heap)
            smaller, tail = heap[0]
            heapq.heapreplace(heap, (larger - smaller, head))
            ties.append((head, tail))
        return replace(self, heap=heap, ties=ties)

    def choices(self) -> tuple[Instance, Callable[[Indices], Indices]]:
        """The instance of which groups to flip, and the way from its subsets to the goal's."""
        balancer = len(self.goal.values)
        group, heavy = list(range(balancer + 1)), [True] * (balancer + 1)
        for head, tail in reversed(self.ties):
            group[tail], heavy[tail] = group[head], not heavy[head]
        groups, on_heavy_side = np.array(group[:-1]), np.array(heavy[:-1])
        free = [(-value, head) for value, head in self.heap if head != group[balancer]]
        heads = np.array([head for _, head in free], np.int64)

        def subset(flipped: Indices) -> Indices:
            takes_heavy = np.zeros(balancer + 1, bool)
            takes_heavy[group[balancer]] = heavy[balancer] == (self.imbalance >= 0)
            takes_heavy[heads[flipped]] = True
            return np.flatnonzero(takes_heavy[groups] == on_heavy_side)

        target = self.goal.target - total_of(self.goal.values, subset(heads[:0]))
        differences = integer_array(value for value, _ in free)
        return replace(self.goal, values=differences, target=target), subset


def solve_core(goal: Instance, free: int, context: SolveContext) -> Indices | None:
    """A subset near the target, by meet in the middle among `free` choices."""
    if len(goal.values) <= free:
        return closest_subset(goal, context)
    core, subset = Tied.of(goal).down_to(free).choices()
    flipped = closest_subset(core, context)
    return None if flipped is None else subset(flipped)
