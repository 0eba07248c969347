"""Shrink a core by Karmarkar and Karp's differencing, then finish it by meet in the middle."""

import heapq
from dataclasses import replace

import numpy as np

from gpu_subsetsum.methods.exact.halves import closest_subset
from gpu_subsetsum.model.instance import Instance
from gpu_subsetsum.model.run import Run
from gpu_subsetsum.numbers.integers import Indices, integer_array

ITEM_SECONDS = 1.2e-6


def solve_core(goal: Instance, free: int, run: Run) -> Indices | None:
    """A subset near the target, after tying the items together into `free` two-way choices.

    Tying the two largest puts them on opposite sides and leaves their difference. A balancing
    item turns the target into an even split; its side is fixed, and with it all tied to it.
    """
    if len(goal.values) <= free:
        return closest_subset(goal, run)
    items = goal.values.tolist()
    balancer, imbalance = len(items), sum(items) - 2 * goal.target
    heap = [(-value, index) for index, value in enumerate([*items, abs(imbalance)])]
    heapq.heapify(heap)
    ties = []
    while len(heap) > free + 1:
        larger, head = heapq.heappop(heap)
        smaller, tail = heap[0]
        heapq.heapreplace(heap, (larger - smaller, head))
        ties.append((head, tail))
    group, heavy = list(range(balancer + 1)), [True] * (balancer + 1)
    for head, tail in reversed(ties):
        group[tail], heavy[tail] = group[head], not heavy[head]
    groups, on_heavy_side = np.array(group[:-1]), np.array(heavy[:-1])

    takes_heavy = np.zeros(balancer + 1, bool)
    takes_heavy[group[balancer]] = heavy[balancer] == (imbalance >= 0)
    base = sum(goal.values[takes_heavy[groups] == on_heavy_side].tolist())
    choices = [(-value, head) for value, head in heap if head != group[balancer]]
    differences = integer_array(value for value, _ in choices)
    flipped = closest_subset(replace(goal, values=differences, target=goal.target - base), run)
    if flipped is None:
        return None
    takes_heavy[np.array([head for _, head in choices])[flipped]] = True
    return np.flatnonzero(takes_heavy[groups] == on_heavy_side)
