"""A plain solver for each kind of hard input. None recovers its subset."""

import itertools
import random

import numpy as np

from benchmarks.cases import Case
from benchmarks.measure import NoAnswer
from gpu_subsetsum.numbers.integers import Indices

_LOW_BITS = 56
_LOW = (1 << _LOW_BITS) - 1
_TRIES = 100


def _require_reached(case: Case, total: int) -> None:
    if not (case.optimum or 0) <= total <= case.target:
        raise NoAnswer("missed")


def _all_sums(items: Indices) -> Indices:
    """Along the last axis."""
    sums = np.zeros((*items.shape[:-1], 1), np.int64)
    for at in range(items.shape[-1]):
        sums = np.hstack([sums, sums + items[..., at, None]])
    return sums


def _best_of_two(lefts: Indices, rights: Indices, target: int) -> int:
    """Both ascend."""
    rooms = target - rights[rights <= target - lefts[0]][::-1]
    return target - int((rooms - lefts[lefts.searchsorted(rooms, "right") - 1]).min())


def two_lists(case: Case) -> None:
    """Horowitz and Sahni's meet in the middle."""
    halves = [np.sort(_all_sums(half)) for half in np.array_split(case.items.astype(np.int64), 2)]
    _require_reached(case, _best_of_two(halves[0], halves[1], case.target))


def pairs_or_triples(case: Case) -> None:
    """For four or six picks. An item may come on both sides."""
    items = case.items.astype(np.int64)
    sums, ends = items, np.arange(len(items))  # The first ends[k] sums use only items before k.
    for _ in range(case.target // int(items.min()) // 2 - 1):
        sums = np.concatenate([sums[:end] + item for end, item in zip(ends, items, strict=True)])
        ends = np.cumsum(ends) - ends
    sums.sort()
    _require_reached(case, _best_of_two(sums, sums, case.target))


def bitset(case: Case) -> None:
    from benchmarks.peers import big_integer_bitset

    _require_reached(case, big_integer_bitset(case, 0)[0])


def k_tree(case: Case) -> None:
    """Wagner's tree on low bits. A number is two words, and the cancelled bits are shifted out."""
    items, rng = case.items.tolist(), random.Random(0)
    bits = max(items).bit_length() + 3
    shapes = [(1 << depth, -(-bits // (depth + 1))) for depth in range(1, 9)]
    fitting = [
        (lists << width, lists, width) for lists, width in shapes if lists * width <= len(items)
    ]
    _, lists, width = min(fitting)
    for _ in range(_TRIES):
        rng.shuffle(items)
        core, room = items[: lists * width], case.target
        mean = sum(core) // 2
        for item in sorted(items[lists * width :], reverse=True):
            room -= item * (room - item >= mean)
        words = np.array([divmod(number, _LOW + 1) for number in (*core, -room)]).T
        level = [_all_sums(words[:, at : at + width]) for at in range(0, len(core), width)]
        level[0] += words[:, -1:]
        while len(level) > 1:
            shortest = min(sums.shape[1] for sums in level)
            step = round(np.log2(shortest + 1)) if len(level) > 2 else _LOW_BITS
            level = [
                _cancelled(level[at], level[at + 1], step, 2 << width)
                for at in range(0, len(level), 2)
            ]
        if (level[0] == 0).all(axis=0).any():
            return
    raise NoAnswer("missed")


def _cancelled(left: Indices, right: Indices, step: int, most: int) -> Indices:
    mask = (1 << step) - 1
    keys, wanted = left[1] & mask, -right[1] & mask
    left_order, right_order = keys.argsort(), wanted.argsort()
    starts, stops = (keys[left_order].searchsorted(wanted[right_order] + k) for k in (0, 1))
    rights = np.repeat(np.arange(len(wanted)), stops - starts)[:most]
    lefts = np.arange(len(rights)) + (stops - np.cumsum(stops - starts))[rights]
    high, low = left.take(left_order[lefts], axis=1) + right.take(right_order[rights], axis=1)
    high += low >> _LOW_BITS
    return np.array([high >> step, (low & _LOW) >> step | (high & mask) << _LOW_BITS - step])


def fpylll(case: Case) -> None:
    """LLL and then BKZ with growing blocks, on the kernel of the lattice of Coster et al."""
    from fpylll import BKZ, LLL, IntegerMatrix

    n = len(case.items)
    frame = np.vstack([2 * np.eye(n, n + 1, dtype=int), np.ones(n + 1, int)]).tolist()
    numbers = [*case.items.tolist(), case.target]
    rows = [[*row, 4 * n * number] for row, number in zip(frame, numbers, strict=True)]
    reduced = map(list, LLL.reduction(IntegerMatrix.from_matrix(rows)))
    basis = IntegerMatrix.from_matrix([row for *row, miss in reduced if not miss])
    for block in itertools.chain([2], range(10, 35, 5)):
        BKZ.reduction(basis, BKZ.Param(block, max_loops=4))
        if any(set(map(abs, row)) == {1} for row in basis):
            return
    raise NoAnswer("missed")
