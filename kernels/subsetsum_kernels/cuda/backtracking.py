"""Backtrack through rows: the extreme member of a range, and the two members that make a sum.

Threads stride through the words from the favoured end, and each stops at its first hit. A hit has a
rank, which is positive and greater for a better one, so that an atomic maximum keeps the best.

Source: Folklore.
Problem: Find a row's least or greatest member in a range; or the least x in one row such that
    total - x is in another.
Cost: O(n / 64) for n cells, and one atomic on global memory for each block with a hit.
Limits: `ranks` starts as zeros.
"""

import numpy as np

from subsetsum_kernels.arrays import Integers, Words
from subsetsum_kernels.cuda.common import cuda, device_function, kernel
from subsetsum_kernels.cuda.rows import (
    first_element,
    highest_bit,
    load_job,
    low_bits,
    lowest_bit,
    reversed_bits,
    stride,
    word_at,
)


@device_function
def _keep_best(rank: int, best: Integers, ranks: Integers, slot: int) -> None:
    """In a dense row every thread has a hit, so the block settles on one first."""
    if cuda.threadIdx.x == 0:
        best[0] = 0
    cuda.syncthreads()
    if rank:
        cuda.atomic.max(best, 0, rank)
    cuda.syncthreads()
    if cuda.threadIdx.x == 0 and best[0]:
        cuda.atomic.max(ranks, slot, best[0])


@kernel
def scan_rows(arena: Words, table: Integers, jobs_at: int, ranks: Integers) -> None:
    """A job is (offset, start, stop, greatest, slot).

    A cell's rank is cell + 1 if the greatest is wanted, or else stop - cell.
    """
    best = cuda.shared.array(1, np.int64)
    job = cuda.shared.array(5, np.int64)
    load_job(table, jobs_at, job, 5)
    offset, start, stop, greatest = job[0], job[1], job[2], job[3]
    first, last = start >> 6, (stop - 1) >> 6
    passed, rank = first_element(), 0
    while passed <= last - first and rank == 0:
        w = last - passed if greatest else first + passed
        members = arena[offset + w]
        if w == first:
            members &= ~np.uint64(0) << np.uint64(start & 63)
        if w == last:
            members &= low_bits(stop - 64 * w)
        if members and greatest:
            rank = 64 * w + highest_bit(members) + 1
        elif members:
            rank = stop - 64 * w - lowest_bit(members)
        passed += stride()
    _keep_best(rank, best, ranks, job[4])


@kernel
def split_sums(arena: Words, table: Integers, jobs_at: int, ranks: Integers) -> None:
    """A job is (left offset, start, stop, right offset, right words, total, slot).

    All cells of the left row that can have a partner lie from start to stop. The partners of 64 of
    them are 64 cells of the right row in reverse order. A cell's rank is stop - cell.
    """
    best = cuda.shared.array(1, np.int64)
    job = cuda.shared.array(7, np.int64)
    load_job(table, jobs_at, job, 7)
    left, stop, right, size, total = job[0], job[2], job[3], job[4], job[5]
    w, rank = (job[1] >> 6) + first_element(), 0
    while 64 * w < stop and rank == 0:
        members = arena[left + w]
        if members:
            lowest = total - 64 * w - 63  # The partner of this word's highest bit.
            index, bits = lowest >> 6, lowest & 63
            lower = word_at(arena, right, size, index) >> np.uint64(bits)
            upper = (word_at(arena, right, size, index + 1) << np.uint64(1)) << np.uint64(63 - bits)
            members &= reversed_bits(lower | upper)
        if members:
            rank = stop - 64 * w - lowest_bit(members)
        w += stride()
    _keep_best(rank, best, ranks, job[6])
