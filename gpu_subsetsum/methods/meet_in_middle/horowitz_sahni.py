"""Horowitz and Sahni's meet in the middle, between two halves of the items.

With few items, both halves' sums are listed and matched by binary search. With more, each half is
split again into an outer and an inner list, and `schroeppel_shamir` streams their sums in slices.

Source: Horowitz and Sahni, "Computing partitions with applications to the knapsack problem",
    JACM, 1974.
Problem: Subset Sum in either sense: the optimum, or the first sum found within the slack.
Cost: O(n 2^(n/2)) time. Memory is that of the inner lists, from O(2^(n/4)) up to 2^22 entries.
Limits: At most MAX_ITEMS items, each used once. Raises OutOfReach if the lists do not fit.
"""

import math

import numpy as np

from gpu_subsetsum.methods.meet_in_middle.schroeppel_shamir import SchroeppelShamir
from gpu_subsetsum.methods.meet_in_middle.sides import Side, Sides
from gpu_subsetsum.methods.shared import costs
from gpu_subsetsum.methods.shared.subset_lists import any_of
from gpu_subsetsum.methods.shared.wide_numbers import require_wide_room, wide_list_bytes
from gpu_subsetsum.model.context import OutOfReach, SolveContext
from gpu_subsetsum.model.instance import Incumbent, Instance
from gpu_subsetsum.model.steps import Step, Steps
from gpu_subsetsum.numbers.integers import (
    WORD_LIMIT,
    Indices,
    Integers,
    bits_of,
    exact_sum,
    holding,
    sums_by_mask,
)

MAX_ITEMS = 76  # Past this the outer lists outgrow a window.
DIRECT_ITEMS = 24  # Both halves of so few are listed outright.
_LIST_BYTES = 56  # For each entry of an inner list: both sides, their sorted copies, and scratch.


class Tuning:
    """Values that steer the search. None affects whether an answer is valid."""

    # DIRECT_ITEMS for sums that need Python integers, which sort far more slowly.
    direct_wide_items = 16
    # A half of so few needs no outer list.
    one_list_items = 13
    # A longer inner list could not be sorted in time: in words, and in Python integers.
    most_inner_items = 22
    most_wide_inner_items = 16
    # The outer list takes a third of a half, up to so many items, so the inner one is soon sorted.
    usual_outer_items = 9
    # The inner list takes up to so many items more than an even split, to keep its runs long.
    inner_lead = 3
    # For the estimate: up to so many items the join is one round, and then so many add another.
    one_round_items = 26
    items_per_round = 3
    calls_per_round = 15
    # For the estimate: past so many outer items, a window of the sieve holds only short runs.
    uncrowded_outer_items = 12
    # Times the work that a first hit should take, before none is expected.
    patience = 3


def meet_in_middle(incumbent: Incumbent, context: SolveContext) -> Steps:
    """Where many subsets should hit the target, the steps first promise the work of one hit."""
    goal = incumbent.goal
    count = len(goal.values)
    require_room(count, context)
    work = meet_in_middle_work(count)
    hits = _expected_hits(goal)
    listing_work = min(work, _listing_work(count, hits) + 5 * costs.ARRAY_CALL)
    hit_work = min(work, 2 * listing_work + work / (1 + hits))
    yield Step(listing_work, hit_work)
    if _is_direct(goal):
        if (subset := _closest_of_two_lists(goal, context)) is not None:
            incumbent.offer(subset)
        incumbent.tighten(incumbent.total)
        return
    join = SchroeppelShamir(goal, two_halves(count, context, hits), count, incumbent.total, context)
    for step in join.improving(incumbent, _sum_count(count), work):
        # More than the whole estimate is left if the join has had to turn to wide numbers.
        expects_hit = 0 <= work - step.remaining < Tuning.patience * hit_work
        yield Step(step.work, min(hit_work, step.remaining)) if expects_hit else step
    if not incumbent.settled:  # The join stops early only at a sum that settles it.
        incumbent.tighten(incumbent.total)


def closest_subset(goal: Instance, context: SolveContext) -> Indices | None:
    """The best subset, or any within the slack of the target. None if no subset is valid.

    Among wide numbers whose leading bits tie, it may be just a good one.
    """
    if _is_direct(goal):
        return _closest_of_two_lists(goal, context)
    count = len(goal.values)
    join = SchroeppelShamir(goal, two_halves(count, context), count, None, context)
    return join.finished(_sum_count(count))


