"""First divisions: a cut of the items as they come, multiway differencing, and the greedy rule.

Source: Karmarkar and Karp, "The differencing method of set partitioning", 1982; Michiels, Korst,
    Aarts and van Leeuwen for parts of equal size; Graham's longest-processing-time rule, 1969.
Problem: a good split into k parts, with no proof.
Cost: O(n) for the cut, O(n k log k) for differencing, O(n log k) for the greedy rule.
Limits: items of 0 or more.
"""

import heapq

import numpy as np

from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.numbers.integers import Indices, Integers, exact_sum, holding


class Tuning:
    """Values that steer the choice. None affects whether a division is valid."""

    # Differencing from single items takes up to items x parts steps. Past this, greedy serves.
    most_merge_steps = 4_000_000
    # So many items are differenced in some milliseconds, and the greedy rule is 16 times faster.
    items_between_checks = 1 << 10


Loads = list[tuple[int, int]]  # The total and one item of each part that is not empty, descending.


def cut(values: Integers, parts: int, equal_sizes: bool) -> list[Indices]:
    """Without `equal_sizes`, each part is within an item of the mean."""
    positions, total = np.arange(len(values)), exact_sum(values)
    if equal_sizes:
        return np.array_split(positions, parts)
    sums = np.cumsum(holding(values, total))
    edges = np.array([total * part // parts for part in range(1, parts)], sums.dtype)
    return np.split(positions, sums.searchsorted(edges, "right"))


def from_largest(
    values: Integers, descending: Indices, parts: int, equal_sizes: bool, context: SolveContext
) -> tuple[list[Indices], str]:
    """The groups, and the name of the rule that made them."""
    items = values[descending].tolist()
    if equal_sizes or len(items) * parts <= Tuning.most_merge_steps:
        owners = _differenced(items, parts, parts if equal_sizes else 1, context)
        method = "differencing"
    else:
        owners, method = _greedy(items, parts, context), "greedy"
    ends = np.cumsum(np.bincount(owners, minlength=parts))
    return np.split(descending[np.argsort(owners, kind="stable")], ends[:-1]), method


def _differenced(items: list[int], parts: int, row: int, context: SolveContext) -> Indices:
    """Karmarkar and Karp: join the two most uneven divisions, heavy parts to light ones.

    Starting from rows of one item for each part keeps the sizes equal (Michiels et al.).
    """

    def entry(loads: Loads) -> tuple[int, int, Loads]:
        return (loads[-1][0] if len(loads) == parts else 0) - loads[0][0], loads[0][1], loads

    singles = list(zip(items, range(len(items)), strict=True))
    heap = [entry(singles[start : start + row]) for start in range(0, len(items), row)]
    heapq.heapify(heap)
    ties = []
    while len(heap) > 1:
        if len(heap) % max(1, Tuning.items_between_checks // row) == 0:
            context.check()
        first, second = heapq.heappop(heap)[2], heap[0][2]
        shared = max(0, len(first) + len(second) - parts)
        merged = first[: len(first) - shared] + second[: len(second) - shared]
        for (load, head), (other, tail) in zip(
            first[len(first) - shared :], reversed(second), strict=False
        ):
            merged.append((load + other, head))
            ties.append((head, tail))
        heapq.heapreplace(heap, entry(sorted(merged, reverse=True)))
    owners = [0] * len(items)
    for part, (_, head) in enumerate(heap[0][2]):
        owners[head] = part
    for head, tail in reversed(ties):
        owners[tail] = owners[head]
    return np.array(owners)


def _greedy(items: list[int], parts: int, context: SolveContext) -> Indices:
    """Each item goes to the lightest part. A key is total * parts + part."""
    keys, owners = list(range(parts)), []
    for start in range(0, len(items), 16 * Tuning.items_between_checks):
        context.check()
        for item in items[start : start + 16 * Tuning.items_between_checks]:
            owners.append(heapq.heapreplace(keys, keys[0] + item * parts) % parts)
    return np.array(owners)
