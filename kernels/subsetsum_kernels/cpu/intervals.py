"""One pass of the interval sweep: merge sorted intervals with a shifted copy of them.

Both kernels take a piece of the list as `plain` and `moved`, each a range of positions, and move
the second by [least, most]. Neighbours at most `spacing` apart are joined. The piece is not empty.
They return how many intervals they wrote.
"""

import numpy as np

from subsetsum_kernels.arrays import Integers
from subsetsum_kernels.cpu.compiler import kernel

LIMB_BITS = 62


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
    # Unsigned positions spare a test for negative ones at every read.
    i, i_stop = np.uint64(plain[0]), np.uint64(plain[1])
    j, j_stop = np.uint64(moved[0]), np.uint64(moved[1])
    one, count, high = np.uint64(1), np.uint64(0), -spacing - 2
    while i < i_stop and j < j_stop:
        own_low, own_high = lows[i], highs[i]
        moved_low, moved_high = lows[j] + least, highs[j] + most
        # Once the sums are dense most pairs touch, and one step takes both.
        takes_own, takes_moved = own_low <= moved_high + spacing, moved_low <= own_high + spacing
        if takes_own & takes_moved:
            low, top = min(own_low, moved_low), max(own_high, moved_high)
            i, j = i + one, j + one
        else:
            low, top = min(own_low, moved_low), min(own_high, moved_high)
            i, j = i + np.uint64(takes_own), j + np.uint64(takes_moved)
        new_lows[count] = low
        count += np.uint64(low - high > spacing)
        high = max(high, top)
        new_highs[count - one] = high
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
    carry = 0
    for limb in range(first.shape[1] - 1, -1, -1):
        total = first[row, limb] + second[by, limb] + carry
        sums[into, limb], carry = total & (1 << LIMB_BITS) - 1, total >> LIMB_BITS


@kernel
def _exceeds(first: Integers, row: int, second: Integers, other: int) -> bool:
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
    (i, i_stop), (j, j_stop), count = plain, moved, 0
    low, high, joins_up_to = 0, 1, 2
    held = np.empty((3, lows.shape[1]), np.int64)
    while i < i_stop or j < j_stop:
        if j < j_stop:
            _add(lows, j, shift, 0, held, low)
        if j == j_stop or (i < i_stop and _exceeds(held, low, lows, i)):
            _add(lows, i, shift, 3, held, low)
            _add(highs, i, shift, 3, held, high)
            i += 1
        else:
            _add(highs, j, shift, 1, held, high)
            j += 1
        opens = count == 0 or _exceeds(held, low, held, joins_up_to)
        if opens:
            _add(held, low, shift, 3, new_lows, count)
            count += 1
        if opens or _exceeds(held, high, new_highs, count - 1):
            _add(held, high, shift, 3, new_highs, count - 1)
            _add(held, high, shift, 2, held, joins_up_to)
    return count
