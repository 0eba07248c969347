"""The sweep's pass on several threads: cut the list by value, merge each piece, close the seams."""

import itertools
from typing import Any

import numpy as np

from gpu_subsetsum.backends.cpu.limbs import WideEnds, in_limbs
from gpu_subsetsum.backends.lists.jobs import Ends, Pass
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.numbers.integers import Indices
from subsetsum_kernels.cpu import intervals
from subsetsum_kernels.cpu.intervals import LIMB_BITS

LEAST_PIECE = 1 << 17  # Less is merged before another thread has woken.
_MOST_PIECE = 1 << 22  # More could not be stopped in time.


def merge_on_threads(job: Pass, context: SolveContext) -> tuple[Ends, Ends] | None:
    wide = job.lows.dtype == object
    shift: Any = (job.least, job.most, job.spacing)
    if wide:
        width = (job.ceiling + job.most + job.spacing).bit_length() // LIMB_BITS + 1
        lows, highs = (_limbs_of(ends, width) for ends in (job.lows, job.highs))
        shift = in_limbs(np.array([*shift, 0], object), width)
    else:
        lows, highs = np.asarray(job.lows), np.asarray(job.highs)
    merge = intervals.merge_wide if wide else intervals.merge_shifted
    as_ends = WideEnds if wide else np.asarray
    size = len(lows) + job.shifted
    new_lows, new_highs = (np.empty((size, *lows.shape[1:]), np.int64) for _ in range(2))

    def merge_piece(cuts: tuple[tuple[int, int], tuple[int, int]]) -> range:
        plain, moved = zip(*cuts, strict=True)
        at = plain[0] + moved[0]
        return range(
            at, at + merge(lows, highs, plain, moved, shift, new_lows[at:], new_highs[at:])
        )

    count = max(1, min(context.threads, size // LEAST_PIECE), size // _MOST_PIECE)
    if count == 1:
        first, pieces = merge_piece(((0, 0), (len(lows), job.shifted))), list[range]()
    else:
        cuts = itertools.pairwise(_cuts(as_ends(lows), job, count))
        first, *pieces = context.in_parallel(merge_piece, list(cuts))
    end, low_ends, high_ends = first.stop, as_ends(new_lows), as_ends(new_highs)
    for piece in pieces:
        # The last interval so far may reach over the first few of the next piece.
        start, reached = piece.start, int(high_ends[end - 1])
        while start < piece.stop and int(low_ends[start]) - reached <= job.spacing:
            start += int(low_ends[start : piece.stop].searchsorted(reached + job.spacing, "right"))
            if int(high_ends[start - 1]) > reached:
                reached, new_highs[end - 1] = int(high_ends[start - 1]), new_highs[start - 1]
        for ends in (new_lows, new_highs):
            ends[end : end + piece.stop - start] = ends[start : piece.stop]
        end += piece.stop - start
    if int(high_ends[end - 1]) > job.ceiling:
        ceiling = in_limbs(np.array([job.ceiling], object), width)[0] if wide else job.ceiling
        new_highs[end - 1] = ceiling
    if end == len(lows) and _same(new_highs[:end], highs) and _same(new_lows[:end], lows):
        return None
    return low_ends[:end], high_ends[:end]


def _same(first: Indices, second: Indices) -> bool:
    """A change nearly always shows in a sample."""
    return np.array_equal(first[::509], second[::509]) and np.array_equal(first, second)


def _limbs_of(ends: Ends, width: int) -> Indices:
    fitting = isinstance(ends, WideEnds) and ends.held.shape[1] == width
    return np.asarray(ends.held) if fitting else in_limbs(np.asarray(ends), width)


def _cuts(lows: Ends, job: Pass, count: int) -> list[tuple[int, int]]:
    """How many plain and moved intervals start before each of `count` pieces of like size."""
    cuts = {(0, 0), (len(lows), job.shifted)}
    plain = np.arange(16 * count) * (len(lows) - 1) // (16 * count - 1)
    moved = np.minimum(lows.searchsorted(lows[plain] - job.least), job.shifted)
    shares = np.arange(1, count) * (len(lows) + job.shifted) // count
    chosen = np.minimum((plain + moved).searchsorted(shares), len(plain) - 1)
    cuts.update(zip(plain[chosen].tolist(), moved[chosen].tolist(), strict=True))
    return sorted(cuts)
