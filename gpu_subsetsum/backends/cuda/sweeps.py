"""The sweep on a CUDA device."""

from typing import Any

import cupy
import numpy as np

from gpu_subsetsum.backends.lists.arrays import ArrayLists
from gpu_subsetsum.backends.lists.jobs import Array, Ends, Pass
from gpu_subsetsum.backends.lists.resident import ResidentArray
from gpu_subsetsum.numbers.integers import Indices, Integers


class DeviceArray(ResidentArray):
    """A question that finds the device full is answered from a copy on the host."""

    dtype = np.dtype(np.int64)

    def _at(self, positions: Indices | slice) -> Integers:
        try:
            key = positions if isinstance(positions, slice) else cupy.asarray(positions)
            return np.asarray(self.storage[key].get())
        except MemoryError:
            return self.copy()[positions]

    def _ranks(self, points: Integers, side: Any) -> Indices:
        try:
            return np.asarray(
                cupy.searchsorted(self.storage, cupy.asarray(points), side=side).get()
            )
        except MemoryError:
            return np.asarray(self.copy().searchsorted(points, side))

    def copy(self) -> Integers:
        """Checkpoints are kept on the host, so that the device holds just one list."""
        return np.asarray(self.storage.get())


class DeviceSweeps(ArrayLists):
    def placed(self, ends: Ends) -> Array:
        return ends.storage if isinstance(ends, DeviceArray) else self.put(ends)

    def sweep_pass(self, job: Pass) -> tuple[Ends, Ends] | None:
        merged = self._merged(self.placed(job.lows), self.placed(job.highs), job)
        return None if merged is None else (DeviceArray(merged[0]), DeviceArray(merged[1]))
