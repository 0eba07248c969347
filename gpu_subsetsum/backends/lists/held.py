"""Interval ends that stay where the passes run, and answer questions like a NumPy array."""

from typing import Any

import numpy as np

from gpu_subsetsum.backends.lists.jobs import Array
from gpu_subsetsum.numbers.integers import Indices, Integers

LIMB_BITS = 62


class ResidentArray:
    """A slice stays in place. Every other answer comes to the host."""

    dtype: np.dtype[Any]

    def __init__(self, held: Array) -> None:
        self.held = held

    def _at(self, positions: Indices | slice) -> Integers:
        raise NotImplementedError

    def _ranks(self, points: Integers, side: Any) -> Indices:
        raise NotImplementedError

    def __len__(self) -> int:
        return len(self.held)

    def __array__(self, dtype: object = None, copy: object = None) -> Integers:
        return self._at(slice(None))

    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, slice):
            return type(self)(self.held[key])
        found = self._at(np.atleast_1d(key))
        return found if np.ndim(key) else found[0]

    def searchsorted(self, points: Any, side: str = "left") -> Any:
        found = self._ranks(np.atleast_1d(np.asarray(points, self.dtype)), side)
        return found if np.ndim(points) else found[0]


class WideEnds(ResidentArray):
    """Numbers past one word, each a row of limbs with the leading one first."""

    dtype = np.dtype(object)

    def _at(self, positions: Indices | slice) -> Integers:
        numbers: Any = 0
        for limbs in self.held[positions].T:
            numbers = (numbers << LIMB_BITS) + limbs.astype(object)
        return np.asarray(numbers)

    def _ranks(self, points: Integers, side: Any) -> Indices:
        width = self.held.shape[1]
        record = np.dtype([(f"limb{place}", np.int64) for place in range(width)])
        points = np.minimum(np.maximum(points, -1), 1 << LIMB_BITS * width)
        wanted = in_limbs(points, width).view(record)[:, 0]
        return np.asarray(self.held.view(record)[:, 0].searchsorted(wanted, side))

    def copy(self) -> "WideEnds":
        return WideEnds(self.held.copy())


def in_limbs(numbers: Integers, width: int) -> Indices:
    """The leading limb keeps the sign."""
    limbs = np.empty((len(numbers), width), np.int64)
    for place in range(width - 1, 0, -1):
        limbs[:, place], numbers = numbers & (1 << LIMB_BITS) - 1, numbers >> LIMB_BITS
    limbs[:, 0] = numbers
    return limbs
