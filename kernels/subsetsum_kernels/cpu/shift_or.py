"""Dynamic programming on a bitset, by shifting and or-ing.

Adding an item to a set of sums is row |= row << item, which handles 64 sums in an operation.

Source: Bellman's recurrence on words, as in Pisinger, "Dynamic Programming on the Word RAM",
    Algorithmica 2003.
Problem: Extend a row by the subset sums of some items, or add a sparse set to it.
Cost: O(k n / 64) time for k shifts of n cells, and O(1) more memory.
Limits: Shifts are not negative. Sums past the last word are dropped; the caller clears any
    unwanted bits within it.
"""

import numpy as np

from subsetsum_kernels.arrays import Integers, Words
from subsetsum_kernels.cpu.compiler import kernel

# A short shift reads words that it also writes, so those are copied first, this many at a time.
# The copy is small enough to stay in the first-level cache.
_BLOCK_WORDS = 1024


@kernel
def _or_shifted(target: Words, source: Words, bits: int) -> None:
    """Or in `source`, less its first word, shifted up by `bits` < 64.

    The loop vectorises because it counts up from zero and the arrays never overlap.
    """
    up, down = np.uint64(bits), np.uint64(63 - bits)
    upper = source[1:]
    # The downward shift is made in two, as a shift by 64 is undefined.
    for i in range(len(target)):
        target[i] |= (upper[i] << up) | ((source[i] >> np.uint64(1)) >> down)


@kernel
def add_items(row: Words, items: Integers, top: int) -> None:
    """Add each item to the sums in `row`, whose highest member is at most `top`."""
    spare = np.empty(_BLOCK_WORDS + 1, np.uint64)
    for item in items:
        words, bits = item >> 6, item & 63
        if words >= len(row):
            continue
        top = min(top + item, 64 * len(row) - 1)
        # Blocks go downward, so that each reads sums that do not hold this item yet.
        stop = (top >> 6) + 1
        while stop > words + 1:
            start = max(words + 1, stop - max(words, _BLOCK_WORDS))
            source = row[start - words - 1 : stop - words]
            if stop - words > start:  # The source overlaps the block.
                for i in range(len(source)):
                    spare[i] = source[i]
                source = spare[: len(source)]
            _or_shifted(row[start:stop], source, bits)
            stop = start
        row[words] |= row[0] << np.uint64(bits)


@kernel
def add_shifted(target: Words, source: Words, shifts: Integers) -> None:
    """Or into `target` a copy of `source` for each shift."""
    for shift in shifts:
        words, bits = shift >> 6, shift & 63
        count = min(len(source), len(target) - words)
        if count <= 0:
            continue
        target[words] |= source[0] << np.uint64(bits)
        _or_shifted(target[words + 1 : words + count], source[:count], bits)
        if words + count < len(target):
            target[words + count] |= (source[count - 1] >> np.uint64(1)) >> np.uint64(63 - bits)
