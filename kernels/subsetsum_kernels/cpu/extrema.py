"""Move a row to another grid, and find each bucket's least and greatest member.

Cell i of the source stands for the value i * unit, and falls in bucket i * unit // step. Both
kernels fill buckets `first` to `stop`, and return the most by which a member exceeds the start of
its bucket, which is the rounding error.

Source: Folklore.
Problem: Round a set of sums down to multiples of a step, so that the sums can be recovered.
Cost: O(b + n / 64) time for b buckets over n cells, and no memory beyond the outputs.
Limits: Values stay below 2^63, `first` is a multiple of 64, and a bucket has under 2^32 cells.
"""

import numpy as np
from numba.cpython.unsafe.numbers import leading_zeros, trailing_zeros

from subsetsum_kernels.arrays import Words
from subsetsum_kernels.cpu.compiler import kernel


@kernel
def _bits_at(row: Words, start: int, count: int) -> np.uint64:
    """Cells `start` to `start + count`, for a count below 64; zeros past the row's end."""
    word, shift = start >> 6, np.uint64(start & 63)
    low = row[np.uint64(word)] if word < len(row) else np.uint64(0)
    high = row[np.uint64(word + 1)] if word + 1 < len(row) else np.uint64(0)
    bits = (low >> shift) | ((high << np.uint64(1)) << (np.uint64(63) - shift))
    return np.uint64(bits & ((np.uint64(1) << np.uint64(count)) - np.uint64(1)))


@kernel
def mark_buckets(source: Words, unit: int, step: int, first: int, stop: int, target: Words) -> int:
    """Buckets of under 63 cells, whose extrema are cheaper to read off the source than to keep."""
    # As in Bresenham's line, a bucket has `whole` cells or one more, found without a division.
    whole, part = step // unit, step % unit
    begin = (first * step + unit - 1) // unit
    lead = begin * unit - first * step  # How far into the bucket its first cell lies.
    excess = 0
    for word in range(first >> 6, (stop + 63) >> 6):
        marks = np.uint64(0)
        for bit in range(min(64, stop - 64 * word)):
            carry = lead < part
            members = _bits_at(source, begin, whole + carry)
            marks |= np.uint64(members != 0) << np.uint64(bit)
            # An empty bucket gives cell -1, whose excess is negative.
            excess = max(excess, lead + (63 - int(np.int64(leading_zeros(members)))) * unit)
            begin += whole + carry
            lead += carry * unit - part
        target[word] = marks
    return excess


@kernel
def keep_extrema(
    source: Words, unit: int, step: int, first: int, stop: int, target: Words, extrema: Words
) -> int:
    """Wide buckets. `extrema` gets least | greatest << 32, counted from the bucket's first cell."""
    excess = 0
    end = (first * step + unit - 1) // unit
    for bucket in range(first, stop):
        begin = end
        end = min(((bucket + 1) * step + unit - 1) // unit, 64 * len(source))
        least = -1
        for start in range(begin, end, 63):
            members = _bits_at(source, start, min(63, end - start))
            if members:
                least = start + int(np.int64(trailing_zeros(members)))
                break
        if least < 0:
            continue
        greatest = least
        for finish in range(end, least, -63):
            start = max(least, finish - 63)
            members = _bits_at(source, start, finish - start)
            if members:
                greatest = start + 63 - int(np.int64(leading_zeros(members)))
                break
        target[bucket >> 6] |= np.uint64(1) << np.uint64(bucket & 63)
        extrema[bucket] = np.uint64(least - begin) | np.uint64(greatest - begin) << np.uint64(32)
        excess = max(excess, greatest * unit - bucket * step)
    return excess
