"""What the kernels of the sumset trees share: a block's job, and bit tricks. Also copies rows.

The jobs of a launch lie one after another in a flat table, and blockIdx.y picks one. The blocks
along x stride through that job together, so neighbouring threads touch neighbouring words.

Source: Folklore.
Problem: Bring scattered rows together, so that one transfer takes them to the host.
Cost: One load and one store for each word.
Limits: A launch has at most 65,535 jobs.
"""

import numpy as np

from subsetsum_kernels.arrays import Integers, Words
from subsetsum_kernels.cuda.common import cuda, device_function, kernel


@device_function
def load_job(table: Integers, jobs_at: int, job: Integers, fields: int) -> None:
    """Copy the block's job to shared memory. Every thread of the block must call this."""
    field = cuda.threadIdx.x
    while field < fields:
        job[field] = table[jobs_at + cuda.blockIdx.y * fields + field]
        field += cuda.blockDim.x
    cuda.syncthreads()


@device_function
def first_element() -> int:
    element: int = cuda.blockIdx.x * cuda.blockDim.x + cuda.threadIdx.x
    return element


@device_function
def stride() -> int:
    threads: int = cuda.gridDim.x * cuda.blockDim.x
    return threads


@device_function
def word_at(words: Words, offset: int, size: int, index: int) -> np.uint64:
    """A word of the row of `size` words at `offset`, or zero outside it."""
    word = np.uint64(0)
    if 0 <= index < size:
        word = words[np.uint64(offset + index)]  # An unsigned index needs no test for wrapping.
    return word


@device_function
def low_bits(count: int) -> np.uint64:
    """For a count from 1 to 64."""
    return ~np.uint64(0) >> np.uint64(64 - count)


@device_function
def highest_bit(word: np.uint64) -> int:
    """Of a word that is not zero. It goes by halves, as the simulator's intrinsics have 32 bits."""
    half, top = word >> np.uint64(32), 63
    if half == 0:
        half, top = word, 31
    position: int = top - np.int64(cuda.clz(np.uint32(half)))  # type: ignore[assignment]
    return position


@device_function
def lowest_bit(word: np.uint64) -> int:
    return highest_bit(word ^ (word - np.uint64(1)))


@device_function
def reversed_bits(word: np.uint64) -> np.uint64:
    high = np.uint64(cuda.brev(np.uint32(word & np.uint64(0xFFFFFFFF))))
    low = np.uint64(cuda.brev(np.uint32(word >> np.uint64(32))))
    return (high << np.uint64(32)) | low


@kernel
def gather_rows(arena: Words, table: Integers, jobs_at: int, gathered: Words) -> None:
    """A job is (offset in the arena, words, offset in `gathered`)."""
    job = cuda.shared.array(3, np.int64)
    load_job(table, jobs_at, job, 3)
    source, words, target = job[0], job[1], job[2]
    w = first_element()
    while w < words:
        gathered[target + w] = arena[source + w]
        w += stride()
