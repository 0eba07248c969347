"""The backtracking oracle: from a cell of the root down to the items that make it.

The walk goes stage by stage, so that a backend gets all searches of a stage at once. A set that is
added to itself may be asked for one cell many times, and splits that cell only once.

Source: Wu and Chen, arXiv 2212.02883, Section 2.
Problem: Find a subset whose sum is at most the root's error above a given cell.
Cost: O(c / 64) for each node of c cells that holds a part of the subset, and its leaves' oracles.
Limits: The cell must be set. Only a tree without a doubled set may relabel its items.
"""

from collections import Counter, defaultdict

import numpy as np

from gpu_subsetsum.methods.sumsets.evaluation import ComputedTree
from gpu_subsetsum.methods.sumsets.nodes import Descent, Node
from gpu_subsetsum.numbers.integers import Indices, no_indices

Descents = dict[Node, list[tuple[Descent, int]]]  # Each with how often it is taken.


def recover(tree: ComputedTree, cell: int, prefers_high: bool = False) -> Indices:
    """The labels of a subset, for a tree that takes each item at most once."""
    return _selection(tree.root, _descents(tree, cell, prefers_high))[0]


def recover_counts(
    tree: ComputedTree, cell: int, prefers_high: bool = False
) -> tuple[Indices, Indices]:
    """Distinct labels, and how often each is taken."""
    labels, copies = _selection(tree.root, _descents(tree, cell, prefers_high))
    distinct, slots = np.unique(labels, return_inverse=True)
    counts = np.zeros(len(distinct), np.int64)
    np.add.at(counts, slots, copies)
    return distinct, counts


def _descents(tree: ComputedTree, cell: int, prefers_high: bool) -> Descents:
    wanted: defaultdict[Node, Counter[int]] = defaultdict(Counter)
    wanted[tree.root][cell] = 1
    descents: Descents = defaultdict(list)
    for stage in reversed(tree.plan.stages):
        # Cell 0 needs no search, as the empty subset serves for it.
        asked = [(node, cell) for node in stage for cell in wanted.get(node, ()) if cell]
        replies = tree.ask_all([node.question(cell, prefers_high) for node, cell in asked])
        for (node, cell), reply in zip(asked, replies, strict=True):
            tree.context.check()
            descent, copies = node.descend(cell, reply, tree.context), wanted[node][cell]
            descents[node].append((descent, copies))
            for child, part in zip(node.children, descent.cells, strict=True):
                wanted[child][part] += copies
    return descents


def _selection(node: Node, descents: Descents) -> tuple[Indices, Indices]:
    """The labels taken in and below a node, each with its copies."""
    if node not in descents:
        return no_indices(), no_indices()
    parts = [_selection(child, descents) for child in dict.fromkeys(node.children)]
    parts += [(step.labels, np.full(len(step.labels), copies)) for step, copies in descents[node]]
    labels, copies = (np.concatenate(column) for column in zip(*parts, strict=True))
    if lift := descents[node][0][0].lift:
        labels = lift(labels)
        copies = np.ones(len(labels), np.int64)
    return labels, copies
