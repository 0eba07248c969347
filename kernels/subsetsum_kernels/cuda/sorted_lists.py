"""Questions to sorted lists that stay on the device: ranks, entries, and the best pair of runs.

Source: Folklore: binary search, and a reduction by halves in shared memory.
Problem: Answer a question where the list lies, so that only the answer goes to the host.
Cost: O(log n) time for each point or left run, in a list of n. Neighbouring threads mostly search
    for neighbouring points, and so read the same words.
Limits: `nearest_pairs` takes blocks of a power of two threads, up to MOST_THREADS.
"""

import numpy as np

from subsetsum_kernels.arrays import Integers
from subsetsum_kernels.cuda.common import cuda, device_function, kernel

MOST_THREADS = 256
NO_PAIR = (1 << 63) - 1  # The miss of a block in which no run has a partner.


@device_function
def count_up_to(numbers: Integers, length: int, point: int) -> int:
    """How many of the first `length` numbers are at most `point`."""
    low, high = 0, length
    while low < high:
        middle = (low + high) >> 1
        if numbers[np.uint64(middle)] <= point:
            low = middle + 1
        else:
            high = middle
    return low


@kernel
def find_ranks(numbers: Integers, points: Integers) -> None:
    """Replace each point by how many numbers are at most that."""
    for at in range(cuda.grid(1), len(points), cuda.gridsize(1)):
        points[at] = count_up_to(numbers, len(numbers), points[at])


@kernel
def find_entries(numbers: Integers, positions: Integers) -> None:
    """Replace each position by the number that stands there."""
    for at in range(cuda.grid(1), len(positions), cuda.gridsize(1)):
        positions[at] = numbers[positions[at]]


@kernel
def nearest_pairs(
    lows: Integers,
    highs: Integers,
    other_lows: Integers,
    other_highs: Integers,
    aim: int,
    upward: int,
    best: Integers,
) -> None:
    """Write each block's least (miss, left run, right run) to its row of `best`.

    The miss is how far the sum of two runs stays below `aim`, or else `upward` of it.
    """
    found = cuda.shared.array((3, MOST_THREADS), np.int64)
    thread, others = cuda.threadIdx.x, len(other_lows)
    least_miss, best_run, best_partner = NO_PAIR, 0, 0
    for run in range(cuda.grid(1), len(lows), cuda.gridsize(1)):
        miss = NO_PAIR
        if upward:
            partner = count_up_to(other_highs, others, aim - highs[run] - 1)
            if partner < others:
                miss = max(0, lows[run] + other_lows[partner] - aim)
        else:
            partner = count_up_to(other_lows, others, aim - lows[run]) - 1
            if partner >= 0:
                miss = max(0, aim - highs[run] - other_highs[partner])
        if miss < least_miss:
            least_miss, best_run, best_partner = miss, run, partner
    found[0, thread], found[1, thread], found[2, thread] = least_miss, best_run, best_partner

    half = cuda.blockDim.x >> 1
    while half:
        cuda.syncthreads()
        rival = thread + half
        if thread < half:
            is_tie = found[0, rival] == found[0, thread]
            if found[0, rival] < found[0, thread] or (
                is_tie and found[1, rival] < found[1, thread]
            ):
                for field in range(3):
                    found[field, thread] = found[field, rival]
        half >>= 1
    if thread == 0:
        for field in range(3):
            best[cuda.blockIdx.x, field] = found[field, 0]
