"""One step of the interval sweep, in NumPy or compiled. Both give the same intervals."""

import sys

import numpy as np

from gpu_subsetsum.model.run import Run
from gpu_subsetsum.numbers.integers import Integers

_KERNEL = "subsetsum_kernels.cpu.intervals"
# Loading Numba takes about as long as this many steps in NumPy, so a process that stays below
# never loads it, and one that goes above has lost at most that time once more.
_STEPS_BEFORE_COMPILING = 6_000_000
_CALL_STEPS = 300
STEPS_PER_CALL = 1 << 22
_steps_in_numpy = 0

Ends = tuple[Integers, Integers]


def merge_shifted(ends: Ends, shifted: int, shift: tuple[int, int], spacing: int, run: Run) -> Ends:
    """Merge sorted intervals with the first `shifted` of them moved up by the interval `shift`."""
    global _steps_in_numpy
    if ends[0].dtype == object:
        return merge_in_numpy(ends, shifted, shift, spacing)
    if _KERNEL not in sys.modules:
        _steps_in_numpy += len(ends[0]) + _CALL_STEPS
        if _steps_in_numpy < _STEPS_BEFORE_COMPILING:
            return merge_in_numpy(ends, shifted, shift, spacing)
    return merge_compiled(ends, shifted, shift, spacing, run)


def merge_compiled(
    ends: Ends, shifted: int, shift: tuple[int, int], spacing: int, run: Run
) -> Ends:
    from subsetsum_kernels.cpu import intervals

    size = len(ends[0]) + shifted
    lows, highs = np.empty(size, np.int64), np.empty(size, np.int64)
    lows[0], highs[0] = ends[0][0], ends[1][0]
    progress = (1, 0, 0)
    for _ in range(0, size, STEPS_PER_CALL):
        run.check()
        progress = intervals.merge_shifted(
            *ends, shifted, *shift, spacing, lows, highs, progress, STEPS_PER_CALL
        )
    return lows[: progress[2] + 1], highs[: progress[2] + 1]


def merge_in_numpy(ends: Ends, shifted: int, shift: tuple[int, int], spacing: int) -> Ends:
    # The ends may be sorted apart: a gap opens where as many intervals have ended as begun.
    lows, highs = (
        np.sort(np.concatenate((end, end[:shifted] + move)), kind="stable")
        for end, move in zip(ends, shift, strict=True)
    )
    gaps = np.concatenate(([True], lows[1:] - highs[:-1] > spacing, [True]))
    return lows[gaps[:-1]], highs[gaps[1:]]
