"""Choose the depth and the list lengths of a k-tree, so that it is likely to hit.

Two leaves of 2^b sums with deviation s have 4^b / (2 s sqrt(pi)) differences at each value near
zero. Keeping the L closest makes a list that is even over its range, and each further level
multiplies the density by the length of the lists that it joins.

Source: Our own model. Minder and Sinclair, "The Extended k-tree Algorithm", SODA 2009, also give
    each level a length of its own.
Problem: Find the tree with the least expected work among those that fit in memory.
Cost: O(d^2) time for a greatest depth d, for each length that is tried.
Limits: An estimate, for sums that are spread like a normal variable.
"""

import math
from dataclasses import dataclass

from gpu_subsetsum.methods.shared import costs
from gpu_subsetsum.methods.wagner.layouts import Layout
from gpu_subsetsum.methods.wagner.tree import words_per_entry
from gpu_subsetsum.model.context import SolveContext


class Tuning:
    """Values that steer the search. None affects whether an answer is valid."""

    # So many expected hits make one attempt succeed nine times in ten.
    hits = 2.5
    # A tree of two leaves is meet in the middle.
    least_depth = 2
    # More leaves would have too few items each.
    most_depth = 10
    # The next four are log2 of a list's length. In shorter lists, chance outweighs the model.
    least_leaf_bits = 4
    least_list_bits = 6
    # Longer lists could not be stopped in time. A join may return twice its planned length, and
    # all positions must fit in the backends' POSITION_BITS.
    most_leaf_bits = 20
    most_list_bits = 22
    # The lengths and costs here hold for entries of up to so many words. Wider ones scale them.
    plain_words = 8
    # Lists past 2^17 entries miss the cache, and each further bit adds a share to an entry's work.
    cached_list_bits = 17
    work_per_uncached_bit = 0.25
    # In nats. Where the target's offset costs each join more than this, too few pairs are left.
    most_offset_loss = 2


_LEAF_WORK = 90e-6  # The calls that list one leaf.
_LEAST_ENTRY_BYTES = 64
_MOST_MISSING_BITS = 100  # As good as endless, and still a float when it is an exponent.


@dataclass(frozen=True)
class TreePlan:
    """`lengths` are those of the lists on each level between the leaves and the root."""

    layout: Layout
    lengths: tuple[int, ...]
    work: float  # Of one attempt.
    attempts: float  # Expected before a hit.

    @property
    def leaves(self) -> int:
        return 2 << len(self.lengths)

    @property
    def expected_work(self) -> float:
        return self.work * self.attempts


def best_plan(layout: Layout, context: SolveContext, spare_bits: float = 0) -> TreePlan | None:
    """`spare_bits` makes up for what the model is known to have overrated."""
    deepest = min(Tuning.most_depth, layout.items.bit_length() - 2)
    depths = range(Tuning.least_depth, deepest + 1)
    plans = filter(None, (_plan(layout, depth, spare_bits, context) for depth in depths))
    return min(plans, key=lambda plan: plan.expected_work, default=None)


def _plan(layout: Layout, depth: int, spare_bits: float, context: SolveContext) -> TreePlan | None:
    leaves = 1 << depth
    leaf_bits = layout.leaf_bits(leaves)
    words = words_per_entry(layout)
    width_factor = max(1.0, words / Tuning.plain_words)
    # Each join of two leaves must make up its share of the target's offset.
    loss = layout.offset**2 / leaves
    most_leaf_bits = Tuning.most_leaf_bits - math.log2(width_factor)
    if not Tuning.least_leaf_bits <= leaf_bits <= most_leaf_bits or loss > Tuning.most_offset_loss:
        return None

    # log2 of the product of the list lengths that gives the wanted hits.
    needed = math.log2(Tuning.hits * 2 * math.sqrt(math.pi)) + layout.spread - depth / 2
    needed += loss / math.log(2) + spare_bits - 2 * leaf_bits
    # An entry's words exist twice while it is made, beside its sort key and its two parents.
    entry_bytes = max(_LEAST_ENTRY_BYTES, 16 * words + 16)
    most_bits = Tuning.most_list_bits - math.log2(width_factor)
    while True:
        list_bits, missing = _share_bits(needed, depth, leaf_bits, loss, most_bits)
        levels = enumerate([leaf_bits, *list_bits])
        entries = sum(2 ** (depth - level + bits) for level, bits in levels)
        if context.fits(entries * entry_bytes):
            break
        most_bits = min(most_bits, max(list_bits)) - 1
        if most_bits < Tuning.least_list_bits:
            return None

    uncached_bits = max(0, max(list_bits) - Tuning.cached_list_bits)
    cache_factor = 1 + uncached_bits * Tuning.work_per_uncached_bit
    entries_work = entries * costs.K_TREE_ENTRY * cache_factor * width_factor
    calls_work = (leaves + 3 * depth) * _LEAF_WORK
    attempts = max(1.0, 2 ** min(missing, _MOST_MISSING_BITS) / Tuning.hits)
    lengths = tuple(round(2**bits) for bits in list_bits)
    return TreePlan(layout, lengths, entries_work + calls_work, attempts)


def _share_bits(
    needed: float, depth: int, leaf_bits: float, loss: float, most_bits: float
) -> tuple[list[float], float]:
    """log2 of the list length on each inner level, and how many needed bits those leave missing."""
    list_bits: list[float] = []
    below = leaf_bits
    for level in range(1, depth):
        levels_above = depth - level - 1
        # Each level has half as many lists, so for equal work they are twice as long.
        even_share = needed / (levels_above + 1) - levels_above / 2
        # A join can keep only a part of all the pairs of the level below.
        supply = 2 * below - 2 - 2 * loss
        below = max(Tuning.least_list_bits, min(even_share, supply, most_bits - levels_above))
        list_bits.append(below)
        needed -= below
    return list_bits, needed
