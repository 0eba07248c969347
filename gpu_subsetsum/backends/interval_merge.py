"""One step of the interval sweep, in NumPy or compiled. Both give the same intervals."""

import sys

import numpy as np

from gpu_subsetsum.integers import Integers

_KERNEL = "subsetsum_kernels.cpu.intervals"
# Loading Numba takes about as long as this many steps in NumPy, so a process that stays below
# never loads it, and one that goes above has lost at most that time once more.
_STEPS_BEFORE_COMPILING = 4_000_000
_CALL_STEPS = 1000
_steps_in_numpy = 0


def merge_shifted(
    lows: Integers, highs: Integers, shifted: int, least: int, most: int, spacing: int
) -> tuple[Integers, Integers]:
    """Merge sorted intervals with the first `shifted` of them moved up by [least, most]."""
    global _steps_in_numpy
    if lows.dtype == object:
        return merge_in_numpy(lows, highs, shifted, least, most, spacing)
    if _KERNEL not in sys.modules:
        _steps_in_numpy += len(lows) + _CALL_STEPS
        if _steps_in_numpy < _STEPS_BEFORE_COMPILING:
            return merge_in_numpy(lows, highs, shifted, least, most, spacing)
    return merge_compiled(lows, highs, shifted, least, most, spacing)


def merge_compiled(
    lows: Integers, highs: Integers, shifted: int, least: int, most: int, spacing: int
) -> tuple[Integers, Integers]:
    from subsetsum_kernels.cpu import intervals

    new_lows, new_highs = np.empty((2, len(lows) + shifted), np.int64)
    count = intervals.merge_shifted(lows, highs, shifted, least, most, spacing, new_lows, new_highs)
    return new_lows[:count], new_highs[:count]


def merge_in_numpy(
    lows: Integers, highs: Integers, shifted: int, least: int, most: int, spacing: int
) -> tuple[Integers, Integers]:
    # The ends may be sorted apart: a gap opens where as many intervals have ended as begun.
    lows = np.sort(np.concatenate((lows, lows[:shifted] + least)), kind="stable")
    highs = np.sort(np.concatenate((highs, highs[:shifted] + most)), kind="stable")
    gaps = np.concatenate(([True], lows[1:] - highs[:-1] > spacing, [True]))
    return lows[gaps[:-1]], highs[gaps[1:]]
