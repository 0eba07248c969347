"""One pass of dynamic programming over intervals: merge a sorted list with its shifted copy.

Both kernels take a piece of the list as `plain` and `moved`, each a range of positions, and move
the second by [least, most]. Neighbours at most `spacing` apart are joined. They return how many
intervals they wrote.

Source: Folklore. It is the list form of Bellman's recurrence, with intervals for single sums.
Problem: Extend a set of subset sums, held as disjoint intervals, by one item.
Cost: O(n w) time for n intervals of w words, and O(w) memory beyond the outputs.
Limits: The piece is not empty, and no end is negative. For `merge_shifted`, a moved end plus the
    spacing fits 63 bits.
"""

import numpy as np

from subsetsum_kernels.arrays import Integers
from subsetsum_kernels.cpu.compiler import kernel

LIMB_BITS = 62  # Two limbs and a carry add up within a signed word.

# The rows of the `shift` that `merge_wide` takes. Adding the last one makes a copy.
_LEAST, _MOST, _SPACING, _ZERO = range(4)


@kernel
def merge_shifted(
    lows: Integers,
    highs: Integers,
    plain: tuple[int, int],
    moved: tuple[int, int],
    shift: tuple[int, int, int],
    new_lows: Integers,
    new_highs: Integers,
) -> int:
    least, most, spacing = shift
    i, i_stop = np.uint64(plain[0]), np.uint64(plain[1])
    j, j_stop = np.uint64(moved[0]), np.uint64(moved[1])
    one = np.uint64(1)
    count = np.uint64(0)
    high = -spacing - 2  # The end of the last interval written. The first one cannot join this.
    while i < i_stop and j < j_stop:
        plain_low, plain_high = lows[i], highs[i]
        moved_low, moved_high = lows[j] + least, highs[j] + most
        # Once the sums are dense most pairs touch, and one step takes both.
        takes_plain = plain_low <= moved_high + spacing
        takes_moved = moved_low <= plain_high + spacing
        if takes_plain & takes_moved:
            low, top = min(plain_low, moved_low), max(plain_high, moved_high)
            i, j = i + one, j + one
        else:
            low, top = min(plain_low, moved_low), min(plain_high, moved_high)
            i, j = i + np.uint64(takes_plain), j + np.uint64(takes_moved)
        # The low end is always written, but kept only if it opens a new interval.
        new_lows[count] = low
        count += np.uint64(low - high > spacing)
        high = max(high, top)
        new_highs[count - one] = high
    # One side is used up. Go on with the other, as `i`.
    if j < j_stop:
        i, i_stop = j, j_stop
    else:
        least = most = 0
    while i < i_stop and lows[i] + least - high <= spacing:
        high = new_highs[count - one] = max(high, highs[i] + most)
        i += one
    if least == most:  # What is left keeps its gaps, so it is copied in vectors.
        rest_lows, rest_highs = lows[i:i_stop], highs[i:i_stop]
        into_lows, into_highs = new_lows[count:], new_highs[count:]
        for at in range(len(rest_lows)):
            into_lows[at], into_highs[at] = rest_lows[at] + least, rest_highs[at] + least
        return np.int64(count) + len(rest_lows)  # type: ignore[return-value]
    for at in range(i, i_stop):
        new_lows[count] = lows[at] + least
        count += np.uint64(lows[at] + least - high > spacing)
        high = new_highs[count - one] = highs[at] + most
    return np.int64(count)  # type: ignore[return-value]


@kernel
def _add(first: Integers, row: int, second: Integers, by: int, sums: Integers, into: int) -> None:
    """sums[into] = first[row] + second[by]."""
    carry = 0
    for limb in range(first.shape[1] - 1, -1, -1):
        total = first[row, limb] + second[by, limb] + carry
        sums[into, limb] = total & ((1 << LIMB_BITS) - 1)
        carry = total >> LIMB_BITS


@kernel
def _exceeds(first: Integers, row: int, second: Integers, other: int) -> bool:
    """Whether first[row] > second[other]."""
    for limb in range(first.shape[1]):
        if first[row, limb] != second[other, limb]:
            return bool(first[row, limb] > second[other, limb])
    return False


@kernel
def merge_wide(
    lows: Integers,
    highs: Integers,
    plain: tuple[int, int],
    moved: tuple[int, int],
    shift: Integers,
    new_lows: Integers,
    new_highs: Integers,
) -> int:
    """A number is a row of limbs, the leading one first. `shift` is least, most, spacing and 0."""
    i, i_stop = plain
    j, j_stop = moved
    count = 0
    # The rows of `scratch`: the next interval, and the greatest low end that joins the last one.
    low, high, joins_up_to = 0, 1, 2
    scratch = np.empty((3, lows.shape[1]), np.int64)
    while i < i_stop or j < j_stop:
        if j < j_stop:
            _add(lows, j, shift, _LEAST, scratch, low)
        if j == j_stop or (i < i_stop and _exceeds(scratch, low, lows, i)):
            _add(lows, i, shift, _ZERO, scratch, low)
            _add(highs, i, shift, _ZERO, scratch, high)
            i += 1
        else:
            _add(highs, j, shift, _MOST, scratch, high)
            j += 1
        opens = count == 0 or _exceeds(scratch, low, scratch, joins_up_to)
        if opens:
            _add(scratch, low, shift, _ZERO, new_lows, count)
            count += 1
        if opens or _exceeds(scratch, high, new_highs, count - 1):
            _add(scratch, high, shift, _ZERO, new_highs, count - 1)
            _add(scratch, high, shift, _SPACING, scratch, joins_up_to)
    return count
