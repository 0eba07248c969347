"""One attempt: deal a core into leaves, join them level by level, and trace the best entry back.

A wide number is a leading word and limbs of 24 bits, none of which carries. As the levels cancel
the leading bits, limbs move up into the leading word.
"""

import numpy as np

from gpu_subsetsum.backends.lists.arrays import ArrayLists
from gpu_subsetsum.backends.lists.jobs import Array
from gpu_subsetsum.methods.shared.subset_lists import SubsetList, any_of, so_many_of
from gpu_subsetsum.methods.wagner.layouts import MOST_DEALT, Core
from gpu_subsetsum.model.instance import total_of
from gpu_subsetsum.numbers.integers import Indices, Integers, compact, exact_sum

_LIMB_BITS = 24
_LEADING_BITS = 61
_KEY_BITS = 37
_FINALISTS = 1 << 16


def attempt(core: Core, lengths: tuple[int, ...], seed: int, lists: ArrayLists) -> Indices | None:
    """A subset of the core within the slack of its target, if the tree holds one."""
    goal, xp = core.goal, lists.xp
    groups, picks = _dealt(core, 2 << len(lengths), seed)
    numbers = np.concatenate((goal.values, _centres(core, groups, picks)), dtype=object)
    ignored = max(0, (goal.slack // (8 * MOST_DEALT)).bit_length() - 1)
    words, top = _in_words(numbers >> ignored if ignored else numbers)
    leaves = [
        any_of(words, group) if count is None else so_many_of(words, group, count)
        for group, count in zip(groups, picks, strict=True)
    ]
    level = [lists.put(_centred(leaf, words, len(goal.values), k)) for k, leaf in enumerate(leaves)]
    trail = []
    for length in (*lengths, None):
        while len(level[0]) > 1 and top.bit_length() + _LIMB_BITS <= _LEADING_BITS:
            level, top = list(map(_moved_up, level)), top + len(numbers) << _LIMB_BITS
        drop = max(0, top.bit_length() - _KEY_BITS)
        keys = lists.sort_keys(level, drop)
        if length:
            reach = lists.reach_for(keys, length)
        else:
            unseen = _LIMB_BITS * (len(level[0]) - 1)
            reach = (goal.slack // 2 >> ignored + unseen) + bool(unseen) * len(numbers) >> drop
            reach = min(reach + bool(drop), 1 << _KEY_BITS)
        joined = lists.close_differences(level, keys, reach, 2 * length if length else _FINALISTS)
        lists.context.counts["pair_sums"] += sum(map(len, keys))
        level, top = [own.words for own in joined], reach + 1 << drop
        trail.append([own.pairs for own in joined])
        if not all(words.shape[1] for words in level):
            return None
    misses: Integers = np.zeros(1, object)
    for row in lists.get(xp.ascontiguousarray(level[0])):
        misses = (misses << _LIMB_BITS) + row.astype(object)
    places = [int(np.abs(misses).argmin())]
    for pairs in reversed(trail):
        places = [p for own, at in zip(pairs, places, strict=True) for p in own[:, at].tolist()]
    return np.concatenate([leaf.items_of(at) for leaf, at in zip(leaves, places, strict=True)])


def _dealt(core: Core, leaves: int, seed: int) -> tuple[list[Indices], list[int | None]]:
    """Each leaf gets one of every few neighbours in size, so that all have a like spread."""
    count, rng = len(core.goal.values), np.random.default_rng(seed)
    rounds = np.full((-(-count // leaves), leaves), -1)
    rounds.flat[:count] = np.argsort(-core.goal.values, kind="stable")
    rounds[: count // leaves] = rng.permuted(rounds[: count // leaves], axis=1)
    # What does not divide evenly goes out in bit-reversed order, so every join has like sides.
    turns = [int(f"{leaves + leaf:b}"[:0:-1], 2) for leaf in range(leaves)]
    groups = [own[own >= 0] for own in rounds.T[turns]]
    if core.picks is None:
        return groups, [None] * leaves
    return groups, [core.picks // leaves + (turn < core.picks % leaves) for turn in turns]


def _centres(core: Core, groups: list[Indices], picks: list[int | None]) -> Integers:
    """Each leaf's mean plus its share of the offset. They add up to the middle of the slack."""
    goal, centres = core.goal, np.zeros(len(groups), object)
    for leaf, (group, count) in enumerate(zip(groups, picks, strict=True)):
        total = total_of(goal.values, group)
        centres[leaf] = total // 2 if count is None else total * count // len(group)
    share, left = divmod(goal.target - goal.sense * (goal.slack // 2) - sum(centres), len(groups))
    centres += share
    centres[0] += left
    return centres


def _in_words(numbers: Integers) -> tuple[Indices, int]:
    """A row for each word, and a bound on the leading word of any leaf."""
    top, limbs = exact_sum(np.abs(numbers)), []
    while top >> _LEADING_BITS:
        limbs.append((numbers & (1 << _LIMB_BITS) - 1).astype(np.int64))
        numbers, top = numbers >> _LIMB_BITS, (top >> _LIMB_BITS) + len(numbers)
    return np.stack((compact(numbers), *reversed(limbs))), top


def _centred(leaf: SubsetList, words: Indices, first_centre: int, number: int) -> Indices:
    """A join subtracts its right list, so a leaf is negated once for each right turn above it."""
    centre = words[:, first_centre + number, None]
    centred = centre - leaf.sums if number.bit_count() % 2 else leaf.sums - centre
    return np.ascontiguousarray(centred)


def _moved_up(words: Array) -> Array:
    words[1] += words[0] << _LIMB_BITS
    return words[1:]
