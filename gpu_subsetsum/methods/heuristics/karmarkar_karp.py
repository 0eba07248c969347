"""Karmarkar and Karp's differencing, stopped early so that an exact search can finish.

Each step puts the two largest numbers on opposite sides of a partition and leaves their difference.
A balancing item turns the target into an even split. Its side is fixed, and with it the side of all
that has been merged with it.

Source: Karmarkar and Karp, "The Differencing Method of Set Partitioning", 1982.
Problem: Shrink an instance to a few small numbers whose subsets stand for subsets of the items.
Cost: O(n log n) time and O(n) memory, before the exact search.
Limits: The best subset may be lost, so it gives no bound.
"""

import heapq
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from gpu_subsetsum.methods.meet_in_middle.horowitz_sahni import closest_subset
from gpu_subsetsum.methods.shared.wide_numbers import digit_bytes
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.model.instance import Instance, total_of
from gpu_subsetsum.numbers.integers import Indices, integer_array

ITEM_WORK = 1.2e-6  # One item through the heap, and back to its side.
_COPIES = 2  # The heap holds the negated items, and their differences.


class Tuning:
    """Values that steer the search. None affects whether an answer is valid."""

    # So many subtractions are brief even at a million bits, and a check is cheap beside them.
    merges_per_check = 1024


@dataclass(frozen=True)
class Differencing:
    """Groups of items, each split into a heavy and a light side.

    `heap` holds (-difference of the sides, leader) for each group. A leader is on the heavy side.
    A merge (leader, follower) has put those two on opposite sides.
    """

    goal: Instance
    imbalance: int
    heap: list[tuple[int, int]]
    merges: list[tuple[int, int]]

    @classmethod
    def of(cls, goal: Instance) -> "Differencing":
        """Each item as a group, and the balancing item last."""
        items = goal.values.tolist()
        imbalance = sum(items) - 2 * goal.target
        heap = [(-value, index) for index, value in enumerate([*items, abs(imbalance)])]
        heapq.heapify(heap)
        return cls(goal, imbalance, heap, [])

    def down_to(self, free: int, context: SolveContext) -> "Differencing":
        """Merge more groups, until `free` are left beside that of the balancing item."""
        heap, merges = self.heap.copy(), self.merges.copy()
        while len(heap) > free + 1:
            context.check()
            for _ in range(min(len(heap) - free - 1, Tuning.merges_per_check)):
                larger, leader = heapq.heappop(heap)
                smaller, follower = heap[0]
                heapq.heapreplace(heap, (larger - smaller, leader))
                merges.append((leader, follower))
        return replace(self, heap=heap, merges=merges)

    def choices(self) -> tuple[Instance, Callable[[Indices], Indices]]:
        """The instance of which groups to flip, and the map from its subsets to the goal's.

        A group gives its light side, or its heavy side if it is flipped.
        """
        balancer = len(self.goal.values)
        group = list(range(balancer + 1))
        is_heavy = [True] * (balancer + 1)
        for leader, follower in reversed(self.merges):
            group[follower] = group[leader]
            is_heavy[follower] = not is_heavy[leader]
        item_groups = np.array(group[:-1])
        on_heavy_side = np.array(is_heavy[:-1])
        free = [(-value, leader) for value, leader in self.heap if leader != group[balancer]]
        leaders = np.array([leader for _, leader in free], np.int64)

        def subset(flipped: Indices) -> Indices:
            takes_heavy = np.zeros(balancer + 1, bool)
            # The subset is on the balancing item's side if the target is at most half the sum.
            takes_heavy[group[balancer]] = is_heavy[balancer] == (self.imbalance >= 0)
            takes_heavy[leaders[flipped]] = True
            return np.flatnonzero(takes_heavy[item_groups] == on_heavy_side)

        unflipped = subset(leaders[:0])
        target = self.goal.target - total_of(self.goal.values, unflipped)
        differences = integer_array(value for value, _ in free)
        return replace(self.goal, values=differences, target=target), subset


def solve_core(goal: Instance, free: int, context: SolveContext) -> Indices | None:
    """A subset near the target, by meet in the middle among `free` choices.

    None if no valid one turns up, or if the differences would not fit in memory.
    """
    if len(goal.values) <= free:
        return closest_subset(goal, context)
    if not context.fits(_COPIES * digit_bytes(goal.values)):
        return None
    choices, subset = Differencing.of(goal).down_to(free, context).choices()
    flipped = closest_subset(choices, context)
    return None if flipped is None else subset(flipped)
