"""The work around an FFT: packed rows to reals and back, and the twiddles of a split transform."""

import numpy as np

from subsetsum_kernels.arrays import Complexes, Integers, Reals, Words
from subsetsum_kernels.cpu.compiler import kernel


@kernel
def unpack(words: Words, starts: Integers, stops: Integers, signals: Reals) -> None:
    """Fill signal r with the bits of words[starts[r]:stops[r]], then zeros."""
    for r in range(len(signals)):
        signal = signals[r]
        count = max(0, min(stops[r] - starts[r], len(signal) >> 6))
        for w in range(count):
            word = words[starts[r] + w]
            cells = signal[64 * w : 64 * w + 64]
            for bit in range(64):
                cells[bit] = np.int32((word >> np.uint64(bit)) & np.uint64(1))
        padding = signal[64 * count :]
        for i in range(len(padding)):
            padding[i] = 0.0


@kernel
def pack(signals: Reals, starts: Integers, stops: Integers, words: Words) -> int:
    """Mark the non-zero counts of signal r in words[starts[r]:stops[r]].

    Returns how many counts lie over a quarter from a whole number, which a sound FFT never gives.
    """
    doubtful = 0
    for r in range(len(signals)):
        for w in range(min(stops[r] - starts[r], signals.shape[1] >> 6)):
            word = np.uint64(0)
            cells = signals[r, 64 * w : 64 * w + 64]
            for bit in range(64):
                word |= np.uint64(cells[bit] > 0.5) << np.uint64(bit)
                doubtful += not abs(cells[bit] - np.rint(cells[bit])) <= 0.25  # NaN counts too.
            words[starts[r] + w] = word
    return doubtful


@kernel
def twiddle(rows: Complexes, first_row: int, turn: float) -> None:
    """Multiply rows[k, n] by exp(i * turn * (first_row + k) * n).

    Each factor is a product of two directly computed ones, so no error builds up along a row.
    """
    fine = np.empty(64, np.complex128)
    for k in range(len(rows)):
        angle = turn * (first_row + k)
        for n in range(64):
            fine[n] = complex(np.cos(angle * n), np.sin(angle * n))
        for start in range(0, rows.shape[1], 64):
            coarse = complex(np.cos(angle * start), np.sin(angle * start))
            cells = rows[k, start : start + 64]
            for n in range(64):
                cells[n] *= coarse * fine[n]
