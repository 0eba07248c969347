"""Sumset trees: exact with no budget, approximate with one; plain if the cap is never reached.

The sets are merged two at a time, the shortest first. A merge is exact, on the greatest common
unit of its children, if that grid is coarse enough. Otherwise both children are first rounded down
to a common step. A merge costs its span over its step and loses about one step, so the best steps
go with the square root of the span. They are one base step, halved as often as needed, which makes
the grids nest: rounding twice then loses no more than rounding once.

Source: Wu and Chen, arXiv 2212.02883, Sections 2.1 and 2.2. The choice of steps is our own.
Problem: Plan the sumset of m sets up to a cap, with at most `budget` added to their errors.
Cost: O(m log m) to plan. For a total span S, the plan has O(m S / budget) cells without a cap, and
    O(m^2 cap / budget) with one.
Limits: The cap is below 2^61.
"""

import bisect
import heapq
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gpu_subsetsum.backends.protocol import Costs
from gpu_subsetsum.methods.sumsets.merges import Merge
from gpu_subsetsum.methods.sumsets.nodes import Extend, Node, Zero
from gpu_subsetsum.numbers.integers import Indices

# The members of a list are merged with each other before they meet any other set.
Branch = Node | Sequence["Branch"]


class Tuning:
    """Values that shape a tree. None affects whether an answer is valid."""

    # A long leaf keeps so many rows, so that its oracle redoes only a part of it.
    checkpoints = 8
    # A shorter block is not worth a row of its own.
    least_block = 10
    # The base steps that are tried in each octave. With so few bits they can be halved exactly.
    steps_per_octave = 16


def leaf(items: Indices, labels: Indices, unit: int, cap: int, in_blocks: bool = True) -> Node:
    """The exact subset sums of items given in cells of `unit`, by shift-or."""
    return _extended(Zero(unit), items, labels, cap, in_blocks)


def _extended(node: Node, items: Indices, labels: Indices, cap: int, in_blocks: bool) -> Node:
    order = np.argsort(items, kind="stable")  # Small items first keep the row short for longest.
    order = order[(items[order] > 0) & (items[order] <= cap // node.unit)]
    size = max(Tuning.least_block, -(-len(order) // (Tuning.checkpoints if in_blocks else 1)))
    for start in range(0, len(order), size):
        block = order[start : start + size]
        node = Extend(node, items[block], labels[block], cap)
    return node


@dataclass(eq=False)
class _Fork:
    """A merge whose grid is still to be chosen."""

    children: tuple["_Fork | Node", "_Fork | Node"]
    span: int
    halvings: int = 0  # Of the base step.
    unit: int = 1


def tree(sets: Branch, budget: int, cap: int, shift_costs: Costs | None = None) -> Node:
    """The sumset of `sets`. Every merge is an FFT, unless `shift_costs` show shift-or to win."""
    forks: list[_Fork] = []
    root = _arranged(sets, cap, forks)
    if isinstance(root, Node):
        return root
    for fork in forks:
        fork.halvings = round(math.log2(max(1, root.span) / max(1, fork.span)) / 2)
    ranks = range((budget + 1).bit_length() * Tuning.steps_per_octave)
    fitting = bisect.bisect_right(ranks, budget, key=lambda rank: _set_grids(forks, rank))
    _set_grids(forks, fitting - 1)  # Rank 0 rounds nothing, so one always fits.
    built: dict[_Fork | Node, Node] = {}
    for fork in forks:
        left, right = (
            (child if isinstance(child, Node) else built[child]).on_grid(fork.unit)
            for child in fork.children
        )
        built[fork] = _merged(left, right, cap, shift_costs)
    return built[root]


def _arranged(sets: Branch, cap: int, forks: list[_Fork]) -> _Fork | Node:
    """Huffman's order within each list. Appends the merges to `forks`, children first."""
    if isinstance(sets, Node):
        return sets
    parts = (_arranged(member, cap, forks) for member in sets)
    heap = [(part.span, id_, part) for id_, part in enumerate(parts) if not isinstance(part, Zero)]
    heapq.heapify(heap)
    while len(heap) > 1:
        (left_span, id_, left), (right_span, _, right) = heapq.heappop(heap), heapq.heappop(heap)
        forks.append(_Fork((left, right), min(cap, left.span + right.span)))
        # Ordered by the span before the cap, which keeps a capped tree balanced.
        heapq.heappush(heap, (left_span + right_span, id_, forks[-1]))
    return heap[0][2] if heap else Zero(1)


def _set_grids(forks: list[_Fork], rank: int) -> int:
    """Give each merge its grid, for the base step of this rank. Returns the error that they add."""
    octave, place = divmod(rank, Tuning.steps_per_octave)
    base = ((Tuning.steps_per_octave + place) << octave) // Tuning.steps_per_octave
    error = 0
    for fork in forks:
        left, right = fork.children
        step = fork.unit = max(base >> fork.halvings, math.gcd(left.unit, right.unit))
        error += 2 * step - math.gcd(left.unit, step) - math.gcd(right.unit, step)
    return error


def _merged(left: Node, right: Node, cap: int, costs: Costs | None) -> Node:
    """If one side is just some items, to add them to the other one by one may be cheaper."""
    merge, blocks, base = Merge(left, right, cap, may_shift=costs is not None), [], left
    while isinstance(base, Extend):
        blocks.append(base)
        base = base.source
    if not (costs and blocks and isinstance(base, Zero)):
        return merge
    items = np.concatenate([block.items for block in blocks])
    labels = np.concatenate([block.labels for block in blocks])
    if costs.shift_or(len(items) * merge.words, merge.words) > merge.work(costs):
        return merge
    return _extended(right, items, labels, cap, in_blocks=True)
