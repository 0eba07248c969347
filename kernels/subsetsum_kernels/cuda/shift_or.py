"""Offer one item to each row of a batch, a thread for each word."""

import numpy as np
from numba import cuda

from subsetsum_kernels.arrays import Integers, Words
from subsetsum_kernels.cuda.common import job_of, kernel


@kernel
def add_item(
    source: Words, target: Words, jobs: Integers, starts: Integers, items: Integers, rank: int
) -> None:
    """Write row | row << items[job, rank] to another place, so that no thread reads a write.

    A job is (source offset, source words, target offset, target cells).
    """
    for element in range(cuda.grid(1), starts[len(jobs)], cuda.gridsize(1)):
        job = job_of(starts, element)
        offset, words, w = jobs[job, 0], jobs[job, 1], element - starts[job]
        lower, bits = w - (items[job, rank] >> 6), items[job, rank] & 63
        word = source[offset + w] if w < words else np.uint64(0)
        if 0 <= lower < words:
            word |= source[offset + lower] << np.uint64(bits)
        if bits > 0 and 0 < lower <= words:
            word |= source[offset + lower - 1] >> np.uint64(64 - bits)
        cells_left = jobs[job, 3] - 64 * w
        if cells_left < 64:
            word &= (np.uint64(1) << np.uint64(cells_left)) - np.uint64(1)
        target[jobs[job, 2] + w] = word
