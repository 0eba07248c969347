"""One attempt of Wagner's k-tree: list the leaves, join them level by level, and backtrack.

Each leaf lists subset sums of its items, less its share of the target. A join keeps the differences
of two lists that are nearest zero, which cancels leading bits. So a tolerance only saves work.

A wide number is a leading word and limbs of 24 bits, none of which carries. As the levels cancel
the leading bits, limbs move up into the leading word.

Source: Wagner, "A Generalized Birthday Problem", CRYPTO 2002; for Subset Sum, Lyubashevsky, "On
    Random High Density Subset Sums", 2005.
Problem: Pick one sum from each of k leaves, so that together they are near the target.
Cost: O(k L (w + log L)) time and O(k L w) memory, for lists of L entries of w words.
Limits: May miss. What it returns is a suggestion, which the incumbent adds up exactly.
"""

import math

import numpy as np

from gpu_subsetsum.backends.lists.arrays import ArrayLists
from gpu_subsetsum.backends.lists.jobs import Array
from gpu_subsetsum.methods.shared.subset_lists import SubsetList, any_of, so_many_of
from gpu_subsetsum.methods.wagner import layouts
from gpu_subsetsum.methods.wagner.layouts import Core, Layout
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.model.instance import total_of
from gpu_subsetsum.numbers.integers import Indices, Integers, compact, exact_sum


class Tuning:
    """Values that steer the search. None affects whether an answer is valid."""

    # The root's entries are compared as Python integers, so it keeps only so many,
    most_root_entries = 1 << 16
    # and fewer if they would have more words than this in all.
    most_root_words = 1 << 20
    # Low bits are dropped while the error of all items together is under the slack divided by this.
    rounding_divisor = 8


_LIMB_BITS = 24  # Leaves room to add up the limbs of all items without a carry.
_LEADING_BITS = 61  # Four such numbers add up within int64.
_KEY_BITS = 37  # A sort key is these and the backends' POSITION_BITS, within a leading word.


def words_per_entry(layout: Layout) -> int:
    """About how many words each entry of a tree on this layout has."""
    sum_bits = layout.bits + layout.items.bit_length()
    return 1 + max(0, math.ceil((sum_bits - _LEADING_BITS) / _LIMB_BITS))


