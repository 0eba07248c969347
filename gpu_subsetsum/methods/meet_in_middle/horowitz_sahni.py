"""Meet in the middle between two halves of the items: 2^(n/2 + 1) sums, in little memory."""

import math

import numpy as np

from gpu_subsetsum.methods.meet_in_middle.schroeppel_shamir import SchroeppelShamir, Side, Sides
from gpu_subsetsum.methods.shared import costs
from gpu_subsetsum.methods.shared.subset_lists import any_of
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
DIRECT_ITEMS, _DIRECT_WIDE_ITEMS = 24, 16  # Both halves of so few are listed outright.
_ONE_LIST_ITEMS = 13  # A half of so few needs no outer list.
_MOST_INNER_ITEMS = 22
_PATIENCE = 3  # Times the work that a first hit should take, before none is expected.
_LIST_BYTES = 56  # For each entry of an inner list: both sides, their sorted copies, and scratch.


def _sum_count(count: int) -> float:
    return float(2 ** (count // 2) + 2 ** (count - count // 2))


def _inner_items(half: int, hits: float = 0.0, context: SolveContext | None = None) -> int:
    """A long inner list makes long runs. A short one is quickly sorted, for an early hit."""
    if half <= _ONE_LIST_ITEMS:
        return half
    items = min(_MOST_INNER_ITEMS, half - min(9, half // 3) - int(math.log2(1 + hits)) // 2)
    items = max(items, half // 2 + min(3, half // 8))
    while context and 2 * items > half + 1 and not context.fits(2 * _LIST_BYTES << items):
        items -= 1
    return items


def _listing_work(count: int, hits: float = 0.0) -> float:
    return float(2 * costs.LIST_ENTRY * 2 ** _inner_items(count - count // 2, hits))


def meet_in_middle_work(count: int) -> float:
    if count <= DIRECT_ITEMS:
        return 4 * costs.ARRAY_CALL + _sum_count(count) * costs.LIST_ENTRY
    rounds = 1 + max(0, count - 26) / 3
    crowding = max(1.0, 2 ** (count / 2 - _MOST_INNER_ITEMS - 12))  # Windows with short runs.
    joining = _sum_count(count) * costs.PAIR_SUM * math.sqrt(crowding)
    return rounds * 15 * costs.ARRAY_CALL + _listing_work(count) + joining


def two_halves(count: int, context: SolveContext, hits: float = 0.0) -> Sides:
    def sides(keys: Integers) -> tuple[Side, Side]:
        left, right = (side(keys, np.arange(first, count, 2)) for first in (0, 1))
        return left, right

    def side(keys: Integers, half: Indices) -> Side:
        inner = _inner_items(len(half), hits, context)
        if keys.dtype == object:  # More Python integers could not be sorted in time.
            inner = min(inner, max(16, len(half) - len(half) // 2))
        return Side(any_of(keys, half[inner:]), any_of(keys, half[:inner]))

    return sides


def require_room(count: int, context: SolveContext) -> None:
    size = 2 * _LIST_BYTES << _inner_items(count - count // 2, context=context)
    if count > 2 * _ONE_LIST_ITEMS and not context.fits(size):
        raise OutOfReach(context.shortage("meet in the middle", size))


def _expected_hits(goal: Instance) -> float:
    """Subsets within the slack of the target, if their sums were spread like a normal variable."""
    items = goal.values.tolist()
    variance, off = max(1, sum(item * item for item in items) // 4), goal.target - sum(items) // 2
    density = math.log2(goal.slack + 1) - math.log2(variance * 6) / 2
    return float(2 ** min(60, len(items) + density - min(off * off // variance, 1000) * 0.72))


def meet_in_middle(incumbent: Incumbent, context: SolveContext) -> Steps:
    goal, count = incumbent.goal, len(incumbent.instance.values)
    require_room(count, context)
    work = meet_in_middle_work(count)
    hits = _expected_hits(goal)
    listing = min(work, _listing_work(count, hits) + 5 * costs.ARRAY_CALL)
    hope = min(work, 2 * listing + work / (1 + hits))
    yield Step(listing, hope)
    if _is_direct(goal):
        if (subset := closest_subset(goal, context)) is not None:
            incumbent.offer(subset)
        incumbent.tighten(incumbent.total)
        return
    join = SchroeppelShamir(goal, two_halves(count, context, hits), count, incumbent.total, context)
    for step in join.improving(incumbent, _sum_count(count), work):
        # More than the whole estimate is left if the join has had to turn to wide numbers.
        is_hopeful = 0 <= work - step.remaining < _PATIENCE * hope
        yield Step(step.work, min(hope, step.remaining)) if is_hopeful else step
    if not incumbent.settled:  # The join stops early only at a sum that settles it.
        incumbent.tighten(incumbent.total)


def _is_direct(goal: Instance) -> bool:
    count = len(goal.values)
    return count <= _DIRECT_WIDE_ITEMS or (
        count <= DIRECT_ITEMS and exact_sum(goal.values) < WORD_LIMIT
    )


def closest_subset(goal: Instance, context: SolveContext) -> Indices | None:
    """The best subset, or any within the slack of the target. None if no subset is valid.

    Among wide numbers whose leading bits tie, it may be just a good one.
    """
    count = len(goal.values)
    if not _is_direct(goal):
        return SchroeppelShamir(goal, two_halves(count, context), count, None, context).finished(
            _sum_count(count)
        )
    values = holding(goal.values, max(exact_sum(goal.values), abs(goal.target)))
    signed, half = int(goal.sense) * values, count // 2
    lefts, rights = sums_by_mask(signed[:half]), sums_by_mask(signed[half:])
    ordered, rooms = np.sort(lefts), goal.sense * goal.target - np.sort(rights)[::-1]
    context.counts["pair_sums"] += len(lefts) + len(rights)
    if not len(rooms := rooms[rooms.searchsorted(ordered[0]) :]):
        return None
    fitting = ordered[ordered.searchsorted(rooms, "right") - 1]
    best = (rooms - fitting).argmin()
    right = (rights == goal.sense * goal.target - rooms[best]).argmax()
    return bits_of(int((lefts == fitting[best]).argmax()) | int(right) << half)
