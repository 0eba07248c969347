"""The hot loop of meet in the middle: of two sets of pair sums, keep those with a close partner.

A left sum x and a wanted sum y are partners if 0 <= y - x <= gap. Sums are made in windows of value
that fit the cache. Each left sum sets a hashed bit for its cell of 2^shift values, and only the
wanted sums that find a bit are kept. The two sides then filter each other with other hashes. As
with a Bloom filter, a few sums without a partner pass, and none with one is lost.

Source: Our own filter, over sums streamed as by Schroeppel and Shamir, SIAM J. Comput. 1981.
Problem: Shrink both sides of a join before they are sorted.
Cost: O(s + w r) time for s sums in w windows, from outer lists of r entries. O(2^window_bits)
    memory beyond the outputs.
Limits: Sums stay below 2^62 in size, and the gap below 2^shift.
"""

import numpy as np

from subsetsum_kernels.arrays import Integers, Words
from subsetsum_kernels.cpu.compiler import kernel, prefetch

_ONE = np.uint64(1)
_WORD_SHIFT = np.uint64(6)  # From a bit's position to its word's.
_LAST_BIT = np.uint64(63)
_LINE_WORDS = 8  # A cache line.
_SCATTER = np.uint64(0x9E3779B97F4A7C15)  # 2^64 over the golden ratio, for Fibonacci hashing.

# Tuning, as globals for Numba to read. None affects which partners are found.
# The later filters see few sums, so 2^18 bits do, which fit the first-level cache.
_FINE_WORDS = 1 << 12
_FINE_DROP = np.uint64(64 - 18)
# Each round has a hash of its own, and removes most of what passed by chance.
_FINE_ROUNDS = 2
# The start of a run is fetched this many rows early, and for this many lines, to hide the wait.
_ROWS_AHEAD = 2
_LINES_AHEAD = 8
# The sums within a gap of a window's edge are made twice, so a window is many gaps wide.
_LEAST_WIDTH_IN_GAPS = 8


@kernel
def _mark(marks: Words, cell: int, scatter: np.uint64, drop: np.uint64) -> None:
    bit = np.uint64(cell) * scatter >> drop
    marks[bit >> _WORD_SHIFT] |= _ONE << (bit & _LAST_BIT)


@kernel
def _is_marked(marks: Words, cell: int, scatter: np.uint64, drop: np.uint64) -> np.uint64:
    bit = np.uint64(cell) * scatter >> drop
    return np.uint64(marks[bit >> _WORD_SHIFT] >> (bit & _LAST_BIT) & _ONE)


@kernel
def _fetch_next_run(inner: Integers, cursors: Integers, row: int) -> None:
    """Runs are short and far apart, so the processor does not see them coming."""
    start = cursors[min(row + _ROWS_AHEAD, len(cursors) - 1)]
    for line in range(_LINES_AHEAD):
        prefetch(inner, start + _LINE_WORDS * line)


@kernel
def _list_and_mark(
    outer: Integers,
    inner: Integers,
    cursors: Integers,
    edge: int,
    shift: int,
    marks: Words,
    drop: np.uint64,
    sums: Integers,
) -> int:
    """List and mark the sums from the cursors up to `edge`. Returns how many there are."""
    count = np.uint64(0)
    size = np.uint64(len(inner))
    for row in range(len(outer)):
        _fetch_next_run(inner, cursors, row)
        at = np.uint64(cursors[row])
        base = outer[row]
        while at < size and inner[at] < edge - base:
            total = inner[at] + base
            sums[count] = total
            _mark(marks, total >> (shift & 63), _SCATTER, drop)
            at += _ONE
            count += _ONE
        cursors[row] = at
    return np.int64(count)  # type: ignore[return-value]


@kernel
def _list_marked(
    outer: Integers,
    inner: Integers,
    cursors: Integers,
    edge: int,
    shift: int,
    gap: int,
    marks: Words,
    drop: np.uint64,
    sums: Integers,
) -> tuple[int, int]:
    """List the sums up to `edge` that find a mark. Returns how many were kept, and made."""
    count = np.uint64(0)
    size = np.uint64(len(inner))
    made = 0
    within_cell = (1 << shift) - 1
    for row in range(len(outer)):
        _fetch_next_run(inner, cursors, row)
        at = np.uint64(cursors[row])
        base = outer[row]
        while at < size and inner[at] < edge - base:
            total = inner[at] + base
            # A partner may also lie in the cell below. That is rare, so such a sum just passes.
            found = _is_marked(marks, total >> (shift & 63), _SCATTER, drop)
            if found | np.uint64((total & within_cell) < gap):
                sums[count] = total
                count += _ONE
            at += _ONE
        made += np.int64(at) - cursors[row]
        cursors[row] = at
    return np.int64(count), made  # type: ignore[return-value]


