"""The list operations on a CUDA device, from `sweeps` and `joins`."""

import math

import cupy
import numpy as np

from gpu_subsetsum.backends.cuda.joins import DeviceJoins
from gpu_subsetsum.backends.cuda.launching import on_device
from gpu_subsetsum.backends.cuda.sweeps import DeviceSweeps
from gpu_subsetsum.backends.lists.jobs import Array


class DeviceLists(DeviceSweeps, DeviceJoins):
    name = "cuda"
    threaded_entries = math.inf  # The current device and stream belong to the calling thread.

    @on_device
    def put(self, array: np.ndarray) -> Array:
        return cupy.asarray(array)

    @on_device
    def get(self, array: Array) -> np.ndarray:
        return np.asarray(array.get())
