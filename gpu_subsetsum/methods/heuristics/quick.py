"""The fast path's searches, which settle a small or easy input in microseconds.

A few items are solved exactly. Of many items, a prefix is taken and a small core is searched.

Horowitz-Sahni appears three times here, and again as `horowitz_sahni.closest_subset`. At these
sizes the overhead of each call is most of the time, so each has the form that suits its input:

    among_few           Python lists: no NumPy call at all
    among_few_each      one sort along the rows, for a whole batch of instances
    _any_within_slack   one sort, in 32 bits if possible, for any hit and not the best subset
    closest_subset      either sense and any width, but needs an Instance and a SolveContext

Source: Horowitz and Sahni, "Computing Partitions with Applications to the Knapsack Problem",
    JACM, 1974; Bellman's dynamic programming; the core around the break item as in Pisinger's work.
Problem: Find a subset within the slack of the best total up to a target, or give up at once.
Cost: O(k 2^(k/2)) time and O(2^(k/2)) memory for k items or a core of k, or O(k target) bit
    operations and bits with a bitset. Many items add O(n).
Limits: The items are positive and add up within a word, and the target lies between 0 and their
    sum. No limit on time or memory is checked.
"""

from bisect import bisect_right
from functools import cache
from typing import NamedTuple

import numpy as np

from gpu_subsetsum.numbers.integers import Indices, common_divisor

# Tuning values. None affects whether an answer is valid. They are module globals and not members
# of a class, because here an attribute lookup is a measurable part of a call.

# Up to here, Python lists of the sums of both halves are short.
FEW_ITEMS = 18
# So many rows are joined at once, so that their sums stay in a cache.
MOST_ROWS = 256
# A shift-or on so many bits costs as much as one sum met in the middle.
_BITS_PER_SUM = 600
# A core has this many more items than they have bits, so a hit is likely.
_SPARE_BITS = 3
# With items of up to so many bits, the bitset of a core is short.
_MOST_BITSET_BITS = 12
# A bitset stops at its first hit, so further items in its core cost little.
_EXTRA_BITSET_ITEMS = 8
# A larger core is no longer a matter of microseconds, and is left to the full path.
_MOST_CORE_ITEMS = 28
# Halves of so few items are listed in Python with less overhead than in NumPy.
_MOST_PYTHON_HALF = 4

# The totals of `among_few_each` must be below this, which keeps them exact in float64.
ROW_TOTAL_LIMIT = 1 << 44
# Sums below this still fit in int32 once they are doubled and subtracted.
_INT32_SUM_LIMIT = 1 << 29


class Found(NamedTuple):
    """A subset and its bound. `work` is what the search adds to the statistic `counter`."""

    indices: list[int] | Indices
    bound: int
    method: str
    counter: str
    work: int


