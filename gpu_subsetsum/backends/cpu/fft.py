"""Sumsets of bitsets by real FFTs, in tiles that fit the cache.

The convolution of two sets' indicator vectors counts the ways to make each sum, and the sumset is
where that count is not zero. Short transforms go in batches. A long one is split in two dimensions.

Source: Folklore. The split is from Bailey, "FFTs in External or Hierarchical Memory", 1990.
Problem: Given rows A and B, find {a + b}.
Cost: O(n log n) time and O(n) memory, for a padded length of n.
Limits: Rounding errors stay below a quarter up to n = 2^41 (see `signal_type`). Each count is
    also checked to be that near a whole number.
"""

import math
from collections.abc import Sequence

import numpy as np
import scipy.fft

from gpu_subsetsum.backends.protocol import Row, SumsetJob, Words, require_whole_counts, signal_type
from gpu_subsetsum.model.context import SolveContext
from subsetsum_kernels.arrays import Complexes
from subsetsum_kernels.cpu import signals


class Tuning:
    """Values that shape the transforms. None affects a result."""

    # A thread transforms about this many cells at a time, so that they stay in its cache.
    tile_cells = 1 << 16
    # A longer transform would not fit the cache, so it is split.
    longest_whole = 1 << 17


def convolve(arena: Words, jobs: Sequence[SumsetJob], length: int, context: SolveContext) -> None:
    """Do jobs that share one padded length."""
    if length > Tuning.longest_whole:
        for job in jobs:
            _SplitTransform(arena, length, context).convolve(job)
        return
    size = max(1, Tuning.tile_cells // length)
    batches = [jobs[start : start + size] for start in range(0, len(jobs), size)]
    doubtful = context.in_parallel(lambda batch: _convolve_batch(arena, batch, length), batches)
    require_whole_counts(sum(doubtful))


def _convolve_batch(arena: Words, jobs: Sequence[SumsetJob], length: int) -> int:
    """Returns how many counts were far from a whole number."""
    rows = [job.left for job in jobs] + [job.right for job in jobs] + [job.target for job in jobs]
    starts = np.array([row.offset for row in rows])
    stops = starts + (np.array([row.cells for row in rows]) + 63) // 64
    count = len(jobs)
    operands = np.empty((2 * count, length), signal_type(length))
    signals.unpack(arena, starts, stops, operands)
    spectra = scipy.fft.rfft(operands)
    spectra[:count] *= spectra[count:]
    counts = scipy.fft.irfft(spectra[:count], length, overwrite_x=True)
    return signals.pack(counts, starts[2 * count :], stops[2 * count :], arena)


class _SplitTransform:
    """One long convolution as transforms of the columns, twiddles, and transforms of the rows.

    This is Bailey's four-step FFT without its transposes, which a convolution does not need.
    Every tile is short, so the work spreads over threads and can be interrupted.
    """

    def __init__(self, arena: Words, length: int, context: SolveContext) -> None:
        self.arena = arena
        self.length = length
        self.context = context
        # The width is a power of two that divides the length, a few times its square root.
        # It is at least 64, as is a tile's, so that tiles start on whole words.
        self.width = min(length & -length, max(64, 1 << (length.bit_length() // 2 + 2)))
        self.height = length // self.width
        self.tile_width = min(
            self.width, max(64, 1 << (Tuning.tile_cells // self.height).bit_length())
        )
        self.tile_height = max(1, Tuning.tile_cells // 2 // self.width)
        self.columns = range(0, self.width, self.tile_width)

    def convolve(self, job: SumsetJob) -> None:
        left = self._transform_columns(job.left)
        right = left if job.right == job.left else self._transform_columns(job.right)
        tops = range(0, len(left), self.tile_height)
        self.context.in_parallel(lambda top: self._multiply_rows(left, right, top), tops)
        doubtful = self.context.in_parallel(
            lambda column: self._restore_columns(left, column, job.target), self.columns
        )
        require_whole_counts(sum(doubtful))

    def _tile_words(self, row: Row, column: int) -> tuple[np.ndarray, np.ndarray]:
        """Where each line of the tile at `column` starts in the arena, and where the row ends."""
        starts = row.offset + (np.arange(self.height) * self.width + column) // 64
        return starts, np.full(self.height, row.stop)

    def _transform_columns(self, row: Row) -> Complexes:
        spectrum = np.empty((self.height // 2 + 1, self.width), np.complex128)

        def transform(column: int) -> None:
            tile = np.empty((self.height, self.tile_width))
            signals.unpack(self.arena, *self._tile_words(row, column), tile)
            spectrum[:, column : column + self.tile_width] = scipy.fft.rfft(tile, axis=0)

        self.context.in_parallel(transform, self.columns)
        return spectrum

    def _multiply_rows(self, left: Complexes, right: Complexes, top: int) -> None:
        """Convolve a tile of rows, from `top` on, and leave the result in `left`."""
        turn = 2 * math.pi / self.length

        def transformed(spectrum: Complexes) -> Complexes:
            tile = spectrum[top : top + self.tile_height]
            signals.twiddle(tile, top, -turn)
            return scipy.fft.fft(tile, overwrite_x=True)

        product = transformed(left)
        product *= product if right is left else transformed(right)
        product = scipy.fft.ifft(product, overwrite_x=True)
        signals.twiddle(product, top, turn)
        if not np.may_share_memory(product, left):
            left[top : top + self.tile_height] = product

    def _restore_columns(self, spectrum: Complexes, column: int, target: Row) -> int:
        tile = spectrum[:, column : column + self.tile_width]
        counts = np.ascontiguousarray(scipy.fft.irfft(tile, self.height, axis=0))
        return signals.pack(counts, *self._tile_words(target, column), self.arena)
