"""Add items to rows by shift-or: all at once in shared memory, or else two in each pass.

A pass over a long row cannot work in place, as blocks run in any order. It reads one copy and
writes another. For k items it reads 2^k places, so two at once cost less than two passes.

Source: Bellman, Dynamic Programming, 1957. The shift-or form is folklore.
Problem: Given a row A and items, find A + the subset sums of the items.
Cost: O(c / 64) for each item, in a row of c cells. A long row takes a spare copy.
Limits: `add_in_block` takes rows of up to SHARED_WORDS words.
"""

import numpy as np

from subsetsum_kernels.arrays import Integers, Words
from subsetsum_kernels.cuda.common import cuda, device_function, kernel
from subsetsum_kernels.cuda.rows import first_element, load_job, low_bits, stride, word_at

SHARED_WORDS = 6000  # With its job, a block stays within the 48 KB that every device gives it.


@device_function
def _shifted(words: Words, offset: int, size: int, w: int, shift: int) -> np.uint64:
    """Word w of a row that was moved up by `shift` cells."""
    index, bits = w - (shift >> 6), shift & 63
    upper = lower = np.uint64(0)
    if 0 < index < size:  # Nearly always, so one test serves both loads.
        upper, lower = words[np.uint64(offset + index)], words[np.uint64(offset + index - 1)]
    elif index == 0:
        upper = words[np.uint64(offset)]
    elif index == size:
        lower = words[np.uint64(offset + size - 1)]
    # The lower word moves in two steps, as a shift by 64 is undefined.
    return (upper << np.uint64(bits)) | ((lower >> np.uint64(1)) >> np.uint64(63 - bits))


@kernel
def add_in_block(arena: Words, table: Integers, jobs_at: int) -> None:
    """One block adds all items of a job. Its source may be its target.

    A job is (source offset, source cells, target offset, target cells, place of its items in the
    table, their count).
    """
    row = cuda.shared.array(SHARED_WORDS, np.uint64)
    job = cuda.shared.array(6, np.int64)
    load_job(table, jobs_at, job, 6)
    source, reach, target, cells = job[0], job[1], job[2], job[3]
    thread, threads = cuda.threadIdx.x, cuda.blockDim.x
    words = (cells + 63) >> 6
    for w in range(thread, words, threads):
        row[w] = word_at(arena, source, (reach + 63) >> 6, w)
    cuda.syncthreads()

    for place in range(job[4], job[4] + job[5]):
        item = table[place]
        reach = min(reach + item, cells)
        # Tiles go from the top down, so no tile reads what an earlier one wrote.
        top, bottom = (reach - 1) >> 6, item >> 6
        while top >= bottom:
            w, moved = top - thread, np.uint64(0)
            if w >= bottom:
                moved = _shifted(row, 0, SHARED_WORDS, w, item)
            cuda.syncthreads()
            if moved:
                row[np.uint64(w)] |= moved
            top -= threads
        cuda.syncthreads()

    for w in range(thread, words, threads):
        arena[target + w] = row[w] & low_bits(min(64, cells - 64 * w))


@kernel
def add_pair(source: Words, target: Words, table: Integers, jobs_at: int) -> None:
    """Write a range of words of row + {0, a} + {0, b} to another copy.

    A job is (source offset, source words, target offset, target cells, first, stop, a, b).
    """
    job = cuda.shared.array(8, np.int64)
    load_job(table, jobs_at, job, 8)
    offset, size, target_offset, cells = job[0], job[1], job[2], job[3]
    stop, a, b = job[5], job[6], job[7]
    w = job[4] + first_element()
    while w < stop:
        word = word_at(source, offset, size, w)
        if word != ~np.uint64(0):  # The middle of a dense row soon fills up.
            word |= _shifted(source, offset, size, w, a)
            word |= _shifted(source, offset, size, w, b)
            word |= _shifted(source, offset, size, w, a + b)
        if w == cells >> 6:
            word &= low_bits(cells & 63)
        target[np.uint64(target_offset + w)] = word
        w += stride()
