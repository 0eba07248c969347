"""Keep work on arrays of Python integers within the limits on memory and time."""

import numpy as np

from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.numbers.integers import Indices, Integers, magnitude


class Tuning:
    """Values that steer the work. None affects whether an answer is valid."""

    # Up to this width the digits take no more room than the objects and indices around them.
    negligible_bits = 256
    # A longer sort of Python integers could not be stopped in time.
    longest_sort = 1 << 17


def digit_bytes(values: Integers) -> int:
    """The memory that a copy of these numbers takes because of their width."""
    if values.dtype != object or magnitude(values).bit_length() <= Tuning.negligible_bits:
        return 0
    return sum(int(value).bit_length() for value in values.tolist()) // 8


def ascending_order(values: Integers, context: SolveContext | None) -> Indices:
    """`np.argsort`, as a merge sort with checks in between if there are many Python integers."""
    if context is None or values.dtype != object or len(values) <= Tuning.longest_sort:
        return np.argsort(values)
    order = np.arange(len(values))
    width = Tuning.longest_sort
    while width < 2 * len(values):
        for start in range(0, len(values), width):
            context.check()
            # After the first pass a part is two sorted runs, which Timsort merges in linear time.
            part = order[start : start + width]
            part[:] = part[np.argsort(values[part], kind="stable")]
        width *= 2
    return order
