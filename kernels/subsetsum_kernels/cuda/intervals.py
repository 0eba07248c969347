"""One pass of dynamic programming over intervals: merge a sorted list with its moved copy.

The merge, by low ends, is a path of one step for each interval. Highs ascend on both sides, so the
intervals before a step reach up to the greater of the two latest highs. A step whose low lies more
than the spacing past that reach follows a gap: its low opens a new interval, and the reach closes
the one before. So no step depends on the outcome of another, and a pass is four launches:

1. `cut_path` trims the list, and cuts the path into tiles of equal length.
2. `find_gaps` walks each tile in shared memory, and writes the two sides of each of its gaps.
3. `scan_gaps` sums the tiles' counts, which gives their places and the new length.
4. `scatter_gaps` moves the ends to those places. It may overwrite the old list.

Each pass has a row in a table on the device, and writes the new length into the next row. So the
host can queue many passes without knowing any length. A pass that would outgrow the buffers leaves
its STEPS at 0, and then neither it nor a later one does anything.

Source: The cuts are those of Green, Odeh and Birk, "Merge Path", arXiv 1406.2628.
Problem: Extend a set of subset sums, held as disjoint intervals, by one item.
Cost: O(n) work for n intervals. A step loads 16 bytes, and each new interval moves 48 more.
Limits: No end is negative, and a moved end or the spacing is below 2^62. Blocks have at most
    MOST_THREADS threads.
"""

import numpy as np

from subsetsum_kernels.arrays import Integers, Positions
from subsetsum_kernels.cuda.common import cuda, device_function, kernel
from subsetsum_kernels.cuda.sorted_lists import count_up_to

# The columns of a pass. The host fills in these: intervals wholly outside [FLOOR, CAP] are dropped,
# and at most MOVABLE of the rest are moved by [LEAST, MOST], as far as they then start within CAP.
FLOOR, CAP, MOVABLE, LEAST, MOST, SPACING = range(6)
# The kernels fill in these, which start at 0. Of LENGTH intervals, KEPT from START on are merged
# with MOVED ones, in STEPS steps. TOP ends the new list, and GREW says that it covers more.
LENGTH, START, KEPT, MOVED, STEPS, TOP, GREW = range(6, 13)
COLUMNS = 13

# The rows of `tiles`: how many plain intervals lie before a tile, and how many gaps.
_PLAIN, _GAPS = range(2)

# A tile then takes 28 KB of shared memory, so that two blocks fit on the smallest multiprocessor.
MOST_THREADS = 128
# Enough to repay a thread's search and the block's scan. Odd, to spread threads over the banks.
THREAD_STEPS = 11

_MOST_STEPS = MOST_THREADS * THREAD_STEPS
_SLOTS = _MOST_STEPS + 2  # Each side of a tile ends in a sentinel.
_ABOVE_ALL, _BELOW_ALL = (1 << 63) - 1, -(1 << 62)
_SLOT_BITS = 16  # Two slots share a 32-bit word.


@device_function
def _at(position: int) -> np.uint64:
    """An unsigned index spares Numba's test for a negative one."""
    return np.uint64(position)


@device_function
def _plain_before(
    lows: Integers, step: int, plain: int, plains: int, moved: int, moveds: int, shift: int
) -> int:
    """How many of a merge's first `step` steps take a plain interval. Those win ties.

    The sides are so many lows from `plain` and from `moved` on, the second raised by `shift`.
    """
    low, high = max(0, step - moveds), min(step, plains)
    opposite = moved + step - 1
    while low < high:
        middle = (low + high) >> 1
        if lows[_at(plain + middle)] <= lows[_at(opposite - middle)] + shift:
            low = middle + 1
        else:
            high = middle
    return low


@device_function
def _running_total(totals: Integers, value: int) -> int:
    """The sum of the values up to this thread's. Every thread's is left in `totals`."""
    thread = cuda.threadIdx.x
    totals[_at(thread)] = value
    cuda.syncthreads()
    distance = 1
    while distance < cuda.blockDim.x:
        if thread >= distance:
            value += totals[_at(thread - distance)]
        cuda.syncthreads()
        totals[_at(thread)] = value
        cuda.syncthreads()
        distance <<= 1
    return value


