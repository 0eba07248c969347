"""A sorted array that stays in a backend's form, and answers queries as a NumPy array does."""

from typing import Any

import numpy as np

from gpu_subsetsum.backends.lists.jobs import Array
from gpu_subsetsum.numbers.integers import Indices, Integers


class ResidentArray:
    """A slice stays in place. Every other answer comes to the host."""

    dtype: np.dtype[Any]
    is_on_device = False

    def __init__(self, storage: Array) -> None:
        self.storage = storage

    def _at(self, positions: Indices | slice) -> Integers:
        """The numbers at these positions, on the host."""
        raise NotImplementedError

    def _ranks(self, points: Integers, side: Any) -> Indices:
        """As `searchsorted`, for an array of points."""
        raise NotImplementedError

    def __len__(self) -> int:
        return len(self.storage)

    def __array__(self, dtype: object = None, copy: object = None) -> Integers:
        return self._at(slice(None))

    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, slice):
            return type(self)(self.storage[key])
        found = self._at(np.atleast_1d(key))
        return found if np.ndim(key) else found[0]

    def searchsorted(self, points: Any, side: str = "left") -> Any:
        found = self._ranks(np.atleast_1d(np.asarray(points, self.dtype)), side)
        return found if np.ndim(points) else found[0]
