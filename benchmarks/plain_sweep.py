"""The classical O(n / eps) scheme: the interval sweep, compiled, in input order."""

import numpy as np

from benchmarks.cases import Case
from subsetsum_kernels.arrays import Integers
from subsetsum_kernels.cpu.compiler import kernel


@kernel
def _merge(
    old: Integers, source: Integers, new: Integers, size: int, item: int, limits: tuple[int, int]
) -> int:
    """Lows and highs alternate. An item that may repeat has `new` as its `source`.

    Returns the length written, or 0 if `new` is too short.
    """
    target, spacing = limits
    one, two, reusable = np.uint64(1), np.uint64(2), source is new
    i, j, last, stop = two, np.uint64(0), np.uint64(0), np.uint64(size)
    new[0], new[1] = old[0], old[1]
    while True:
        shifts = (j <= last if reusable else j < stop) and source[j] + item <= target
        if i < stop and not (shifts and source[j] + item < old[i]):
            low, high = old[i], old[i + one]
            i += two
        elif shifts:
            low, high = source[j] + item, source[j + one] + item
            if reusable and j == last and low - new[last + one] <= spacing:
                high = target  # The interval overlaps its own copy, without end.
            j += two
        else:
            new[last + one] = min(new[last + one], target)
            return np.int64(last) + 2  # type: ignore[return-value]
        if low - new[last + one] <= spacing:
            new[last + one] = max(new[last + one], high)
        elif np.int64(last) + 2 < len(new):
            last += two
            new[last], new[last + one] = low, high
        else:
            return 0


@kernel
def _sweep(items: Integers, limits: tuple[int, int], reusable: bool) -> tuple[int, int]:
    old, new = np.zeros(2048, np.int64), np.zeros(2048, np.int64)
    size, steps = 2, 0
    for item in items:
        written = _merge(old, new if reusable else old, new, size, item, limits)
        while not written:
            new = np.empty(2 * len(new), np.int64)
            written = _merge(old, new if reusable else old, new, size, item, limits)
        old, new, size, steps = new, old, written, steps + size
    return old[size - 1], steps


def plain_sweep(case: Case) -> tuple[int, int]:
    """The best total, to within eps, and the intervals read."""
    limits = case.target, int(case.eps * case.target) + 1
    best, steps = _sweep(case.items, limits, case.problem == "unbounded")
    return int(best), int(steps)


@kernel
def _sweep_back(items: Integers, limits: tuple[int, int]) -> Integers:
    """Keeps every list. An item is taken if, without it, no sum lies in the window that is left."""
    lists = [np.zeros(2, np.int64)]
    for item in items:
        old, new = lists[-1], np.empty(2 * len(lists[-1]), np.int64)
        lists.append(new[: _merge(old, old, new, len(old), item, limits)])
    end, taken = lists[-1][-1], np.zeros(len(items), np.int64)
    for at in range(len(items) - 1, -1, -1):
        after = np.searchsorted(lists[at], end, side="right")
        if after % 2 == 0 and lists[at][after - 1] <= end - limits[1]:
            taken[at] = 1
            end -= items[at]
    return taken


def sweep_with_subset(case: Case) -> list[int]:
    taken = _sweep_back(case.items, (case.target, int(case.eps * case.target) + 1))
    return list(np.flatnonzero(taken).tolist())
