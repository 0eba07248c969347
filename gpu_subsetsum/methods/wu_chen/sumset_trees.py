"""Sumset trees: exact with no budget, approximate with one; plain if the cap is never reached."""

import heapq
import math
from collections.abc import Sequence

import numpy as np

from gpu_subsetsum.backends.protocol import Costs
from gpu_subsetsum.methods.wu_chen.nodes import Extend, Merge, Node, Regrid, Zero
from gpu_subsetsum.numbers.integers import Indices

_CHECKPOINTS = 8  # Rows kept in a leaf, so that its oracle only redoes a part of it.
_LEAST_BLOCK = 10


def leaf(items: Indices, labels: Indices, unit: int, cap: int) -> Node:
    """The exact subset sums of items given in cells of `unit`, by shift-or."""
    return _extended(Zero(unit), items, labels, cap)


def _extended(node: Node, items: Indices, labels: Indices, cap: int) -> Node:
    order = np.argsort(items, kind="stable")  # Small items first keep the row short for longest.
    order = order[items[order] <= cap // node.unit]
    size = max(_LEAST_BLOCK, -(-len(order) // _CHECKPOINTS))
    for start in range(0, len(order), size):
        block = order[start : start + size]
        node = Extend(node, items[block], labels[block], cap)
    return node


def _joined(left: Node, right: Node, cap: int, costs: Costs) -> Node:
    """A sumset. If one side is just some items, offering them to the other may be cheaper."""
    merge, blocks, base = Merge(left, right, cap), [], left
    while isinstance(base, Extend):
        blocks.append(base)
        base = base.source
    if not (blocks and isinstance(base, Zero) and costs.shifts_sets):
        return merge
    items = np.concatenate([block.items for block in blocks])
    labels = np.concatenate([block.labels for block in blocks])
    if costs.shift_or(len(items) * merge.words, merge.words) > merge.work(costs):
        return merge
    return _extended(right, items, labels, cap)


def on_grid(node: Node, step: int) -> Node:
    return node if node.unit == step else Regrid(node, step)


def tree(sets: Sequence[Node], budget: int, cap: int, costs: Costs) -> Node:
    """The sumset of `sets`, with at most `budget` added to their errors.

    Sets are joined shortest first. The steps of the grids are nested, so the error is at most the
    sum of the inner nodes' steps plus the root's. The work is the sum of span / step, and so the
    best step goes with the square root of the span.
    """
    if len(sets) < 2:
        return sets[0] if sets else Zero(1)
    heap = [(node.span, number) for number, node in enumerate(sets)]
    heapq.heapify(heap)
    pairs: list[tuple[int, int]] = []
    spans = []
    while len(heap) > 1:
        (left_span, left), (right_span, right) = heapq.heappop(heap), heapq.heappop(heap)
        heapq.heappush(heap, (left_span + right_span, len(sets) + len(pairs)))
        pairs.append((left, right))
        spans.append(max(1, min(cap, left_span + right_span)))
    nodes = list(sets)
    for (left, right), step in zip(pairs, _nested_steps(spans, budget), strict=True):
        step = max(step, math.gcd(nodes[left].unit, nodes[right].unit))
        nodes.append(_joined(on_grid(nodes[left], step), on_grid(nodes[right], step), cap, costs))
    return nodes[-1]


def _nested_steps(spans: list[int], budget: int) -> list[int]:
    """One base times powers of two, for ascending spans; all 0 if the budget allows no rounding."""
    halvings = [round(math.log2(spans[-1] / span) / 2) for span in spans]
    finest = max(halvings)
    while True:
        sizes = [1 << max(0, finest - count) for count in halvings]
        base = budget // (sum(sizes) + sizes[-1])
        if base or not finest:
            return [base * size for size in sizes]
        finest -= 1