@kernel
def cut_path(
    lows: Integers, highs: Integers, job: Integers, tiles: Integers, tile_steps: int, room: int
) -> None:
    """A thread for each cut. All find the same range, which spares a launch."""
    length, cap = job[LENGTH], job[CAP]
    if length == 0:
        return
    stop = max(1, count_up_to(lows, length, cap))
    start = min(stop - 1, count_up_to(highs, length, job[FLOOR] - 1))
    kept = stop - start
    moved = min(job[MOVABLE], max(0, count_up_to(lows, stop, cap - job[LEAST]) - start))
    steps = kept + moved
    if steps > room:
        return
    if cuda.grid(1) == 0:
        top = highs[stop - 1]
        if moved:
            top = max(top, min(cap, highs[start + moved - 1] + job[MOST]))
        job[START], job[KEPT], job[MOVED], job[STEPS], job[TOP] = start, kept, moved, steps, top
    cuts = (steps + tile_steps - 1) // tile_steps + 1
    for cut in range(cuda.grid(1), cuts, cuda.gridsize(1)):
        step = min(steps, cut * tile_steps)
        tiles[_PLAIN, cut] = _plain_before(lows, step, start, kept, start, moved, job[LEAST])


@device_function
def _load_side(
    lows: Integers,
    highs: Integers,
    job: Integers,
    first: int,
    count: int,
    is_moved: bool,
    slot_lows: Integers,
    slot_reaches: Integers,
    slot: int,
) -> None:
    """Fill count + 1 slots, each with an interval's low and the high of the one before it."""
    least, most = (job[LEAST], job[MOST]) if is_moved else (0, 0)
    source = job[START] + first
    at = cuda.threadIdx.x
    while at < count:
        slot_lows[_at(slot + at)] = lows[_at(source + at)] + least
        slot_reaches[_at(slot + at + 1)] = highs[_at(source + at)] + most
        at += cuda.blockDim.x
    if cuda.threadIdx.x == 0:
        slot_lows[slot + count] = _ABOVE_ALL
        slot_reaches[slot] = highs[source - 1] + most if first else _BELOW_ALL


@device_function
def _walk(
    lows: Integers, reaches: Integers, job: Integers, plain: int, moved: int, steps: int
) -> tuple[int, int, int]:
    """Take steps from two slots. Returns the number of gaps, and two masks with a bit a step.

    The first marks the steps that follow a gap, and the second those that take a moved interval.
    """
    spacing, top = job[SPACING], job[TOP]
    count, gaps, moves, grew = 0, 0, 0, False
    plain_low, plain_reach = lows[_at(plain)], reaches[_at(plain)]
    moved_low, moved_reach = lows[_at(moved)], reaches[_at(moved)]
    for step in range(THREAD_STEPS):
        if step < steps:
            if min(plain_low, moved_low) - spacing > max(plain_reach, moved_reach):
                count += 1
                gaps |= 1 << step
            if moved_low < plain_low:
                moved += 1
                moves |= 1 << step
                moved_low, moved_reach = lows[_at(moved)], reaches[_at(moved)]
                # A moved interval adds nothing only if it ends within the latest plain one.
                grew |= min(top, moved_reach) > plain_reach
            else:
                plain += 1
                plain_low, plain_reach = lows[_at(plain)], reaches[_at(plain)]
    if grew:
        job[GREW] = 1
    return count, gaps, moves


@device_function
def _list_gaps(places: Positions, rank: int, plain: int, moved: int, gaps: int, moves: int) -> None:
    """Retrace a walk, and note both slots of each of its gaps from places[rank] on."""
    slots = plain | (moved << _SLOT_BITS)
    for step in range(THREAD_STEPS):
        if gaps & (1 << step):
            places[_at(rank)] = slots
            rank += 1
        slots += 1 << _SLOT_BITS if moves & (1 << step) else 1


