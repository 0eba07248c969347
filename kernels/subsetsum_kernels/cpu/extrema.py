"""Move a row to another grid, and find each bucket's least and greatest member.

Cell i of the source stands for the value i * unit, and falls in bucket i * unit // step. Going up a
tree, the greatest members give the real rounding error. Going down, either one leads to a subset.

Source: Folklore.
Problem: Round a set of sums down to multiples of a step, so that the sums can be recovered.
Cost: O(b + n / 64) time for b buckets over n cells, and no memory beyond the outputs.
Limits: Values stay below 2^63, and `first` is a multiple of 64.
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
def _by_buckets(source: Words, unit: int, step: int, first: int, stop: int, target: Words) -> int:
    """For buckets of under 63 cells, which are each read as one word."""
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
def least(row: Words, start: int, stop: int) -> int:
    """The least member from `start` up to `stop`, or -1."""
    while start < stop:
        bits = row[start >> 6] >> np.uint64(start & 63)
        if bits:
            found = start + int(np.int64(trailing_zeros(bits)))
            return found if found < stop else -1
        start = (start | 63) + 1
    return -1


@kernel
def greatest(row: Words, start: int, stop: int) -> int:
    """The greatest member from `start` up to `stop`, or -1."""
    last = stop - 1
    while last >= start:
        bits = row[last >> 6] << np.uint64(63 - (last & 63))
        if bits:
            found = last - int(np.int64(leading_zeros(bits)))
            return found if found >= start else -1
        last = (last | 63) - 64
    return -1


@kernel
def _by_members(source: Words, unit: int, step: int, first: int, stop: int, target: Words) -> int:
    """Leap from one occupied bucket to the next, for wide buckets or for a finer grid."""
    excess = 0
    end = min((stop * step + unit - 1) // unit, 64 * len(source))
    member = least(source, (first * step + unit - 1) // unit, end)
    while member >= 0:
        bucket = member * unit // step
        following = member + 1
        if step > unit:
            following = min(((bucket + 1) * step + unit - 1) // unit, end)
            member = greatest(source, member, following)
        target[bucket >> 6] |= np.uint64(1) << np.uint64(bucket & 63)
        excess = max(excess, member * unit - bucket * step)
        member = least(source, following, end)
    return excess


@kernel
def regrid(source: Words, unit: int, step: int, first: int, stop: int, target: Words) -> int:
    """Fill buckets `first` to `stop`. Returns the most that a member lies into its bucket."""
    if 2 * step <= unit or step // unit >= 63:
        return _by_members(source, unit, step, first, stop, target)
    return _by_buckets(source, unit, step, first, stop, target)
