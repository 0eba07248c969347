"""One step of the interval sweep."""

from subsetsum_kernels.arrays import Integers
from subsetsum_kernels.cpu.compiler import kernel


@kernel
def merge_shifted(
    lows: Integers,
    highs: Integers,
    shifted: int,
    least: int,
    most: int,
    spacing: int,
    new_lows: Integers,
    new_highs: Integers,
) -> int:
    """Merge the intervals with the first `shifted` of them moved up by [least, most].

    Neighbours at most `spacing` apart are joined. Returns the number of intervals written.
    """
    plain = len(lows)
    i, j, count = 1, 0, 0
    low, high = lows[0], highs[0]
    while i < plain or j < shifted:
        if j == shifted or (i < plain and lows[i] <= lows[j] + least):
            next_low, next_high = lows[i], highs[i]
            i += 1
        else:
            next_low, next_high = lows[j] + least, highs[j] + most
            j += 1
        if next_low - high > spacing:
            new_lows[count], new_highs[count] = low, high
            count += 1
            low = next_low
        high = max(high, next_high)
    new_lows[count], new_highs[count] = low, high
    return count + 1
