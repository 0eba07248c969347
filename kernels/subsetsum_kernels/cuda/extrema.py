"""Move rows to another grid and find each bucket's extrema, a thread for each bucket."""

import numpy as np

from subsetsum_kernels.arrays import Integers, Words
from subsetsum_kernels.cuda.common import cuda, device_function, job_of, kernel


@device_function
def _first_member(arena: Words, offset: int, start: int, stop: int, direction: int) -> int:
    """Walk from cell `start` toward `stop`, skipping empty words; -1 if no member is met."""
    cell = start
    while (stop - cell) * direction > 0:
        word = arena[offset + (cell >> 6)]
        if (word >> np.uint64(cell & 63)) & np.uint64(1):
            return cell
        if word == 0:
            cell = (cell | 63) if direction > 0 else (cell >> 6) << 6
        cell += direction
    return -1


@kernel
def bucket_extrema(arena: Words, jobs: Integers, starts: Integers, excess: Integers) -> None:
    """Mark occupied buckets, and raise excess[job] to the most a member lies into its bucket.

    A job is (source offset, source cells, unit, step, target offset).
    """
    for element in range(cuda.grid(1), starts[len(jobs)], cuda.gridsize(1)):
        job = job_of(starts, element)
        bucket, unit, step = element - starts[job], jobs[job, 2], jobs[job, 3]
        begin = (bucket * step + unit - 1) // unit
        end = min(((bucket + 1) * step + unit - 1) // unit, jobs[job, 1])
        least = _first_member(arena, jobs[job, 0], begin, end, 1)
        if least < 0:
            continue
        greatest = _first_member(arena, jobs[job, 0], end - 1, least - 1, -1)
        mark = np.uint64(1) << np.uint64(bucket & 63)
        cuda.atomic.or_(arena, jobs[job, 4] + (bucket >> 6), mark)
        lead = greatest * unit - bucket * step
        if lead > excess[job]:  # A stale read only costs an atomic that changes nothing.
            cuda.atomic.max(excess, job, lead)
