"""One step of the interval sweep."""

import numpy as np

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
    progress: tuple[int, int, int],
    steps: int,
) -> tuple[int, int, int]:
    """Merge the intervals with the first `shifted` of them moved up by [least, most].

    Neighbours at most `spacing` apart are joined. `progress` is the plain and the shifted
    intervals read so far, and the position of the last one written. Returns it `steps` later.
    """
    # Unsigned positions spare a test for negative ones at every read.
    plain, moved, one = np.uint64(len(lows)), np.uint64(shifted), np.uint64(1)
    i, j, last = np.uint64(progress[0]), np.uint64(progress[1]), np.uint64(progress[2])
    low, high = new_lows[last], new_highs[last]
    for _ in range(min(steps, len(lows) + shifted - progress[0] - progress[1])):
        if j == moved or (i < plain and lows[i] <= lows[j] + least):
            next_low, next_high = lows[i], highs[i]
            i += one
        else:
            next_low, next_high = lows[j] + least, highs[j] + most
            j += one
        if next_low - high > spacing:
            new_lows[last], new_highs[last] = low, high
            last += one
            low = next_low
        high = max(high, next_high)
    new_lows[last], new_highs[last] = low, high
    return np.int64(i), np.int64(j), np.int64(last)  # type: ignore[return-value]
