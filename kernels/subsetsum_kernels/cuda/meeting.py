"""Meet in the middle in one kernel, which makes the sums and matches them without storing them.

A block takes a run of values, one window after another. It puts a window's left sums in a hash
table in shared memory, looks up the wanted sums there, and writes only the pairs that it finds.
Sums are hashed by cells that are wider than the gap, so a partner lies in one of two cells.

The sums of an outer entry ascend with the inner list. They are dealt out to 2^lane_bits strands, so
that even a short outer list occupies a block. Each strand has a cursor and belongs to one thread.
The loops use `while`, as a `range` with a step costs a 64-bit division in every window.

Source: The slices by value are those of `schroeppel_shamir`. The kernel is our own.
Problem: The pairs of a left sum x in a run and a wanted sum y, with 0 <= y - x <= gap.
Cost: O(1) expected time for each sum and pair, and for each strand in each window.
Limits: Sums and the gap fit 62 bits. A pair may be written more than once. A block may stop early,
    and then the caller must go on from the START that it leaves in its run.
"""

import numpy as np

from subsetsum_kernels.arrays import Integers, Positions
from subsetsum_kernels.cuda.common import cuda, device_function, kernel
from subsetsum_kernels.cuda.searching import count_below

START, STOP, WIDTH = range(3)  # The columns of a run. WIDTH is that of its next window.

SLOTS = 4096  # A power of two. At 32 KB, two blocks share a multiprocessor even on sm_75.
WINDOW_SUMS = 1536  # On the fuller side. A table with more would have long chains.
MOST_PROBES = 64  # A longer chain means a full table, or a crowded cell.
LONGEST_STRAND = 512  # Sums in one window. With more, one thread would hold up its block.

_EMPTY = -1  # The table holds offsets from the window's start, which are never negative.
_OVERFLOW = 1 << 20  # Stands for a count of sums. One from each thread still fits a tally.
_LEFTS, _WANTED, _LOST = range(3)  # A block's tallies: the sums of each side, and unwritten pairs.


@device_function
def _home(cell: int) -> int:
    """Fibonacci hashing, of a cell that is folded so that the product cannot overflow."""
    folded = (cell ^ (cell >> 31)) & 0x7FFFFFFF
    return ((folded * 0x9E3779B1) >> 20) & (SLOTS - 1)


@device_function
def _seek(outer: Integers, inner: Integers, cursors: Positions, lane_bits: int, start: int) -> None:
    """Point this thread's strands at their first sums from `start` on."""
    strand = np.int64(cuda.threadIdx.x)
    while strand < len(cursors):
        lane = strand & ((1 << lane_bits) - 1)
        cursors[strand] = count_below(inner, start - outer[strand >> lane_bits]) + lane
        strand += cuda.blockDim.x


@device_function
def _insert(table: Integers, offset: int, cell_bits: int) -> bool:
    """Whether the offset found a slot. Equal sums share one."""
    slot = _home(offset >> cell_bits)
    probes = 0
    while probes < MOST_PROBES:
        held = cuda.atomic.cas(table, slot, _EMPTY, offset)
        if held == _EMPTY or held == offset:  # noqa: SIM109
            break
        slot = (slot + 1) & (SLOTS - 1)
        probes += 1
    return probes < MOST_PROBES


@device_function
def _insert_lefts(
    table: Integers,
    side: tuple[Integers, Integers, Positions, int],
    start: int,
    width: int,
    cell_bits: int,
) -> int:
    """Enter this thread's left sums of the window. Returns their number, or _OVERFLOW."""
    outer, inner, cursors, lane_bits = side
    count = 0
    strand = np.int64(cuda.threadIdx.x)
    while strand < len(cursors):
        base = outer[strand >> lane_bits] - start
        at = np.int64(cursors[strand])
        while at < len(inner):
            offset = base + inner[np.uint64(at)]
            if offset >= width:
                break
            if not _insert(table, offset, cell_bits):
                return _OVERFLOW
            at += 1 << lane_bits
            count += 1
        cursors[strand] = at
        strand += cuda.blockDim.x
    return min(count, _OVERFLOW)


@device_function
def _write_partners(
    table: Integers,
    offset: int,
    start: int,
    closeness: tuple[int, int, int],
    pairs: Integers,
    written: Integers,
) -> bool:
    """Write the pairs of the wanted sum at `offset`. Returns whether there was room for all."""
    gap, left_bound, cell_bits = closeness
    cell = (offset - gap) >> cell_bits
    while cell <= offset >> cell_bits:
        slot = _home(cell)
        probes = 0
        while probes < MOST_PROBES:
            held = table[slot]
            if held == _EMPTY:
                break
            distance = offset - held
            if 0 <= distance <= gap and (distance < gap or start + held < left_bound):
                place = cuda.atomic.add(written, 0, 1)
                if place >= len(pairs):
                    return False
                pairs[place, 0] = distance
                pairs[place, 1] = start + held
            slot = (slot + 1) & (SLOTS - 1)
            probes += 1
        cell += 1
    return True


