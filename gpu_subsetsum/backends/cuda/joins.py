"""Meet in the middle, and Wagner's joins, on a CUDA device."""

from gpu_subsetsum.backends.lists.arrays import ArrayLists


class DeviceJoins(ArrayLists):
    pass
