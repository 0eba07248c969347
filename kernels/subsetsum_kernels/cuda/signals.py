"""The work around cuFFT: rows to reals, the product of spectra, and counts back to rows.

Each is one pass, in which neighbouring threads touch neighbouring memory. The arena is seen as
bytes. A job is a row, (offset in bytes, cells), and job j has signal j.

Source: Folklore.
Problem: Given rows A and B, find {a + b} as the cells where their convolution is not zero.
Cost: O(n) for a padded length of n, beside the transforms.
Limits: A block of `pack` has at most PACK_THREADS threads.
"""

import math

import numpy as np

from subsetsum_kernels.arrays import Bytes, Complexes, Integers, Reals
from subsetsum_kernels.cuda.common import cuda, kernel
from subsetsum_kernels.cuda.rows import first_element, load_job, stride

PACK_THREADS = 256
_TILE_CELLS = 8 * PACK_THREADS


@kernel
def unpack(arena: Bytes, table: Integers, jobs_at: int, signals: Reals) -> None:
    """Fill each signal with its row's bits, then zeros."""
    job = cuda.shared.array(2, np.int64)
    load_job(table, jobs_at, job, 2)
    offset, cells, signal = job[0], job[1], signals[cuda.blockIdx.y]
    cell = first_element()
    while cell < len(signal):
        bit = np.int64(0)
        if cell < cells:
            bit = (np.int64(arena[np.uint64(offset + (cell >> 3))]) >> (cell & 7)) & 1
        signal[np.uint64(cell)] = 1.0 if bit else 0.0
        cell += stride()


@kernel
def multiply(product: Complexes, factor: Complexes) -> None:
    element = first_element()
    while element < len(product):
        product[np.uint64(element)] *= factor[np.uint64(element)]
        element += stride()


@kernel
def square(product: Complexes) -> None:
    """For a set that is added to itself, which needs only one spectrum."""
    element = first_element()
    while element < len(product):
        value = product[np.uint64(element)]
        product[np.uint64(element)] = value * value
        element += stride()


@kernel
def pack(signals: Reals, table: Integers, jobs_at: int, arena: Bytes, doubtful: Integers) -> None:
    """Set the cells whose count is not zero, and count those over a quarter from a whole number.

    The signals come from an inverse transform that did not divide by the length. A block reads a
    tile of them in order, and passes its flags through shared memory to a thread for each byte.
    """
    flags = cuda.shared.array(_TILE_CELLS, np.uint8)
    job = cuda.shared.array(2, np.int64)
    load_job(table, jobs_at, job, 2)
    offset, signal = job[0], signals[cuda.blockIdx.y]
    cells, scale = min(job[1], len(signal)), 1.0 / len(signal)
    thread, threads = cuda.threadIdx.x, cuda.blockDim.x
    tile, doubts = 8 * threads * cuda.blockIdx.x, 0
    while tile < cells:
        for turn in range(8):
            place, count = turn * threads + thread, 0.0
            if tile + place < cells:
                count = signal[np.uint64(tile + place)] * scale
            flags[np.uint64(place)] = count > 0.5
            if not abs(count - math.floor(count + 0.5)) <= 0.25:  # Also true of a NaN.
                doubts += 1
        cuda.syncthreads()
        if tile + 8 * thread < cells:
            byte = np.int64(0)
            for bit in range(8):
                byte |= np.int64(flags[np.uint64(8 * thread + bit)]) << bit
            arena[offset + (tile >> 3) + thread] = byte
        cuda.syncthreads()
        tile += 8 * stride()
    if doubts:
        cuda.atomic.add(doubtful, 0, doubts)