@kernel
def _keep_near(
    sums: Integers, others: Integers, reach: int, shift: int, marks: Words, scatter: np.uint64
) -> int:
    """Move to the front the sums in the cell of some other sum, or of that plus `reach`."""
    for other in others:
        _mark(marks, other >> shift, scatter, _FINE_DROP)
        _mark(marks, (other + reach) >> shift, scatter, _FINE_DROP)
    count = np.uint64(0)
    for total in sums:
        if _is_marked(marks, total >> (shift & 63), scatter, _FINE_DROP):
            sums[count] = total
            count += _ONE
    for other in others:  # Clearing just these words costs less than clearing all.
        marks[np.uint64(other >> shift) * scatter >> _FINE_DROP >> _WORD_SHIFT] = 0
        marks[np.uint64((other + reach) >> shift) * scatter >> _FINE_DROP >> _WORD_SHIFT] = 0
    return np.int64(count)  # type: ignore[return-value]


@kernel
def _rewind(
    outer: Integers, inner: Integers, cursors: Integers, edge: int, start: int, sums: Integers
) -> int:
    """Move back to `edge`, and list the sums on the way that are at least `start`."""
    count = 0
    for row in range(len(outer)):
        while cursors[row] > 0 and inner[cursors[row] - 1] + outer[row] >= edge:
            cursors[row] -= 1
            sums[count] = inner[cursors[row]] + outer[row]
            count += sums[count] >= start
    return count


@kernel
def sieve(
    lefts: tuple[Integers, Integers, Integers],
    wanted: tuple[Integers, Integers, Integers],
    values: tuple[int, int, int],
    gap: int,
    shift: int,
    window_bits: int,
    kept_lefts: Integers,
    kept_wanted: Integers,
) -> tuple[int, int]:
    """Keep every sum from `start` up to `stop` that has a partner, and few others.

    A side is two ascending lists, and for each entry of the first the place in the second at which
    its sums reach `start`. `values` is (start, stop, the width of the first window). A window
    holds about 2^window_bits sums of each side. The outputs have room for all sums, the left
    ones twice. Returns how much of each is used.
    """
    start, stop, width = values
    marks = np.zeros(1 << window_bits, np.uint64)
    drop = np.uint64(58 - window_bits)  # Leaves of a hash the position of one bit in `marks`.
    fine = np.zeros(_FINE_WORDS, np.uint64)
    left_count = wanted_count = 0
    while start < stop:
        edge = min(stop, start + width)
        xs, ys = kept_lefts[left_count:], kept_wanted[wanted_count:]
        x_count = made = _list_and_mark(*lefts, edge, shift, marks, drop, xs)
        y_count, tried = _list_marked(*wanted, edge, shift, gap, marks, drop, ys)
        marks[:] = 0
        scatter = _SCATTER
        for _ in range(_FINE_ROUNDS):
            scatter *= _SCATTER
            x_count = _keep_near(xs[:x_count], ys[:y_count], -gap, shift, fine, scatter)
            y_count = _keep_near(ys[:y_count], xs[:x_count], gap, shift, fine, scatter)
        for x in xs[:x_count]:
            kept_lefts[left_count] = x
            left_count += start <= x < edge - gap
        wanted_count += y_count
        if gap:  # Left sums within the gap of the edge are kept unseen, and mark the next window.
            left_count += _rewind(*lefts, edge - gap, start, kept_lefts[left_count:])
        # The next window is sized by how full this one was, and grows at most fourfold.
        fullness = max(made, tried, 1 << (window_bits - 2)) / (1 << window_bits)
        start = edge
        width = max(_LEAST_WIDTH_IN_GAPS * gap + 1, int(min(width / fullness, 2.0**61)))
    return left_count, wanted_count
