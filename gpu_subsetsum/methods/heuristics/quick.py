"""Searches of some microseconds, for the common small or easy input. Each may come back empty.

The items are positive and add up within a word, and the target lies between 0 and their sum.
"""

from bisect import bisect_right
from functools import cache
from typing import NamedTuple

import numpy as np

from gpu_subsetsum.numbers.integers import Indices, common_divisor

FEW_ITEMS = 18
ROW_TOTAL_LIMIT = 1 << 44
MOST_ROWS = 256  # So that their sums stay in a cache.
_BITS_A_SUM = 600  # A shift-or on so many bits costs as much as one sum met in the middle.
_SPARE_BITS = 3  # A core has this many more items than they have bits, so a hit is likely.
_MOST_BITSET_BITS = 12
_MOST_CORE_ITEMS = 28


class Found(NamedTuple):
    """`work` is the count of one of the run's counters."""

    indices: list[int] | Indices
    bound: int
    method: str
    counter: str
    work: int


def among_few(items: list[int], target: int) -> Found:
    """The best subset."""
    if target * len(items) <= _BITS_A_SUM << len(items) // 2:
        total, taken = _by_bits(items, target)
        return Found(taken, total, "bitset", "bitset_words", len(items) * (target // 64 + 1))
    lefts, rights, half = [0], [0], len(items) // 2
    for item in items[:half]:
        lefts += [own + item for own in lefts]
    for item in items[half:]:
        rights += [own + item for own in rights]
    ordered = sorted(lefts)
    total, right = max(
        [
            (own + ordered[bisect_right(ordered, target - own) - 1], own)
            for own in rights
            if own <= target
        ]
    )
    mask = lefts.index(total - right) | rights.index(right) << half
    taken = [at for at in range(len(items)) if mask >> at & 1]
    return Found(taken, total, "halves", "pair_sums", len(lefts) + len(rights))


def among_few_each(rows: Indices, targets: Indices) -> tuple[Indices, Indices]:
    """The best total of each row and its subset as a bit mask, by one join of all their halves."""
    half, each = rows.shape[1] // 2, np.arange(len(rows))
    lefts, rights = _subset_sums(rows[:, :half]), _subset_sums(rows[:, half:])
    # Sort the left sums among the rooms that the right sums leave, with the low bit set on rooms.
    # The best pair is then a left sum and the room just after it.
    keys = np.hstack([lefts << 1, (targets[:, None] - rights) << 1 | 1])
    keys.sort(axis=1)
    before, after = keys[:, :-1], keys[:, 1:]
    best = np.where(after & ~before & 1, after - before, 4 * ROW_TOTAL_LIMIT).argmin(axis=1)
    left, right = before[each, best] >> 1, targets - (after[each, best] >> 1)
    masks = (lefts == left[:, None]).argmax(axis=1)
    return left + right, masks | (rights == right[:, None]).argmax(axis=1) << half


def _subset_sums(rows: Indices) -> Indices:
    size = rows.shape[1]
    subsets = np.arange(1 << size) >> np.arange(size)[:, None] & 1
    return np.asarray(rows.astype(float) @ subsets, np.int64)  # Exact: totals are below 2^53.


def _by_bits(items: list[int], target: int) -> tuple[int, list[int]]:
    sums, rows, mask = 1, [], (2 << target) - 1
    for item in items:
        rows.append(sums)
        if item <= target:
            sums |= sums << item & mask
            if sums.bit_length() > target:
                break
    best = left = sums.bit_length() - 1
    taken = []
    for at in range(len(rows) - 1, -1, -1):
        if not rows[at] >> left & 1:
            taken.append(at)
            left -= items[at]
    taken.reverse()
    return best, taken


def among_many(
    values: Indices, sums: Indices, largest: int, target: int, slack: int
) -> Found | None:
    """Take items as they come, but for a core around the first that does not fit (Pisinger).

    `sums` are the running sums. The subset is within the slack of the bound.
    """
    count = int(sums.searchsorted(target, "right"))
    if not count or target - int(sums[count - 1]) <= slack:
        return Found(np.arange(count), target, "search", "pair_sums", 0) if count else None
    bits = (largest // (slack + 1)).bit_length()
    for size in (bits + _SPARE_BITS, bits + 2 * _SPARE_BITS):
        by_bits = largest.bit_length() <= _MOST_BITSET_BITS and not slack
        size = size + 8 if by_bits else -(-size // 2) * 2
        if size > min(len(values), _MOST_CORE_ITEMS):
            break
        start = min(
            max(0, count - (_SPARE_BITS + bits // 3 if by_bits else size // 2)), len(values) - size
        )
        core, room = values[start : start + size], target - (int(sums[start - 1]) if start else 0)
        if by_bits:
            total, own = _by_bits(core.tolist(), room)
            taken, counter, work = (
                own if total == room else None,
                "bitset_words",
                size * (room // 64 + 1),
            )
        else:
            taken, counter, work = _by_halves(core, room, slack), "pair_sums", 2 << size // 2
        if taken is not None:
            indices = np.arange(start + len(taken))
            indices[start:] = [start + at for at in taken]
            return Found(indices, target, "search", counter, work)
        if found := _largest_that_fit(values, target):
            return found
        if (divisor := common_divisor(values)) > 1 and target % divisor:
            return among_many(values, sums, largest, target - target % divisor, slack)
    return None


@cache
def _choices(count: int) -> Indices:
    """Column m has the bits of m."""
    return np.arange(1 << count) >> np.arange(count)[:, None] & 1


def _sums(core: Indices) -> Indices:
    low = len(core) // 2
    highs, lows = core[low:] @ _choices(len(core) - low), core[:low] @ _choices(low)
    return np.asarray((highs[:, None] + lows).ravel())


def _by_halves(core: Indices, target: int, slack: int) -> list[int] | None:
    half = len(core) // 2
    if half <= 4:
        found = among_few(core.tolist(), target)
        return list(found.indices) if target - found.bound <= slack else None
    lefts, wanted = _sums(core[:half]), target - _sums(core[half:])
    # One sort brings partners together. The last bit tells the two kinds apart.
    keys = np.concatenate((2 * lefts, 2 * wanted + 1))
    keys = keys.astype(np.int32) if max(target, int(lefts[-1]), -int(wanted[-1])) < 2**29 else keys
    keys.sort()
    steps = keys[1:] - keys[:-1]
    close = np.flatnonzero(steps <= 2 * slack + 1 if slack else steps == 1)
    close = close[steps[close] & ~keys[close] & 1 == 1]
    if not len(close):
        return None
    left, right = (keys[close[0] : close[0] + 2] >> 1).tolist()
    mask = int((lefts == left).argmax()) | int((wanted == right).argmax()) << half
    return [at for at in range(len(core)) if mask >> at & 1]


def _largest_that_fit(values: Indices, target: int) -> Found | None:
    """If only k items fit, and the k largest do, then those are best."""
    if (spare := len(values) - target // int(values.min())) <= 0:
        return None
    taken = np.sort(np.argpartition(values, spare - 1)[spare:])
    total = int(values[taken].sum())
    return Found(taken, total, "search", "pair_sums", 0) if total <= target else None
