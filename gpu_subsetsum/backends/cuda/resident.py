"""A sorted list that stays on the device, and answers the host's questions there."""

from typing import Any

import cupy
import numpy as np

from gpu_subsetsum.backends.cuda.launching import launch, on_device
from gpu_subsetsum.backends.lists.jobs import Array, Ends
from gpu_subsetsum.backends.lists.resident import ResidentArray
from gpu_subsetsum.numbers.integers import Indices, Integers
from subsetsum_kernels.cuda import sorted_lists


class DeviceArray(ResidentArray):
    """A question that finds the device full is answered from a copy on the host."""

    dtype = np.dtype(np.int64)
    is_on_device = True

    def _at(self, positions: Indices | slice) -> Integers:
        if isinstance(positions, slice):
            return self[positions].copy()  # type: ignore[no-any-return]
        if ((positions < -len(self)) | (positions >= len(self))).any():
            raise IndexError("a position lies outside the list")  # A kernel would read on.
        if positions.shape == (1,):  # One number needs no launch.
            start = int(positions[0]) % len(self)
            return self._at(slice(start, start + 1))
        try:
            return self._answers(sorted_lists.find_entries, positions)
        except MemoryError:
            return self.copy()[positions]

    def _ranks(self, points: Integers, side: Any) -> Indices:
        try:
            return self._answers(sorted_lists.find_ranks, points - 1 if side == "left" else points)
        except MemoryError:
            return np.asarray(self.copy().searchsorted(points, side))

    @on_device
    def _answers(self, kernel: Any, questions: Integers) -> Integers:
        """The kernel overwrites each question with its answer."""
        asked = cupy.asarray(np.ascontiguousarray(questions, np.int64).ravel())
        launch(kernel, questions.size, self.storage, asked)
        return np.asarray(asked.get()).reshape(questions.shape)

    @on_device
    def copy(self) -> Integers:
        """Checkpoints are kept on the host, so that the device holds just one list."""
        return np.asarray(self.storage.get())


def placed(ends: Ends) -> Array:
    """Interval ends on the device, wherever they were."""
    if isinstance(ends, DeviceArray):
        return ends.storage
    return cupy.asarray(np.ascontiguousarray(ends))
