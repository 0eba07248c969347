"""Sorts and searches that heed the limits, even on long lists of Python integers."""

import sys

import numpy as np

from gpu_subsetsum.model.context import OutOfReach, SolveContext
from gpu_subsetsum.numbers.integers import Indices, Integers, distinct, exact_sum

_POINTERS_BYTES = 32  # For each entry: its place in the list, in sorted copies, and in scratch.


class Tuning:
    """Values that steer the search. None affects whether an answer is valid."""

    # Python integers sorted, or looked up, between two checks of the limits.
    block = 1 << 15


def wide_list_bytes(keys: Integers, entries: int) -> int:
    """The memory for so many sums of `keys`, and for their negations."""
    integer_bytes = sys.getsizeof(exact_sum(np.abs(keys)))
    return entries * (_POINTERS_BYTES + 2 * integer_bytes)


def require_wide_room(keys: Integers, entries: int, context: SolveContext) -> None:
    size = wide_list_bytes(keys, entries)
    if not context.fits(size):
        raise OutOfReach(context.shortage("meet in the middle on wide numbers", size))


def distinct_in_blocks(values: Integers, context: SolveContext) -> Integers:
    """The different values, ascending. Python integers go through a merge sort."""
    if values.dtype != object or len(values) <= Tuning.block:
        return distinct(values)
    middle = len(values) // 2
    halves = [distinct_in_blocks(half, context) for half in (values[:middle], values[middle:])]
    context.check()
    merged = np.sort(np.concatenate(halves), kind="stable")  # Timsort just merges the two runs.
    context.check()
    return merged[np.concatenate(([True], merged[1:] != merged[:-1]))]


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
