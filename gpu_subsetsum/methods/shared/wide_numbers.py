"""Keep work on arrays of Python integers within the limits on memory and time."""

import sys

import numpy as np

from gpu_subsetsum.model.context import OutOfReach, SolveContext
from gpu_subsetsum.numbers.integers import Indices, Integers, distinct, exact_sum, magnitude

_POINTERS_BYTES = 32  # For each entry: its place in the list, in sorted copies, and in scratch.


class Tuning:
    """Values that steer the work. None affects whether an answer is valid."""

    # Up to this width the digits take no more room than the objects and indices around them.
    negligible_bits = 256
    # A longer sort of Python integers could not be stopped in time.
    longest_sort = 1 << 17
    # So many Python integers are looked up between two checks of the limits.
    block = 1 << 15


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


def wide_list_bytes(keys: Integers, entries: int) -> int:
    """The memory for so many sums of `keys`, and for their negations."""
    integer_bytes = sys.getsizeof(exact_sum(np.abs(keys)))
    return entries * (_POINTERS_BYTES + 2 * integer_bytes)


def require_wide_room(keys: Integers, entries: int, context: SolveContext) -> None:
    size = wide_list_bytes(keys, entries)
    if not context.fits(size):
        raise OutOfReach(context.shortage("meet in the middle on wide numbers", size))


def distinct_in_blocks(values: Integers, context: SolveContext) -> Integers:
    """The different values, ascending."""
    if values.dtype != object or len(values) <= Tuning.longest_sort:
        return distinct(values)
    ordered = values[ascending_order(values, context)]
    return ordered[np.concatenate(([True], ordered[1:] != ordered[:-1]))]


def ranks_of_rests(
    ordered: Integers, total: int, parts: Integers, context: SolveContext
) -> Indices:
    """For each part, how many entries of `ordered` lie below what it leaves of the total."""
    if parts.dtype != object or len(parts) <= Tuning.block:
        return ordered.searchsorted(total - parts)
    ranks = []
    for start in range(0, len(parts), Tuning.block):
        context.check()
        ranks.append(ordered.searchsorted(total - parts[start : start + Tuning.block]))
    return np.concatenate(ranks)
