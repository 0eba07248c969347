"""Binary search in a sorted list, for the kernels that join two lists."""

from subsetsum_kernels.arrays import Integers
from subsetsum_kernels.cuda.common import device_function


@device_function
def count_below(ordered: Integers, value: int) -> int:
    low, high = 0, len(ordered)
    while low < high:
        middle = (low + high) >> 1
        if ordered[middle] < value:
            low = middle + 1
        else:
            high = middle
    return low
