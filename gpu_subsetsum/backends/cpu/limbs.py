"""Sorted numbers past one word, in the form that the compiled pass over intervals takes."""

from typing import Any

import numpy as np

from gpu_subsetsum.backends.lists.resident import ResidentArray
from gpu_subsetsum.numbers.integers import Indices, Integers
from subsetsum_kernels.cpu.intervals import LIMB_BITS


class LimbArray(ResidentArray):
    """Numbers past one word, each a row of limbs with the leading one first."""

    dtype = np.dtype(object)

    def _at(self, positions: Indices | slice) -> Integers:
        numbers: Any = 0
        for limbs in self.storage[positions].T:
            numbers = (numbers << LIMB_BITS) + limbs.astype(object)
        return np.asarray(numbers)

    def _ranks(self, points: Integers, side: Any) -> Indices:
        width = self.storage.shape[1]
        # NumPy compares records field by field, which is the order of the numbers.
        record = np.dtype([(f"limb{place}", np.int64) for place in range(width)])
        points = np.minimum(np.maximum(points, -1), 1 << (LIMB_BITS * width))
        wanted = in_limbs(points, width).view(record)[:, 0]
        return np.asarray(self.storage.view(record)[:, 0].searchsorted(wanted, side))

    def copy(self) -> "LimbArray":
        return LimbArray(self.storage.copy())


def in_limbs(numbers: Integers, width: int) -> Indices:
    """A row of `width` limbs for each number. The leading limb keeps the sign."""
    limbs = np.empty((len(numbers), width), np.int64)
    for place in range(width - 1, 0, -1):
        limbs[:, place] = numbers & ((1 << LIMB_BITS) - 1)
        numbers = numbers >> LIMB_BITS
    limbs[:, 0] = numbers
    return limbs