def among_few(items: list[int], target: int) -> Found:
    """The best subset, by a bitset or by Horowitz-Sahni, whichever is cheaper."""
    half = len(items) // 2
    if target * len(items) <= _BITS_PER_SUM << half:
        total, taken = _by_bitset(items, target)
        return Found(taken, total, "bitset", "bitset_words", len(items) * (target // 64 + 1))
    # Entry m of a list is the sum of the items whose bits are set in m.
    lefts, rights = [0], [0]
    for item in items[:half]:
        lefts += [left + item for left in lefts]
    for item in items[half:]:
        rights += [right + item for right in rights]
    ordered = sorted(lefts)
    total, best_right = max(
        [
            (right + ordered[bisect_right(ordered, target - right) - 1], right)
            for right in rights
            if right <= target
        ]
    )
    mask = lefts.index(total - best_right) | (rights.index(best_right) << half)
    taken = [at for at in range(len(items)) if mask >> at & 1]
    return Found(taken, total, "halves", "pair_sums", len(lefts) + len(rights))


def among_few_each(rows: Indices, targets: Indices) -> tuple[Indices, Indices]:
    """The best total of each row and its subset as a bit mask, by one join of all their halves."""
    half = rows.shape[1] // 2
    lefts, rights = _subset_sums_of_rows(rows[:, :half]), _subset_sums_of_rows(rows[:, half:])
    # Sort the left sums among the rooms that the right sums leave, with the low bit set on rooms.
    # The best pair is then a left sum and the room just after it.
    keys = np.hstack([lefts << 1, ((targets[:, None] - rights) << 1) | 1])
    keys.sort(axis=1)
    before, after = keys[:, :-1], keys[:, 1:]
    is_pair = after & ~before & 1
    best = np.where(is_pair, after - before, 4 * ROW_TOTAL_LIMIT).argmin(axis=1)
    each_row = np.arange(len(rows))
    left = before[each_row, best] >> 1
    right = targets - (after[each_row, best] >> 1)
    left_masks = (lefts == left[:, None]).argmax(axis=1)
    right_masks = (rights == right[:, None]).argmax(axis=1)
    return left + right, left_masks | (right_masks << half)


@cache
def _subset_matrix(count: int) -> Indices:
    """Column m has the bits of m, so a product with it lists subset sums in the order of masks."""
    return (np.arange(1 << count) >> np.arange(count)[:, None]) & 1


def _subset_sums_of_rows(rows: Indices) -> Indices:
    """For many short rows: one product, in floats because only those go through BLAS."""
    return np.asarray(rows.astype(float) @ _subset_matrix(rows.shape[1]), np.int64)


def _subset_sums(items: Indices) -> Indices:
    """For one longer row of whole words: two small integer products, and their outer sum."""
    low = len(items) // 2
    highs = items[low:] @ _subset_matrix(len(items) - low)
    lows = items[:low] @ _subset_matrix(low)
    return np.asarray((highs[:, None] + lows).ravel())


def _by_bitset(items: list[int], target: int) -> tuple[int, list[int]]:
    """The best total and its subset, by dynamic programming on the bits of a Python integer."""
    mask = (2 << target) - 1
    sums = 1
    sums_before = []
    for item in items:
        sums_before.append(sums)
        if item <= target:
            sums |= (sums << item) & mask
            if sums.bit_length() > target:
                break
    best = missing = sums.bit_length() - 1
    taken = []
    for at in range(len(sums_before) - 1, -1, -1):
        if not sums_before[at] >> missing & 1:
            taken.append(at)
            missing -= items[at]
    taken.reverse()
    return best, taken


def among_many(
    values: Indices, sums: Indices, largest: int, target: int, slack: int
) -> Found | None:
    """Take items as they come, but for a core around the first that does not fit.

    `sums` are the running sums. The subset is within the slack of the bound.
    """
    fitting = int(sums.searchsorted(target, "right"))
    if not fitting:
        return None
    if target - int(sums[fitting - 1]) <= slack:
        return Found(np.arange(fitting), target, "search", "pair_sums", 0)
    bits = (largest // (slack + 1)).bit_length()
    uses_bitset = largest.bit_length() <= _MOST_BITSET_BITS and not slack
    for size in (bits + _SPARE_BITS, bits + 2 * _SPARE_BITS):
        if uses_bitset:
            size += _EXTRA_BITSET_ITEMS
            fitting_in_core = _SPARE_BITS + bits // 3  # Few, as the bitset is as long as their sum.
        else:
            size += size % 2
            fitting_in_core = size // 2
        if size > min(len(values), _MOST_CORE_ITEMS):
            break
        start = min(max(0, fitting - fitting_in_core), len(values) - size)
        core = values[start : start + size]
        room = target - int(sums[start - 1]) if start else target
        if uses_bitset:
            total, best = _by_bitset(core.tolist(), room)
            taken = best if total == room else None
            counter, work = "bitset_words", size * (room // 64 + 1)
        else:
            taken = _any_within_slack(core, room, slack)
            counter, work = "pair_sums", 2 << (size // 2)
        if taken is not None:
            indices = np.arange(start + len(taken))
            indices[start:] = [start + at for at in taken]
            return Found(indices, target, "search", counter, work)
        # The target may be out of reach for a plain reason.
        if found := _largest_that_fit(values, target):
            return found
        divisor = common_divisor(values)
        if divisor > 1 and target % divisor:
            return among_many(values, sums, largest, target - target % divisor, slack)
    return None


def _any_within_slack(core: Indices, target: int, slack: int) -> list[int] | None:
    """A subset at most `slack` below the target, by Horowitz-Sahni with a single sort."""
    half = len(core) // 2
    if half <= _MOST_PYTHON_HALF:
        found = among_few(core.tolist(), target)
        return list(found.indices) if target - found.bound <= slack else None
    lefts = _subset_sums(core[:half])
    rooms = target - _subset_sums(core[half:])
    # One sort brings partners together. The low bit is set on rooms.
    keys = np.concatenate((2 * lefts, 2 * rooms + 1))
    if max(target, int(lefts[-1]), -int(rooms[-1])) < _INT32_SUM_LIMIT:
        keys = keys.astype(np.int32)
    keys.sort()
    gaps = keys[1:] - keys[:-1]
    close = np.flatnonzero(gaps <= 2 * slack + 1 if slack else gaps == 1)
    # An odd gap after an even key is a left sum followed by a room.
    close = close[(gaps[close] & ~keys[close] & 1) == 1]
    if not len(close):
        return None
    left, room = (keys[close[0] : close[0] + 2] >> 1).tolist()
    mask = int((lefts == left).argmax()) | (int((rooms == room).argmax()) << half)
    return [at for at in range(len(core)) if mask >> at & 1]


def _largest_that_fit(values: Indices, target: int) -> Found | None:
    """If only k items fit, and the k largest do, then those are best."""
    spare = len(values) - target // int(values.min())
    if spare <= 0:
        return None
    taken = np.sort(np.argpartition(values, spare - 1)[spare:])
    total = int(values[taken].sum())
    return Found(taken, total, "search", "pair_sums", 0) if total <= target else None
