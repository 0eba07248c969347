"""The list operations by Numba kernels."""

import itertools
from collections.abc import Sequence

import numpy as np

from gpu_subsetsum.backends.cpu.merging import merge_on_threads
from gpu_subsetsum.backends.lists.arrays import ArrayLists, can_sieve
from gpu_subsetsum.backends.lists.jobs import (
    POSITION_BITS,
    Array,
    Differences,
    Ends,
    Meeting,
    Pass,
    Slice,
)
from subsetsum_kernels.cpu import birthday, sieve

WINDOW_BITS = 14  # A window's sums and marks fill half of a second-level cache.
_MOST_WINDOW_BITS = 17
_LEAST_RUN = 16  # Sums of one outer entry in a window, to repay the jump to them.


class CompiledLists(ArrayLists):
    def sweep_pass(self, job: Pass) -> tuple[Ends, Ends] | None:
        return merge_on_threads(job, self.context)

    def near_sums(self, meeting: Meeting, part: Slice, gap: int, spare: int) -> tuple[Array, Array]:
        low, high, (lefts, wanted) = part.low, part.high, (meeting.lefts, meeting.wanted)
        if not can_sieve(meeting, part, gap):
            return super().near_sums(meeting, part, gap, spare)
        spacing, rows = part.spacing, max(len(lefts.outer), len(wanted.outer))
        bits = min(_MOST_WINDOW_BITS, max(WINDOW_BITS, (_LEAST_RUN * rows).bit_length()))
        # A cell much wider than the gap seldom parts two partners, but must seldom hold a sum.
        gap_bits = gap.bit_length()
        shift = gap and max(gap_bits, min(gap_bits + 8, (gap_bits + spacing.bit_length()) // 2))
        xs, ys = np.empty(2 * part.lefts, np.int64), np.empty(part.wanted, np.int64)
        x_count, y_count = sieve.sieve(
            (*lefts, low.lefts.copy()),
            (*wanted, low.wanted.copy()),
            (low.value, high.value, min(high.value - low.value, spacing + 1 << bits)),
            *(gap, shift, bits, xs, ys),
        )
        xs, ys = xs[:x_count], ys[:y_count]
        if x_count and xs.max() + gap >= high.value:
            beyond = np.minimum(wanted.cut(high.value + gap), high.wanted + spare)
            ys = np.concatenate((ys, self.pair_sums(*wanted, high.wanted, beyond)))
        return xs, ys

    def close_differences(
        self, level: Sequence[Array], keys: Sequence[Array], reach: int, most: int
    ) -> list[Differences]:
        joins, entries = len(level) // 2, sum(map(len, keys))
        pieces = -(-self.context.threads // joins) if entries >= self.threaded_entries else 1

        def join(task: tuple[int, int]) -> Differences:
            at, piece = 2 * task[0], task[1]
            size = -(-len(keys[at]) // pieces)
            own, pairs = keys[at][piece * size : (piece + 1) * size], np.empty((2, most), np.int32)
            count = birthday.close_pairs(own, keys[at + 1], reach, POSITION_BITS, pairs)
            words = np.empty((len(level[at]), count), np.int64)
            birthday.subtract(level[at], level[at + 1], pairs, words)
            return Differences(words, pairs[:, :count])

        tasks = list(itertools.product(range(joins), range(pieces)))
        found = self.each(join, tasks, entries, 8 * most)
        if pieces == 1:
            return found
        groups = (zip(*found[at : at + pieces], strict=True) for at in range(0, len(found), pieces))
        return [
            Differences(*(np.ascontiguousarray(np.hstack(part)[:, :most]) for part in group))
            for group in groups
        ]
