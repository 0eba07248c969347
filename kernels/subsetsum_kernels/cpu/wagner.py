"""One join of Wagner's k-tree: the small differences of two sorted lists.

A window slides over the right list as the left entry grows, and holds that entry's partners.

Source: Wagner, "A Generalized Birthday Problem", CRYPTO 2002.
Problem: List the pairs from two lists whose keys differ by at most a given reach, and subtract.
Cost: O(n + p) time for n entries and p pairs, and no memory beyond the outputs.
Limits: A key with its position and the reach fits 63 bits, and a position fits 31.
"""

import numpy as np

from subsetsum_kernels.arrays import Integers, Positions
from subsetsum_kernels.cpu.compiler import kernel


@kernel
def close_pairs(
    lefts: Integers, rights: Integers, reach: int, position_bits: int, pairs: Positions
) -> int:
    """List the positions of the pairs whose keys differ by at most `reach`, until `pairs` is full.

    An entry is key << position_bits | position, and both lists ascend.
    """
    one = np.uint64(1)
    size = np.uint64(len(rights))
    room = np.uint64(pairs.shape[1])
    first = count = np.uint64(0)
    position_mask = (1 << position_bits) - 1
    span = reach << position_bits
    for left in lefts:
        least, most = (left & ~position_mask) - span, (left | position_mask) + span
        # Counting the next few entries at once spares a branch that cannot be predicted.
        while first + np.uint64(4) <= size:
            passed = np.uint64(0)
            for ahead in range(4):
                passed += np.uint64(rights[first + np.uint64(ahead)] < least)
            first += passed
            if passed < 4:
                break
        while first < size and rights[first] < least:
            first += one
        at = first
        while at < size and rights[at] <= most:
            if count == room:
                return np.int64(count)  # type: ignore[return-value]
            pairs[0, count] = left & position_mask
            pairs[1, count] = rights[at] & position_mask
            at += one
            count += one
    return np.int64(count)  # type: ignore[return-value]


@kernel
def subtract(lefts: Integers, rights: Integers, pairs: Positions, differences: Integers) -> None:
    """Row by row, as a wide number has a row for each of its words."""
    for word in range(len(differences)):
        left, right, difference = lefts[word], rights[word], differences[word]
        for at in range(len(difference)):
            difference[at] = left[np.uint64(pairs[0, at])] - right[np.uint64(pairs[1, at])]