@kernel
def find_gaps(
    lows: Integers, highs: Integers, job: Integers, tiles: Integers, sides: Integers
) -> None:
    """A block for each tile. It counts its gaps, and lists them in `sides` from its first step on.

    A gap's column holds the low above it and the reach below it.
    """
    slot_lows = cuda.shared.array(_SLOTS, np.int64)
    slot_reaches = cuda.shared.array(_SLOTS, np.int64)
    places = cuda.shared.array(_MOST_STEPS, np.int32)
    totals = cuda.shared.array(MOST_THREADS, np.int64)
    tile, thread, threads = cuda.blockIdx.x, cuda.threadIdx.x, cuda.blockDim.x
    first = tile * threads * THREAD_STEPS
    steps = min(threads * THREAD_STEPS, job[STEPS] - first)
    if steps <= 0:  # The grid was sized by a bound on the length.
        return
    first_plain = tiles[_PLAIN, tile]
    plains = tiles[_PLAIN, tile + 1] - first_plain
    first_moved, moveds, moved_slot = first - first_plain, steps - plains, plains + 1
    _load_side(lows, highs, job, first_plain, plains, False, slot_lows, slot_reaches, 0)
    _load_side(lows, highs, job, first_moved, moveds, True, slot_lows, slot_reaches, moved_slot)
    cuda.syncthreads()

    step = min(steps, thread * THREAD_STEPS)
    plain = _plain_before(slot_lows, step, 0, plains, moved_slot, moveds, 0)
    moved = moved_slot + step - plain
    count, gaps, moves = _walk(slot_lows, slot_reaches, job, plain, moved, steps - step)
    _list_gaps(places, _running_total(totals, count) - count, plain, moved, gaps, moves)
    cuda.syncthreads()

    # The gaps are dealt out anew, so that neighbouring threads write neighbouring words.
    total = totals[threads - 1]
    rank = thread
    while rank < total:
        slots = places[_at(rank)]
        one, other = _at(slots & ((1 << _SLOT_BITS) - 1)), _at(slots >> _SLOT_BITS)
        sides[0, _at(first + rank)] = min(slot_lows[one], slot_lows[other])
        sides[1, _at(first + rank)] = max(slot_reaches[one], slot_reaches[other])
        rank += threads
    if thread == 0:
        tiles[_GAPS, tile + 1] = total


@kernel
def scan_gaps(job: Integers, next_job: Integers, tiles: Integers, tile_steps: int) -> None:
    """One block turns the tiles' counts into running totals. Each thread takes a run of tiles."""
    totals = cuda.shared.array(MOST_THREADS, np.int64)
    thread, threads = cuda.threadIdx.x, cuda.blockDim.x
    count = (job[STEPS] + tile_steps - 1) // tile_steps
    each = (count + threads - 1) // threads
    start, stop = thread * each, min(count, (thread + 1) * each)
    own = 0
    for tile in range(start, stop):
        own += tiles[_GAPS, tile + 1]
    total = _running_total(totals, own) - own
    for tile in range(start, stop):
        total += tiles[_GAPS, tile + 1]
        tiles[_GAPS, tile + 1] = total
    if thread == threads - 1:
        tiles[_GAPS, 0] = 0
        next_job[LENGTH] = total


@kernel
def scatter_gaps(
    sides: Integers, job: Integers, tiles: Integers, new_lows: Integers, new_highs: Integers
) -> None:
    """The grid is that of `find_gaps`. Gap k opens interval k, and closes interval k - 1."""
    tile, threads = cuda.blockIdx.x, cuda.blockDim.x
    first = tile * threads * THREAD_STEPS
    if first >= job[STEPS]:
        return
    start, stop = tiles[_GAPS, tile], tiles[_GAPS, tile + 1]
    gap = start + cuda.threadIdx.x
    while gap < stop:
        column = _at(first + gap - start)
        new_lows[_at(gap)] = sides[0, column]
        if gap:
            new_highs[_at(gap - 1)] = sides[1, column]
        gap += threads
    if cuda.threadIdx.x == 0 and first + threads * THREAD_STEPS >= job[STEPS]:
        new_highs[stop - 1] = job[TOP]
