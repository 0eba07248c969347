"""The oracle of a shift-or leaf: which items of a block lead from a known set to a cell."""

import numpy as np

from gpu_subsetsum.backends import rows
from gpu_subsetsum.backends.protocol import Words
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.numbers.integers import Indices, bits_of, no_indices, scattered, sums_by_mask

_TRIED_TOGETHER = 10


def subset_reaching(source: Words, items: Indices, cell: int, context: SolveContext) -> Indices:
    """Positions of items whose sum a member of `source` completes to `cell`."""
    context.check()
    tried = scattered(len(items), _TRIED_TOGETHER)
    hits = rows.holds(source, cell - sums_by_mask(items[tried]))
    if hits.any():
        return tried[bits_of(int(hits.argmax()))]
    if (hits := rows.holds(source, cell - items)).any():
        return np.array([hits.argmax()])
    # The least part for the block keeps the rows below short.
    own = rows.find_split(rows.item_sums(items, cell + 1, context), source, cell)
    return _subset_summing(items, own, context)


def _subset_summing(items: Indices, total: int, context: SolveContext) -> Indices:
    if not total:
        return no_indices()
    fitting = np.flatnonzero(items <= total)
    if len(fitting) <= _TRIED_TOGETHER:
        zero = np.ones(1, np.uint64)
        return fitting[subset_reaching(zero, items[fitting], total, context)]
    first, second = fitting[::2], fitting[1::2]
    known = rows.item_sums(items[first], total + 1, context)
    taken = second[subset_reaching(known, items[second], total, context)]
    rest = _subset_summing(items[first], total - int(items[taken].sum()), context)
    return np.concatenate((taken, first[rest]))
