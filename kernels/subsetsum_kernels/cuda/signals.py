"""The work around cuFFT: packed rows to reals and back. A row is (offset, cells)."""

import numpy as np

from subsetsum_kernels.arrays import Bytes, Integers, Reals, Words
from subsetsum_kernels.cuda.common import cuda, kernel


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
def threshold(signals: Reals, flags: Bytes, doubtful: Integers) -> None:
    """Flag non-zero counts, and count those that lie over a quarter from a whole number.

    Here and in `pack`, neighbouring threads read and write neighbouring memory.
    """
    length = signals.shape[1]
    for element in range(cuda.grid(1), len(flags), cuda.gridsize(1)):
        count = signals[element // length, element % length]
        flags[element] = count > 0.5
        if not (count + 0.25) % 1.0 <= 0.5:
            cuda.atomic.add(doubtful, 0, 1)


@kernel
def pack(flags: Words, rows: Integers, arena: Bytes) -> None:
    """Turn each word of eight flags into a byte of its row."""
    length = len(flags) // len(rows)
    for element in range(cuda.grid(1), len(flags), cuda.gridsize(1)):
        row, byte = element // length, element % length
        cells_left = rows[row, 1] - 8 * byte
        if cells_left > 0:
            bits = flags[element]
            for fold in (7, 14, 28):
                bits |= bits >> np.uint64(fold)
            arena[8 * rows[row, 0] + byte] = bits & np.uint64((1 << min(8, cells_left)) - 1)