@device_function
def _look_up_wanted(
    table: Integers,
    side: tuple[Integers, Integers, Positions, int],
    start: int,
    width: int,
    closeness: tuple[int, int, int],
    pairs: Integers,
    written: Integers,
) -> int:
    """Match this thread's wanted sums, up to a gap past the window.

    Returns how many lie inside it, or _OVERFLOW, or -1 if `pairs` is full.
    """
    outer, inner, cursors, lane_bits = side
    reach = width + closeness[0]
    count = 0
    strand = np.int64(cuda.threadIdx.x)
    while strand < len(cursors):
        base = outer[strand >> lane_bits] - start
        first = np.int64(cursors[strand])
        too_far = first + (LONGEST_STRAND << lane_bits)
        at = first
        inside = 0
        while at < len(inner):
            offset = base + inner[np.uint64(at)]
            if offset >= reach:
                break
            if at == too_far:
                return _OVERFLOW
            if not _write_partners(table, offset, start, closeness, pairs, written):
                return -1
            at += 1 << lane_bits
            if offset < width:
                inside += 1
        # The sums past the window come up again in the next one.
        cursors[strand] = first + (inside << lane_bits)
        count += inside
        strand += cuda.blockDim.x
    return min(count, _OVERFLOW)


@kernel
def match_windows(
    left_outer: Integers,
    left_inner: Integers,
    left_cursors: Positions,
    left_lane_bits: int,
    wanted_outer: Integers,
    wanted_inner: Integers,
    wanted_cursors: Positions,
    wanted_lane_bits: int,
    runs: Integers,
    most_windows: int,
    gap: int,
    left_bound: int,
    cell_bits: int,
    pairs: Integers,
    written: Integers,
) -> None:
    """Append to `pairs` each (y - x, x) that is less than (gap, left_bound). A block for each run.

    The cursors are scratch, with a row for each run and a column for each strand. `written[0]`
    counts the pairs, and passes the length of `pairs` if that is too short.
    """
    table = cuda.shared.array(SLOTS, np.int64)
    tallies = cuda.shared.array(3, np.int32)
    run, thread = cuda.blockIdx.x, cuda.threadIdx.x
    lefts = (left_outer, left_inner, left_cursors[run], left_lane_bits)
    wanted = (wanted_outer, wanted_inner, wanted_cursors[run], wanted_lane_bits)
    closeness = (gap, left_bound, cell_bits)
    # All threads hold the same values of these, and so take the same way through the barriers.
    start, stop, width = runs[run, START], runs[run, STOP], runs[run, WIDTH]
    must_seek = True
    for _ in range(most_windows):
        width = min(width, stop - start)
        if must_seek:
            _seek(left_outer, left_inner, left_cursors[run], left_lane_bits, start)
            _seek(wanted_outer, wanted_inner, wanted_cursors[run], wanted_lane_bits, start)
        slot = np.int64(thread)
        while slot < SLOTS:
            table[np.uint64(slot)] = _EMPTY
            slot += cuda.blockDim.x
        if thread == 0:
            tallies[_LEFTS] = tallies[_WANTED] = tallies[_LOST] = 0
        cuda.syncthreads()

        cuda.atomic.add(tallies, _LEFTS, _insert_lefts(table, lefts, start, width, cell_bits))
        cuda.syncthreads()

        if tallies[_LEFTS] < _OVERFLOW:
            count = _look_up_wanted(table, wanted, start, width, closeness, pairs, written)
            if count < 0:
                cuda.atomic.add(tallies, _LOST, 1)
            else:
                cuda.atomic.add(tallies, _WANTED, count)
        cuda.syncthreads()

        sums = max(tallies[_LEFTS], tallies[_WANTED])
        has_lost_pairs = tallies[_LOST] > 0
        cuda.syncthreads()  # The next window resets the tallies.

        must_seek = sums >= _OVERFLOW
        if has_lost_pairs or (must_seek and width == 1):
            break
        if must_seek:  # The window is done again, narrower.
            width = (width + 3) >> 2
        else:
            start += width
            width = 1 + np.int64(width * min(2.0, WINDOW_SUMS / (sums + 1)))
        if start == stop:
            break
    if thread == 0:
        runs[run, START] = start
        runs[run, WIDTH] = width
