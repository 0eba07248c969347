"""Seeds of a dense group: a few items whose sums are solid over the length of an item.

Sums are solid in a range if every window of one slack there holds one. The theorem of Galil and
Margalit promises that only for more items than any memory holds, so it is shown by computing the
sums of the seeds: as a bitset in the paper's scheme, and as intervals where that is allowed.

Source: Our own, in place of Galil and Margalit, SIAM Journal on Computing, 1991.
Problem: Among the items of one size class, find seeds whose solid range is as long as its largest.
Cost: For k seeds of size x, O(k^3 x / (64 slack)) by bitset, and O(k^2 x / slack) by intervals.
Limits: At most some hundred seeds are tried. Finding none proves nothing.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gpu_subsetsum.backends import rows
from gpu_subsetsum.backends.protocol import shift_or_words
from gpu_subsetsum.methods.dp.checkpoints import CheckpointedSweep
from gpu_subsetsum.methods.sumsets.leaf_oracle import subset_summing
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.numbers.integers import Indices, exact_sum, scattered

_WINDOW_CELLS = 16  # So many cells in a row always hold a whole byte of a bitset.


class Tuning:
    """Values that steer the search. None affects whether an answer is valid."""

    # Random items are solid after about log2(item / slack) seeds, and nearly surely after so many
    # more. Items in a narrow band need so many seeds for each band that fits into an item.
    spare_seeds, seeds_per_band = 9, 6
    most_swept_seeds, most_bitset_seeds = 64, 128
    # A failed search must cost far less than the tree that follows it. Drafts get the second value.
    most_intervals, most_cells = (1 << 22, 1 << 13), (1 << 30, 1 << 26)


class Seeds(NamedTuple):
    """For any `end` from `edge` to total - edge + slack, `recover` gives the positions of a subset
    that sums to at most `end`, and to at most a slack less."""

    positions: Indices
    edge: int
    total: int
    recover: Callable[[int], Indices]


# They get a size class in ascending order, the slack, the cap, and whether this is for a draft.
Seeding = Callable[[Indices, int, int, SolveContext, bool], Seeds | None]


def seeds_by_sweep(
    items: Indices, slack: int, cap: int, context: SolveContext, is_draft: bool
) -> Seeds | None:
    candidates = scattered(len(items), Tuning.most_swept_seeds)
    table, total = CheckpointedSweep(slack, cap + slack, context), 0
    for count, seed in enumerate(candidates.tolist(), 1):
        total += int(items[seed])
        length = len(table.sums)
        is_long = length > Tuning.most_intervals[is_draft]
        if total > cap or is_long or not table.sums.can_grow_to(length, context):
            return None
        table.add(seed, int(items[seed]), 0, cap + slack)
        # Subset sums are symmetric, so the run around the middle ends at total - edge.
        middle = int(table.sums.lows.searchsorted(total // 2, "right")) - 1
        edge = int(table.sums.lows[middle])
        if table.sums.highs[middle] == total - edge and total - 2 * edge >= items[-1]:
            return Seeds(candidates[:count], edge, total, table.recover)
    return None


def seeds_by_bitset(
    items: Indices, slack: int, cap: int, context: SolveContext, is_draft: bool
) -> Seeds | None:
    largest, band = int(items[-1]), int(items[-1] - items[0]) + 1
    count = max(
        math.ceil(math.log2(1 + largest / (slack + 1))) + Tuning.spare_seeds,
        Tuning.seeds_per_band * largest // band,
    )
    count = min(count, len(items), Tuning.most_bitset_seeds)
    # Drawn with a fixed seed. Evenly spread items would lie near a progression, with few sums.
    order = np.random.default_rng(0).choice(len(items), min(2 * count, len(items)), replace=False)
    seeds = _solid(items, order[:count], slack, cap, Tuning.most_cells[is_draft], context)
    if seeds is None and count < len(order):  # A second try, only where it is cheap.
        seeds = _solid(items, order, slack, cap, min(Tuning.most_cells), context)
    return seeds


def _solid(
    items: Indices, positions: Indices, slack: int, cap: int, most_cells: int, context: SolveContext
) -> Seeds | None:
    """The k seeds are rounded down to a grid so fine that k + 16 cells fit into the slack."""
    positions = np.sort(positions)
    total = exact_sum(items[positions])
    grid = max(1, slack // (_WINDOW_CELLS + len(positions)))
    cells = total // grid + 1
    if total > cap or cells > most_cells or not context.fits(cells):
        return None
    rounded = items[positions] // grid
    row = rows.item_sums(rounded, cells, context)
    context.counts["bitset_words"] += shift_or_words(0, rounded, cells)
    octets = row.view(np.uint8)
    has_gap = octets == 0 if slack >= _WINDOW_CELLS else octets != 0xFF
    middle = exact_sum(rounded) // 16
    # The bytes from `first` up to `stop` lie around the middle, and have no gap.
    first = middle + 1 - int(np.append(has_gap[middle::-1], True).argmax())
    stop = middle + int(np.append(has_gap[middle:], True).argmax())
    edge = max(8 * first * grid + slack, total - 8 * (stop - 1) * grid)
    if total - 2 * edge < items[-1]:
        return None

    def recover(end: int) -> Indices:
        cell = rows.first_member(row, -((slack - end) // grid))
        return positions[subset_summing(rounded, cell, context)]

    return Seeds(positions, edge, total, recover)
