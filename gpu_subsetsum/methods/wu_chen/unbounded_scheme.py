"""Plan the sums of reusable items by repeated self-sumsets (Wu and Chen, Section 8).

A multiset that sums to at most T is two that sum to at most T / 2, and one more item. So each level
doubles the cap, adds the set below to itself, and adds a choice of one item. The grid doubles too:
an error made low down is counted many times, but is as many times smaller.
"""

from collections import Counter

import numpy as np

from gpu_subsetsum.methods.wu_chen.nodes import Choice, Merge, Node, Pair, Reader, Regrid
from gpu_subsetsum.methods.wu_chen.sparse_groups import Planned
from gpu_subsetsum.methods.wu_chen.sumset_trees import on_grid
from gpu_subsetsum.numbers.integers import Indices, Integers, integer_array


def plan_unbounded(values: Indices, budget: int, cap: int) -> Planned:
    levels = (cap // int(values.min())).bit_length()
    # In the top level's terms, each level's regrid loses half a step and its choice a whole one.
    top_step = max(1, 2 * budget // (3 * levels))
    nested = min(levels, top_step.bit_length()) - 1
    top_step = top_step >> nested << nested
    sums: Node | None = None
    for depth in reversed(range(levels)):
        limit, step = cap >> depth, max(1, top_step >> depth)
        fitting = np.flatnonzero(values <= limit)
        choice = Choice(values[fitting], fitting, step)
        sums = Merge(on_grid(Merge(sums, sums, limit), step), choice, limit) if sums else choice
    assert sums is not None
    return Planned(sums, Counter(groups=levels))


def recover_counts(root: Node, cell: int, reader: Reader) -> tuple[Indices, Integers]:
    """Walk down level by level, so that a cell that is used many times is split only once."""
    items: Counter[int] = Counter()
    waiting = [(root, Counter({cell: 1}))]
    while waiting:
        node, cells = waiting.pop()
        below: dict[Node, Counter[int]] = {child: Counter() for child in node.children}
        for cell, copies in cells.items():
            reader.context.check()
            if isinstance(node, Pair):
                left = node.split(cell, reader)
                below[node.left][left] += copies
                below[node.right][cell - left] += copies
            elif isinstance(node, Regrid):
                below[node.source][node.source_cell(cell, reader)] += copies
            else:
                items.update(dict.fromkeys(node.recover(cell, reader).tolist(), copies))
        waiting += below.items()
    return np.array(list(items), np.int64), integer_array(items.values())
