"""Add a few items to each row of a batch, a thread for each word."""

import numpy as np

from subsetsum_kernels.arrays import Integers, Words
from subsetsum_kernels.cuda.common import cuda, job_of, kernel


@kernel
def add_items(
    source: Words, target: Words, jobs: Integers, starts: Integers, shifts: Integers, turn: int
) -> None:
    """Write the row, moved by each of shifts[job, turn], to another place: no thread reads a write.

    A job is (source offset, source words, target offset, target cells).
    """
    for element in range(cuda.grid(1), starts[len(jobs)], cuda.gridsize(1)):
        job = job_of(starts, element)
        offset, words, w = jobs[job, 0], jobs[job, 1], element - starts[job]
        word = np.uint64(0)
        for at in range(shifts.shape[2]):
            lower, bits = w - (shifts[job, turn, at] >> 6), shifts[job, turn, at] & 63
            if 0 <= lower < words:
                word |= source[offset + lower] << np.uint64(bits)
            if bits > 0 and 0 < lower <= words:
                word |= source[offset + lower - 1] >> np.uint64(64 - bits)
        cells_left = jobs[job, 3] - 64 * w
        if cells_left < 64:
            word &= (np.uint64(1) << np.uint64(cells_left)) - np.uint64(1)
        target[jobs[job, 2] + w] = word