def attempt(core: Core, lengths: tuple[int, ...], seed: int, lists: ArrayLists) -> Indices | None:
    """A subset of the core within the slack of its target, if the tree holds one.

    `lengths` are those of the lists on each level between the leaves and the root.
    """
    goal, context = core.goal, lists.context
    groups, picks = _split_into_leaves(core, 2 << len(lengths), seed)
    numbers = np.concatenate((goal.values, _centres(core, groups, picks)), dtype=object)
    allowed_error = goal.slack // (Tuning.rounding_divisor * layouts.Tuning.most_leaf_items)
    dropped_bits = max(0, allowed_error.bit_length() - 1)
    if dropped_bits:
        numbers = numbers >> dropped_bits
    words, leading_bound = _in_words(numbers, context)

    leaves, level = [], []
    for number, (group, count) in enumerate(zip(groups, picks, strict=True)):
        context.check()
        leaf = any_of(words, group) if count is None else so_many_of(words, group, count)
        leaves.append(leaf)
        level.append(lists.put(_centred(leaf, words[:, len(goal.values) + number], number)))

    # A limb may hold up to one unit of the word above it for each number that was added in.
    carry_bound = len(numbers)
    parents = []
    for length in (*lengths, None):
        context.check()
        while len(level[0]) > 1 and leading_bound.bit_length() + _LIMB_BITS <= _LEADING_BITS:
            level = [lists.with_limb_moved_up(entries, _LIMB_BITS) for entries in level]
            leading_bound = (leading_bound + carry_bound) << _LIMB_BITS
        key_shift = max(0, leading_bound.bit_length() - _KEY_BITS)
        keys = lists.sort_keys(level, key_shift)
        if length is not None:
            reach = lists.reach_for(keys, length)
            most = 2 * length
        else:
            half_slack = (goal.slack // 2) >> dropped_bits
            reach = _root_reach(half_slack, len(level[0]) - 1, carry_bound, key_shift)
            most = min(Tuning.most_root_entries, 1 + Tuning.most_root_words // len(level[0]))
        joined = lists.close_differences(level, keys, reach, most)
        context.counts["pair_sums"] += sum(map(len, keys))
        level = [differences.words for differences in joined]
        parents.append([differences.pairs for differences in joined])
        leading_bound = (reach + 1) << key_shift
        if not all(entries.shape[1] for entries in level):
            return None

    root = lists.get(level[0])
    places = _backtrack(_nearest_zero(root, context), parents, lists)
    return np.concatenate([leaf.items_of(at) for leaf, at in zip(leaves, places, strict=True)])


def _split_into_leaves(
    core: Core, leaves: int, seed: int
) -> tuple[list[Indices], list[int | None]]:
    """The items of each leaf, and how many of them it takes.

    Each leaf gets one of every few neighbours in size, so that all have a like spread.
    """
    count = len(core.goal.values)
    full_rows = count // leaves
    table = np.full((math.ceil(count / leaves), leaves), -1)
    table.flat[:count] = np.argsort(-core.goal.values, kind="stable")
    table[:full_rows] = np.random.default_rng(seed).permuted(table[:full_rows], axis=1)
    # What does not divide evenly goes out in bit-reversed order, so every join has like sides.
    depth = leaves.bit_length() - 1
    columns = [int(f"{leaf:0{depth}b}"[::-1], 2) for leaf in range(leaves)]
    groups = [column[column >= 0] for column in table.T[columns]]
    if core.picks is None:
        return groups, [None] * leaves
    each, extra = divmod(core.picks, leaves)
    return groups, [each + 1 if column < extra else each for column in columns]


def _centres(core: Core, groups: list[Indices], picks: list[int | None]) -> Integers:
    """Each leaf's mean plus its share of the offset. They add up to the middle of the slack."""
    goal = core.goal
    centres = np.zeros(len(groups), object)
    for leaf, (group, count) in enumerate(zip(groups, picks, strict=True)):
        total = total_of(goal.values, group)
        centres[leaf] = total // 2 if count is None else total * count // len(group)
    middle = goal.target - goal.sense * (goal.slack // 2)
    share, remainder = divmod(middle - sum(centres), len(groups))
    centres += share
    centres[0] += remainder
    return centres


def _in_words(numbers: Integers, context: SolveContext) -> tuple[Indices, int]:
    """A row for each word, the leading one first, and a bound on the leading word of any leaf."""
    bound = exact_sum(np.abs(numbers))
    limbs = []
    while bound >> _LEADING_BITS:
        context.check()
        limbs.append((numbers & ((1 << _LIMB_BITS) - 1)).astype(np.int64))
        numbers = numbers >> _LIMB_BITS
        bound = (bound >> _LIMB_BITS) + len(numbers)
    return np.stack((compact(numbers), *reversed(limbs))), bound


def _centred(leaf: SubsetList, centre: Indices, number: int) -> Indices:
    """A join subtracts its right list, so a leaf is negated once for each right turn above it."""
    column = centre[:, None]
    centred = column - leaf.sums if number.bit_count() % 2 else leaf.sums - column
    return np.ascontiguousarray(centred)


def _root_reach(half_slack: int, limbs: int, carry_bound: int, key_shift: int) -> int:
    """How far apart the keys of two entries can be, if they differ by at most `half_slack`."""
    reach = half_slack >> (_LIMB_BITS * limbs)
    if limbs:
        reach += carry_bound
    if key_shift:
        reach = (reach >> key_shift) + 1
    return min(reach, 1 << _KEY_BITS)


def _nearest_zero(words: Indices, context: SolveContext) -> int:
    """The position of the entry of least magnitude."""
    entries: Integers = np.zeros(1, object)
    for row in words:
        context.check()
        entries = (entries << _LIMB_BITS) + row.astype(object)
    return int(np.abs(entries).argmin())


def _backtrack(root_place: int, parents: list[list[Array]], lists: ArrayLists) -> list[int]:
    """The position in each leaf that an entry of the root was made from."""
    places = [root_place]
    for level in reversed(parents):
        below: list[int] = []
        for pairs, place in zip(level, places, strict=True):
            below += lists.get(pairs[:, place]).tolist()
        places = below
    return places
