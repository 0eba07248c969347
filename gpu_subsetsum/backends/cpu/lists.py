"""The list operations by Numba kernels, with the same results as those of `ArrayLists`."""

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
from subsetsum_kernels.cpu import sieve, wagner


class Tuning:
    """Values that size the sieve. None affects which partners are found."""

    # With 2^14 sums, a window and its marks fill half of a second-level cache.
    window_bits = 14
    # A window grows until each outer entry has this many sums in it, to repay the jump to them.
    least_run = 16
    # It grows no further than this, as its marks are read at random and would leave the cache.
    most_window_bits = 17
    # A cell of 2^8 gaps already parts very few partners, and a wider one lets more sums pass.
    most_bits_over_gap = 8


def _window_bits(meeting: Meeting) -> int:
    outer_entries = max(len(meeting.lefts.outer), len(meeting.wanted.outer))
    for_long_runs = (Tuning.least_run * outer_entries).bit_length()
    return min(Tuning.most_window_bits, max(Tuning.window_bits, for_long_runs))


def _cell_bits(gap: int, spacing: int) -> int:
    """A cell much wider than the gap seldom parts two partners, but it must seldom hold a sum."""
    if gap == 0:
        return 0
    gap_bits = gap.bit_length()
    midway = (gap_bits + spacing.bit_length()) // 2
    return max(gap_bits, min(gap_bits + Tuning.most_bits_over_gap, midway))


def _concatenated(pieces: Sequence[Differences], most: int) -> Differences:
    words = np.hstack([piece.words for piece in pieces])[:, :most]
    pairs = np.hstack([piece.pairs for piece in pieces])[:, :most]
    return Differences(np.ascontiguousarray(words), np.ascontiguousarray(pairs))


class CompiledLists(ArrayLists):
    def sweep_pass(self, job: Pass) -> tuple[Ends, Ends] | None:
        return merge_on_threads(job, self.context)

    def near_sums(self, meeting: Meeting, part: Slice, gap: int, spare: int) -> tuple[Array, Array]:
        if not can_sieve(meeting, part, gap):
            return super().near_sums(meeting, part, gap, spare)
        low, high = part.low, part.high
        lefts, wanted = meeting.lefts, meeting.wanted
        spacing = part.spacing
        window_bits = _window_bits(meeting)
        first_width = min(high.value - low.value, (spacing + 1) << window_bits)
        xs = np.empty(2 * part.lefts, np.int64)
        ys = np.empty(part.wanted, np.int64)
        x_count, y_count = sieve.sieve(
            (lefts.outer, lefts.inner, low.lefts.copy()),
            (wanted.outer, wanted.inner, low.wanted.copy()),
            (low.value, high.value, first_width),
            gap,
            _cell_bits(gap, spacing),
            window_bits,
            xs,
            ys,
        )
        xs, ys = xs[:x_count], ys[:y_count]
        if x_count and xs.max() + gap >= high.value:  # A partner may lie just past the slice.
            beyond = np.minimum(wanted.cut(high.value + gap), high.wanted + spare)
            ys = np.concatenate((ys, self.pair_sums(*wanted, high.wanted, beyond)))
        return xs, ys

    def close_differences(
        self, level: Sequence[Array], keys: Sequence[Array], reach: int, most: int
    ) -> list[Differences]:
        joins = len(level) // 2
        entries = sum(map(len, keys))
        # Near the root there are fewer joins than threads, so each left list is cut in pieces.
        pieces = -(-self.context.threads // joins) if entries >= self.threaded_entries else 1

        def join(task: tuple[int, int]) -> Differences:
            left, piece = task
            right = left + 1
            size = -(-len(keys[left]) // pieces)
            left_keys = keys[left][piece * size : (piece + 1) * size]
            pairs = np.empty((2, most), np.int32)
            count = wagner.close_pairs(left_keys, keys[right], reach, POSITION_BITS, pairs)
            words = np.empty((len(level[left]), count), np.int64)
            wagner.subtract(level[left], level[right], pairs, words)
            return Differences(words, pairs[:, :count])

        tasks = list(itertools.product(range(0, 2 * joins, 2), range(pieces)))
        found = self.each(join, tasks, entries, 8 * most)
        if pieces == 1:
            return found
        return [_concatenated(found[at : at + pieces], most) for at in range(0, len(found), pieces)]
