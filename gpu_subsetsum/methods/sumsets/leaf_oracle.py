"""The oracle of a shift-or leaf: which items of a block lead from a known set to a cell.

A leaf keeps only its last row. So the items are halved, the rows of the halves are made again, and
the cell is split between them.

Source: Folklore, as in Hirschberg's linear-space dynamic programming, 1975.
Problem: Find a subset of the items that has a given sum.
Cost: About as much as the leaf itself, and less for a sum near either end. Memory for three rows.
Limits: Such a subset must exist.
"""

import numpy as np

from gpu_subsetsum.backends import rows
from gpu_subsetsum.backends.protocol import Words
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.numbers.integers import (
    Indices,
    bits_of,
    complement,
    exact_sum,
    no_indices,
    scattered,
    sums_by_mask,
)


class Tuning:
    """Values that steer the search. None affects whether an answer is valid."""

    # All subsets of so many items are tried at once, which is nearly free and often enough.
    tried_together = 10


def subset_reaching(source: Words, items: Indices, cell: int, context: SolveContext) -> Indices:
    """Positions of items whose sum a member of `source` completes to `cell`."""
    context.check()
    tried = scattered(len(items), Tuning.tried_together)
    hits = rows.holds(source, cell - sums_by_mask(items[tried]))
    if hits.any():
        return tried[bits_of(int(hits.argmax()))]
    if (hits := rows.holds(source, cell - items)).any():
        return np.array([hits.argmax()])
    # The least part for the block keeps the rows below short.
    part = rows.find_split(rows.item_sums(items, cell + 1, context), source, cell)
    return subset_summing(items, part, context)


def subset_summing(items: Indices, total: int, context: SolveContext) -> Indices:
    """Positions of items that sum to `total`."""
    if not total:
        return no_indices()
    fitting = np.flatnonzero(items <= total)
    left_out = exact_sum(items[fitting]) - total
    if left_out < total:
        return fitting[complement(subset_summing(items[fitting], left_out, context), len(fitting))]
    if len(fitting) <= Tuning.tried_together:
        zero = np.ones(1, np.uint64)
        return fitting[subset_reaching(zero, items[fitting], total, context)]
    first, second = fitting[::2], fitting[1::2]
    known = rows.item_sums(items[first], total + 1, context)
    taken = second[subset_reaching(known, items[second], total, context)]
    rest = subset_summing(items[first], total - exact_sum(items[taken]), context)
    return np.concatenate((taken, first[rest]))
