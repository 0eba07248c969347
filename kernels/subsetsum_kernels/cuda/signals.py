"""The work around cuFFT: packed rows to reals and back. A row is (offset, cells)."""

import numpy as np
from numba import cuda

from subsetsum_kernels.arrays import Integers, Reals, Words
from subsetsum_kernels.cuda.common import kernel


@kernel
def unpack(arena: Words, rows: Integers, signals: Reals) -> None:
    """Fill each signal with its row's bits, then zeros."""
    length = signals.shape[1]
    for element in range(cuda.grid(1), len(rows) * length, cuda.gridsize(1)):
        row, cell = element // length, element % length
        bit = np.uint64(0)
        if cell < rows[row, 1]:
            bit = (arena[rows[row, 0] + (cell >> 6)] >> np.uint64(cell & 63)) & np.uint64(1)
        signals[row, cell] = 1.0 if bit else 0.0


@kernel
def pack(signals: Reals, rows: Integers, arena: Words, doubtful: Integers) -> None:
    """Mark non-zero counts, and count those that lie over a quarter from a whole number."""
    words = signals.shape[1] >> 6
    for element in range(cuda.grid(1), len(rows) * words, cuda.gridsize(1)):
        row, w = element // words, element % words
        if 64 * w >= rows[row, 1]:
            continue
        word = np.uint64(0)
        for bit in range(min(64, rows[row, 1] - 64 * w)):
            count = signals[row, 64 * w + bit]
            if count > 0.5:
                word |= np.uint64(1) << np.uint64(bit)
            if not (count + 0.25) % 1.0 <= 0.5:
                cuda.atomic.add(doubtful, 0, 1)
        arena[rows[row, 0] + w] = word
