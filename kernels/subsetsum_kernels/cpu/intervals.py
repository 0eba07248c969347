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
    progress: tuple[int, int, int],
    steps: int,
) -> tuple[int, int, int]:
    """Merge the intervals with the first `shifted` of them moved up by [least, most].

    Neighbours at most `spacing` apart are joined. `progress` is the plain and the shifted
    intervals read so far, and the position of the last one written. Returns it `steps` later.
    """
    plain = len(lows)
    i, j, last = progress
    low, high = new_lows[last], new_highs[last]
    for _ in range(min(steps, plain - i + shifted - j)):
        if j == shifted or (i < plain and lows[i] <= lows[j] + least):
            next_low, next_high = lows[i], highs[i]
            i += 1
        else:
            next_low, next_high = lows[j] + least, highs[j] + most
            j += 1
        if next_low - high > spacing:
            new_lows[last], new_highs[last] = low, high
            last += 1
            low = next_low
        high = max(high, next_high)
    new_lows[last], new_highs[last] = low, high
    return i, j, last
