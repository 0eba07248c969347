"""Move rows to another grid, and find how far any member lies into its bucket.

Cell i of the source falls in bucket i * unit // step. A thread takes a word of the source, and
leaps from the greatest member of one bucket to that of the next. So reads coalesce, and no thread
has more than 64 steps for a word, however wide a bucket is.

Source: Folklore.
Problem: Round a set of sums down to multiples of a step, and give the real rounding error.
Cost: O(b + n / 64) for b occupied buckets over n cells.
Limits: Values stay below 2^63. The target starts as zeros, or as a part of the result.
"""

import numpy as np

from subsetsum_kernels.arrays import Integers, Words
from subsetsum_kernels.cuda.common import cuda, device_function, kernel
from subsetsum_kernels.cuda.rows import first_element, highest_bit, load_job, low_bits, stride


@device_function
def _quotient(dividend: int, divisor: int) -> int:
    """Unsigned, which spares the corrections for negative numbers."""
    return np.int64(np.uint64(dividend) // np.uint64(divisor))  # type: ignore[return-value]


@device_function
def _mark(arena: Words, index: int, marks: np.uint64) -> None:
    # Wide buckets send many threads to one word. A stale read only costs a needless atomic.
    if marks & ~arena[index]:
        cuda.atomic.or_(arena, index, marks)


@kernel
def bucket_extrema(arena: Words, table: Integers, jobs_at: int, excess: Integers) -> None:
    """Mark occupied buckets, and raise excess[slot] to the most a member lies into its bucket.

    A job is (source offset, source words, unit, step, target offset, slot).
    """
    job = cuda.shared.array(6, np.int64)
    load_job(table, jobs_at, job, 6)
    source, words, unit, step, target = job[0], job[1], job[2], job[3], job[4]
    w, most = first_element(), 0
    while w < words:
        members = arena[source + w]
        held, marks = -1, np.uint64(0)  # A word of the target, and the marks that it is owed.
        while members:
            bit = highest_bit(members)
            value = (64 * w + bit) * unit
            bucket = _quotient(value, step)
            lead = value - bucket * step
            most = max(most, lead)
            if bucket >> 6 != held:
                if marks:
                    _mark(arena, target + held, marks)
                held, marks = bucket >> 6, np.uint64(0)
            marks |= np.uint64(1) << np.uint64(bucket & 63)
            below = bit - _quotient(lead, unit)  # So many of the word's cells precede the bucket.
            members &= low_bits(below) if below > 0 else np.uint64(0)
        if marks:
            _mark(arena, target + held, marks)
        w += stride()
    if most > excess[job[5]]:
        cuda.atomic.max(excess, job[5], most)
