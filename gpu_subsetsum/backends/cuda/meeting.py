"""The host's part of meet in the middle on a device: which runs to launch, and with what gap.

The kernel writes every pair within a gap, but only the closest few are asked for. So the search
starts with a gap that should hold enough pairs if the sums are spread evenly, and widens it if it
does not. Once enough are known, the last of them bounds what further launches write.

A block stops early if the pairs fill their buffer, or if its run holds far more sums than its
share. What it leaves is cut up and launched again.
"""

from collections.abc import Sequence

import cupy
import numpy as np

from gpu_subsetsum.backends.cuda.launching import launch_blocks
from gpu_subsetsum.backends.lists.jobs import Array, Slice
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.numbers.integers import Integers
from subsetsum_kernels.cuda import meeting as kernels
from subsetsum_kernels.cuda.meeting import START, STOP, WIDTH

_NO_BOUND = (1 << 63) - 1


class Tuning:
    """Values that steer the search. None affects which pairs are found."""

    # Each thread then has a few sums in a window, to repay the barriers. A power of two.
    block_threads = 256
    # Several times the blocks that a large card holds at once, so that uneven runs even out.
    blocks = 2048
    # A run starts with a binary search for each strand, which so many sums for each must repay.
    least_sums_per_strand = 16
    # A block may take so many times its share of windows, and some more to find their width.
    windows_overrun = 4
    spare_windows = 64
    # The first gap should hold twice the pairs that are asked for, and so many more.
    spare_pairs = 256
    # A gap that held too few grows by this factor.
    gap_growth = 64
    # The buffer holds so many times the pairs that the first gap should hold.
    buffer_margin = 16
    # A cell of 2^8 gaps seldom needs its neighbour looked up, and a wider one makes chains.
    most_bits_over_gap = 8
    # Sums that need more launches lie in tight clusters, which suit a sort better than a hash.
    most_launches = 24


def _lane_bits(outer_entries: int) -> int:
    """As many strands for each outer entry as the block has threads for."""
    return max(1, Tuning.block_threads // outer_entries).bit_length() - 1


def _cell_bits(gap: int, spacing: int) -> int:
    """A cell is wider than the gap, and if possible much narrower than the spacing of the sums."""
    gap_bits = gap.bit_length()
    midway = (gap_bits + spacing.bit_length()) // 2
    return max(gap_bits, min(gap_bits + Tuning.most_bits_over_gap, midway)) if gap else 0


def _cut(start: int, stop: int, width: int, pieces: int) -> Integers:
    """A range as at most so many runs, whose first windows have the given width."""
    length = -(-(stop - start) // pieces)
    runs = np.empty((-(-(stop - start) // length), 3), np.int64)
    runs[:, START] = start + length * np.arange(len(runs))
    runs[:, STOP] = np.minimum(runs[:, START] + length, stop)
    runs[:, WIDTH] = width
    return runs


class PairSearch:
    """Finds the least `limit` pairs of some slices, each of which has sums on both sides.

    `lists` are the four of the meeting, on the device.
    """

    def __init__(
        self, lists: Sequence[Array], slices: Sequence[Slice], limit: int, context: SolveContext
    ) -> None:
        self._sides = [lists[:2], lists[2:]]
        self._slices = slices
        self._limit = limit
        self._context = context
        self._launches_left = Tuning.most_launches
        self._likely_pairs = 2 * limit + Tuning.spare_pairs
        self._best = np.empty((0, 2), np.int64)  # Ascending and distinct, at most `limit`.
        strands = sum(len(outer) << _lane_bits(len(outer)) for outer, _ in self._sides)
        sums = sum(part.lefts + part.wanted for part in slices)
        self._run_sums = max(Tuning.least_sums_per_strand * strands, sums // Tuning.blocks)
        # This also bounds the cursors, of which each run has its own.
        self._most_runs = max(len(slices), sums // self._run_sums)

    def closest(self, gap: int) -> list[tuple[int, int]] | None:
        """The least of (y - x, x) within the gap, or None if the sums are too clustered."""
        tried_gap = min(gap, self._likely_gap())
        while self._search(tried_gap):
            if tried_gap == gap or len(self._best) == self._limit:
                return [(distance, left) for distance, left in self._best.tolist()]
            tried_gap = min(gap, (tried_gap + 1) * Tuning.gap_growth)
        return None

    def _likely_gap(self) -> int:
        pairs_per_distance = sum(
            part.lefts * part.wanted / (part.high.value - part.low.value) for part in self._slices
        )
        return int(self._likely_pairs / pairs_per_distance)

    def _search(self, gap: int) -> bool:
        """Go through all slices. Returns whether the launches sufficed."""
        runs = np.concatenate([self._runs_of(part) for part in self._slices])
        while self._launches_left:
            self._launches_left -= 1
            self._context.check()
            runs = self._launch(runs, gap)
            unfinished = runs[runs[:, START] < runs[:, STOP]].tolist()
            if not unfinished:
                return True
            pieces = max(1, self._most_runs // len(unfinished))
            runs = np.concatenate(
                [_cut(start, stop, width, pieces) for start, stop, width in unfinished]
            )
        return False

    def _runs_of(self, part: Slice) -> Integers:
        start, stop = part.low.value, part.high.value
        width = min(stop - start, max(1, part.spacing) * kernels.WINDOW_SUMS)
        return _cut(start, stop, width, -(-(part.lefts + part.wanted) // self._run_sums))

    def _launch(self, runs: Integers, gap: int) -> Integers:
        """Add the pairs of one launch to the best. Returns what is left of each run."""
        left_bound = _NO_BOUND
        if len(self._best) == self._limit:
            gap, left_bound = self._best[-1].tolist()
        sides = []
        for outer, inner in self._sides:
            lane_bits = _lane_bits(len(outer))
            cursors = cupy.empty((len(runs), len(outer) << lane_bits), np.int32)
            sides += [outer, inner, cursors, lane_bits]
        windows = self._run_sums // kernels.WINDOW_SUMS
        most_windows = Tuning.windows_overrun * windows + Tuning.spare_windows
        cell_bits = _cell_bits(gap, min(part.spacing for part in self._slices))
        placed_runs = cupy.asarray(runs)
        pairs = cupy.empty((Tuning.buffer_margin * self._likely_pairs, 2), np.int64)
        written = cupy.zeros(1, np.int64)
        arguments = (*sides, placed_runs, most_windows, gap, left_bound, cell_bits, pairs, written)
        launch_blocks(kernels.match_windows, len(runs), Tuning.block_threads, *arguments)
        if count := int(written.get()[0]):
            self._keep_best(pairs[:count].get())
        return np.asarray(placed_runs.get())

    def _keep_best(self, found: Integers) -> None:
        pairs = np.concatenate((self._best, found))
        pairs = pairs[np.lexsort((pairs[:, 1], pairs[:, 0]))]
        is_new = np.append(True, (pairs[1:] != pairs[:-1]).any(axis=1))
        self._best = pairs[is_new][: self._limit]
