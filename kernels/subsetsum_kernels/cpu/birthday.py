"""The join of the generalised birthday search: the small differences of two sorted lists."""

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
    one, size, room = np.uint64(1), np.uint64(len(rights)), np.uint64(pairs.shape[1])
    first = count = np.uint64(0)
    positions, span = (1 << position_bits) - 1, reach << position_bits
    for left in lefts:
        least, most = (left & ~positions) - span, (left | positions) + span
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
            pairs[0, count], pairs[1, count] = left & positions, rights[at] & positions
            at, count = at + one, count + one
    return np.int64(count)  # type: ignore[return-value]


@kernel
def subtract(lefts: Integers, rights: Integers, pairs: Positions, differences: Integers) -> None:
    """Row by row, as a wide number has a row for each of its words."""
    for word in range(len(differences)):
        left, right, difference = lefts[word], rights[word], differences[word]
        for at in range(len(difference)):
            difference[at] = left[np.uint64(pairs[0, at])] - right[np.uint64(pairs[1, at])]
