"""Backtrack through a sumset: which two members of two rows make a given sum.

The partners of 64 cells of one row are 64 cells of the other in reverse order, so one reversal and
one `and` test them all.

Source: Folklore.
Problem: Find the least x in one row such that total - x is in the other.
Cost: O(n / 64) time for n cells, and O(1) memory.
Limits: None.
"""

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from subsetsum_kernels.arrays import Words
from subsetsum_kernels.cpu.compiler import kernel


@kernel
def _swap(word: np.uint64, width: int, pattern: int) -> np.uint64:
    """Exchange neighbouring groups of `width` bits. `pattern` covers the lower of each two."""
    mask, shift = np.uint64(pattern), np.uint64(width)
    return ((word >> shift) & mask) | ((word & mask) << shift)


@kernel
def _reverse(word: np.uint64) -> np.uint64:
    word = _swap(word, 1, 0x5555555555555555)
    word = _swap(word, 2, 0x3333333333333333)
    word = _swap(word, 4, 0x0F0F0F0F0F0F0F0F)
    word = _swap(word, 8, 0x00FF00FF00FF00FF)
    word = _swap(word, 16, 0x0000FFFF0000FFFF)
    return _swap(word, 32, 0x00000000FFFFFFFF)


@kernel
def find_split(left: Words, right: Words, total: int) -> int:
    """Return the least member of `left` that a member of `right` completes to `total`, or -1."""
    for i in range(len(left)):
        if left[i] == 0:
            continue
        lowest = total - 64 * i - 63  # The partner of this word's highest bit.
        word, bits = lowest >> 6, lowest & 63
        partners = np.uint64(0)
        if 0 <= word < len(right):
            partners = right[word] >> np.uint64(bits)
        if 0 <= word + 1 < len(right):
            partners |= (right[word + 1] << np.uint64(1)) << np.uint64(63 - bits)
        matches = left[i] & _reverse(partners)
        if matches:
            return 64 * i + np.int64(trailing_zeros(matches))  # type: ignore[return-value]
    return -1