def meet_in_middle_work(count: int) -> float:
    """The work to visit every sum of `count` items."""
    if count <= DIRECT_ITEMS:
        return 4 * costs.ARRAY_CALL + _sum_count(count) * costs.LIST_ENTRY
    rounds = 1 + max(0, count - Tuning.one_round_items) / Tuning.items_per_round
    crowding = max(1.0, 2 ** (count / 2 - Tuning.most_inner_items - Tuning.uncrowded_outer_items))
    joining = _sum_count(count) * costs.PAIR_SUM * math.sqrt(crowding)
    return rounds * Tuning.calls_per_round * costs.ARRAY_CALL + _listing_work(count) + joining


def two_halves(count: int, context: SolveContext, hits: float = 0.0) -> Sides:
    """The items at even positions against those at odd ones."""

    def sides(keys: Integers) -> tuple[Side, Side]:
        return side(keys, np.arange(0, count, 2)), side(keys, np.arange(1, count, 2))

    def side(keys: Integers, half: Indices) -> Side:
        inner = _inner_items(len(half), hits, context)
        if keys.dtype == object:
            even_split = len(half) - len(half) // 2
            inner = min(inner, max(Tuning.most_wide_inner_items, even_split))
            while inner > even_split:
                if context.fits(wide_list_bytes(keys, entries(half, inner))):
                    break
                inner -= 1
            require_wide_room(keys, entries(half, inner), context)
            context.check()
        return Side(any_of(keys, half[inner:]), any_of(keys, half[:inner]))

    def entries(half: Indices, inner: int) -> int:
        """In the lists of both sides."""
        return (2 << inner) + (2 << (len(half) - inner))

    return sides


def require_room(count: int, context: SolveContext) -> None:
    """Raise OutOfReach if even the shortest lists for `count` items do not fit."""
    size = _list_bytes(_inner_items(count - count // 2, context=context))
    if count > 2 * Tuning.one_list_items and not context.fits(size):
        raise OutOfReach(context.shortage("meet in the middle", size))


def _sum_count(count: int) -> float:
    return float(2 ** (count // 2) + 2 ** (count - count // 2))


def _list_bytes(inner_items: int) -> int:
    return (2 * _LIST_BYTES) << inner_items


def _listing_work(count: int, hits: float = 0.0) -> float:
    return float(2 * costs.LIST_ENTRY * 2 ** _inner_items(count - count // 2, hits))


def _inner_items(half: int, hits: float = 0.0, context: SolveContext | None = None) -> int:
    """A long inner list makes long runs. A short one is quickly sorted, for an early hit."""
    if half <= Tuning.one_list_items:
        return half
    outer = min(Tuning.usual_outer_items, half // 3) + int(math.log2(1 + hits)) // 2
    items = min(Tuning.most_inner_items, half - outer)
    items = max(items, half // 2 + min(Tuning.inner_lead, half // 8))
    while context and 2 * items > half + 1 and not context.fits(_list_bytes(items)):
        items -= 1
    return items


def _expected_hits(goal: Instance) -> float:
    """Subsets within the slack of the target, if their sums were spread like a normal variable."""
    items = goal.values.tolist()
    variance = max(1, sum(item * item for item in items) // 4)
    offset = goal.target - sum(items) // 2
    # In bits, with 6 for 2 pi and 0.72 for log2(e) / 2. The caps keep the floats in range.
    peak_chance = math.log2(goal.slack + 1) - math.log2(variance * 6) / 2
    falloff = min(offset * offset // variance, 1000) * 0.72
    return float(2 ** min(60, len(items) + peak_chance - falloff))


def _is_direct(goal: Instance) -> bool:
    count = len(goal.values)
    if count <= Tuning.direct_wide_items:
        return True
    return count <= DIRECT_ITEMS and exact_sum(goal.values) < WORD_LIMIT


def _closest_of_two_lists(goal: Instance, context: SolveContext) -> Indices | None:
    values = holding(goal.values, max(exact_sum(goal.values), abs(goal.target)))
    # With the signs turned, a greater total is better in either sense.
    signed = int(goal.sense) * values
    target = goal.sense * goal.target
    half = len(values) // 2
    lefts = sums_by_mask(signed[:half])
    rights = sums_by_mask(signed[half:])
    context.counts["pair_sums"] += len(lefts) + len(rights)
    ordered = np.sort(lefts)
    rooms = target - np.sort(rights)[::-1]  # What each right sum leaves, ascending.
    rooms = rooms[rooms.searchsorted(ordered[0]) :]
    if not len(rooms):
        return None
    fitting = ordered[ordered.searchsorted(rooms, "right") - 1]
    best = (rooms - fitting).argmin()
    left_mask = int((lefts == fitting[best]).argmax())
    right_mask = int((rights == target - rooms[best]).argmax())
    return bits_of(left_mask | right_mask << half)
