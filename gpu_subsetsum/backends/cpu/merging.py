"""One pass of dynamic programming over intervals, on several threads.

The list and its shifted copy are cut at the same values, and each piece is merged by one kernel
call into a place of its own. The pieces are then moved together, and intervals that meet across a
seam are joined. The result does not depend on the cuts.

Source: Folklore.
Problem: Do a `Pass`: merge sorted intervals with a shifted copy of them.
Cost: O(n w) time and memory, for n intervals of w words.
Limits: Numbers in words must leave room for the shift and the spacing. Wider ones have no limit.
"""

import itertools
from collections.abc import Callable
from typing import Any

import numpy as np

from gpu_subsetsum.backends.cpu.limbs import LimbArray, in_limbs
from gpu_subsetsum.backends.lists.jobs import Ends, Pass
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.numbers.integers import Indices
from subsetsum_kernels.cpu import intervals
from subsetsum_kernels.cpu.intervals import LIMB_BITS

Cut = tuple[int, int]  # How many plain intervals, and how many moved ones, lie before it.


class Tuning:
    """Values that cut a pass into pieces. None affects its result."""

    # Fewer intervals are merged before another thread has woken.
    least_piece = 1 << 17
    # More words could not be stopped in time.
    most_piece = 1 << 22
    # Cuts are chosen among this many candidates a piece, which makes the pieces nearly even.
    candidates_per_piece = 16
    # A change nearly always shows in a sample. A prime stride keeps out of step with patterns.
    sample_stride = 509


def merge_on_threads(job: Pass, context: SolveContext) -> tuple[Ends, Ends] | None:
    """The new lows and highs, or None if nothing changes."""
    # The kernels take raw arrays, of words or of limbs. `as_numbers` reads either as numbers.
    is_wide = job.lows.dtype == object
    shift: Any = (job.least, job.most, job.spacing)
    if is_wide:
        width = (job.ceiling + job.most + job.spacing).bit_length() // LIMB_BITS + 1
        lows, highs = _limbs_of(job.lows, width), _limbs_of(job.highs, width)
        shift = in_limbs(np.array([*shift, 0], object), width)
    else:
        lows, highs = np.asarray(job.lows), np.asarray(job.highs)
    merge = intervals.merge_wide if is_wide else intervals.merge_shifted
    as_numbers = LimbArray if is_wide else np.asarray
    size = len(lows) + job.shifted
    new_lows = np.empty((size, *lows.shape[1:]), np.int64)
    new_highs = np.empty_like(new_lows)

    def merge_piece(cuts: tuple[Cut, Cut]) -> range:
        plain, moved = zip(*cuts, strict=True)
        start = plain[0] + moved[0]
        written = merge(lows, highs, plain, moved, shift, new_lows[start:], new_highs[start:])
        return range(start, start + written)

    for_threads = min(context.threads, size // Tuning.least_piece)
    count = max(1, for_threads, new_lows.size // Tuning.most_piece)
    if count == 1:
        end = merge_piece(((0, 0), (len(lows), job.shifted))).stop
    else:
        cuts = itertools.pairwise(_cuts(as_numbers(lows), job, count))
        pieces = context.in_parallel(merge_piece, list(cuts))
        end = _close_seams(pieces, new_lows, new_highs, as_numbers, job.spacing)
    if int(as_numbers(new_highs)[end - 1]) > job.ceiling:
        ceiling = in_limbs(np.array([job.ceiling], object), width)[0] if is_wide else job.ceiling
        new_highs[end - 1] = ceiling
    if end == len(lows) and _same(new_highs[:end], highs) and _same(new_lows[:end], lows):
        return None
    return as_numbers(new_lows[:end]), as_numbers(new_highs[:end])


def _close_seams(
    pieces: list[range],
    lows: Indices,
    highs: Indices,
    as_numbers: Callable[[Indices], Ends],
    spacing: int,
) -> int:
    """Move the merged pieces together, in place. Returns how many intervals are left."""
    low_numbers, high_numbers = as_numbers(lows), as_numbers(highs)
    end = pieces[0].stop
    for piece in pieces[1:]:
        # The last interval so far may reach over the first few of this piece.
        start = piece.start
        reached = int(high_numbers[end - 1])
        while start < piece.stop and int(low_numbers[start]) - reached <= spacing:
            start += int(low_numbers[start : piece.stop].searchsorted(reached + spacing, "right"))
            if int(high_numbers[start - 1]) > reached:
                reached = int(high_numbers[start - 1])
                highs[end - 1] = highs[start - 1]
        kept = piece.stop - start
        lows[end : end + kept] = lows[start : piece.stop]
        highs[end : end + kept] = highs[start : piece.stop]
        end += kept
    return end


def _same(first: Indices, second: Indices) -> bool:
    stride = Tuning.sample_stride
    return np.array_equal(first[::stride], second[::stride]) and np.array_equal(first, second)


def _limbs_of(ends: Ends, width: int) -> Indices:
    if isinstance(ends, LimbArray) and ends.storage.shape[1] == width:
        return np.asarray(ends.storage)
    return in_limbs(np.asarray(ends), width)


def _cuts(lows: Ends, job: Pass, count: int) -> list[Cut]:
    """The cuts around at most `count` pieces of like size, none of them empty."""
    candidates = Tuning.candidates_per_piece * count
    plain = np.arange(candidates) * (len(lows) - 1) // (candidates - 1)
    moved = np.minimum(lows.searchsorted(lows[plain] - job.least), job.shifted)
    shares = np.arange(1, count) * (len(lows) + job.shifted) // count
    chosen = np.minimum((plain + moved).searchsorted(shares), candidates - 1)
    cuts = {(0, 0), (len(lows), job.shifted)}
    cuts.update(zip(plain[chosen].tolist(), moved[chosen].tolist(), strict=True))
    return sorted(cuts)
