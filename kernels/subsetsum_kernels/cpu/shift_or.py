"""Sumsets of packed rows by shifting and or-ing: one pass over the row per item or member."""

import numpy as np

from subsetsum_kernels.arrays import Integers, Words
from subsetsum_kernels.cpu.compiler import kernel

_BLOCK_WORDS = 1024


@kernel
def _or_shifted(target: Words, source: Words, bits: int) -> None:
    """Or in `source`, less its first word, shifted up by `bits` < 64.

    The loop vectorises because it counts up from zero and the arrays never overlap.
    """
    up, down = np.uint64(bits), np.uint64(63 - bits)
    upper = source[1:]
    for i in range(len(target)):
        target[i] |= (upper[i] << up) | ((source[i] >> np.uint64(1)) >> down)


@kernel
def add_items(row: Words, items: Integers, top: int) -> None:
    """Offer each item to the sums in `row`, whose highest member is at most `top`."""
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
            if stop - words > start:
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
