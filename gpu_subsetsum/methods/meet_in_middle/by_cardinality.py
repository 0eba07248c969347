"""Meet in the middle by cardinality: the sums of k/2 items against the sums of k/2 others.

Cardinalities k are tried in rising order. That is a proof if only few items fit under the cap, and
a heuristic otherwise. Each side pairs one item with a list of the subsets of the other k/2 - 1.

Source: Folklore, as the usual algorithm for k-SUM.
Problem: Subset Sum in either sense, where the best subset has few items.
Cost: About O(n^ceil(k/2)) time and O(n + n^(ceil(k/2) - 1)) memory.
Limits: Up to MOST_PICKS items in a subset. Raises OutOfReach if most pairs use an item twice.
"""

import math

import numpy as np

from gpu_subsetsum.methods.meet_in_middle.schroeppel_shamir import SchroeppelShamir
from gpu_subsetsum.methods.meet_in_middle.sides import Side, Sides
from gpu_subsetsum.methods.shared import costs
from gpu_subsetsum.methods.shared.subset_lists import so_many_of
from gpu_subsetsum.methods.shared.wide_numbers import require_wide_room
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.model.instance import Incumbent, Instance
from gpu_subsetsum.model.steps import Step, Steps
from gpu_subsetsum.numbers.integers import Indices, Integers, as_float, prefix_sums

MOST_PICKS = 16  # The greatest cardinality that is tried.
_LIST_BYTES = 64  # For each entry of the longest list: both sides, sorted copies, and scratch.


class Tuning:
    """Values that steer the search. None affects whether an answer is valid."""

    # A longer sort could not be stopped in time.
    longest_list = 1 << 23
    # So few sums are cheap, even where two halves of the items would make fewer.
    few_sums = 1 << 12


def _longest_list(items: int, picks: int) -> int:
    return max(items, math.comb(items, max(0, picks - picks // 2 - 1)))


def sum_count(items: int, picks: int) -> float:
    """A side makes a subset once for each of its items, and about half of the sums are in range."""
    sides = (picks // 2, picks - picks // 2)
    return as_float(sum(items * math.comb(items, side - 1) for side in sides if side)) / 2


def listing_work(items: int, picks: int) -> float:
    return 30 * costs.ARRAY_CALL + as_float(_longest_list(items, picks)) * 3 * costs.LIST_ENTRY


def picks_work(items: int, picks: int, context: SolveContext) -> float:
    """Endless if the lists are out of reach, or if two halves of the items make fewer sums."""
    if picks > MOST_PICKS:  # This comes first: a binomial of many picks is slow to compute.
        return math.inf
    sums_of_halves = 2 ** min(items / 2 + 1, 99)  # The cap keeps the power within a float.
    if sum_count(items, picks) > max(Tuning.few_sums, sums_of_halves):
        return math.inf
    longest = _longest_list(items, picks)
    if longest > Tuning.longest_list or not context.fits(longest * _LIST_BYTES):
        return math.inf
    return listing_work(items, picks) + sum_count(items, picks) * costs.PAIR_SUM


def picks_of(group: Indices, picks: int, context: SolveContext | None = None) -> Sides:
    """Both sides draw on the whole group, so a pair of sums may use an item twice.

    With a `context`, lists of Python integers are held to its memory limit.
    """

    def side(keys: Integers, count: int) -> Side:
        outer_picks = 1 if count > 1 else 0
        outer = so_many_of(keys, group, outer_picks)
        inner = so_many_of(keys, group, count - outer_picks)
        return Side(outer, inner, overlapping=True)

    def sides(keys: Integers) -> tuple[Side, Side]:
        if context and keys.dtype == object:
            require_wide_room(keys, 2 * _longest_list(len(group), picks), context)
        left = side(keys, picks // 2)
        if picks % 2 == 0:
            return left, left
        return left, side(keys, picks - picks // 2)

    return sides


def _join_by_cardinality(
    goal: Instance, group: Indices, picks: int, total: int | None, context: SolveContext
) -> SchroeppelShamir:
    """The left side takes the lesser half of the picks, and so at most their share of the sum."""
    sides = picks_of(group, picks, context)
    return SchroeppelShamir(goal, sides, picks, total, context, left_share=(picks // 2, picks))


def meet_by_cardinality(incumbent: Incumbent, context: SolveContext) -> Steps:
    values = incumbent.instance.values
    yield Step(5 * costs.ARRAY_CALL + len(values) * costs.ITEM_SORT * costs.width_factor(values))
    if incumbent.floor > MOST_PICKS * int(values.max()):
        return
    order = np.argsort(values)
    context.check()
    ordered = values[order]
    sums = prefix_sums(ordered)

    def candidates(picks: int) -> Indices:
        """The items that a better subset of so many can hold."""
        # The least and the most that the other items of such a subset add.
        least = int(sums[picks - 1])
        most = int(sums[-1] - sums[-picks])
        largest = int(ordered[-1])  # Searching for no more keeps the search within the dtype.
        start = ordered.searchsorted(max(0, min(incumbent.floor - most, largest + 1)))
        stop = ordered.searchsorted(min(incumbent.cap - least, largest), "right")
        return order[start:stop] if stop - start >= picks else order[:0]

    fitting = int(sums.searchsorted(min(incumbent.cap, int(sums[-1])), "right")) - 1
    up_to = min(fitting, MOST_PICKS + 1)
    cardinalities = [picks for picks in range(1, up_to + 1) if len(candidates(picks))]
    work = [picks_work(len(candidates(picks)), picks, context) for picks in cardinalities]
    is_proof = fitting <= MOST_PICKS
    for number, picks in enumerate(cardinalities):
        if work[number] == math.inf:
            return
        remaining = sum(work[number:]) if is_proof else math.inf
        yield Step(listing_work(len(candidates(picks)), picks), remaining)
        group = candidates(picks)  # The incumbent may have improved meanwhile.
        if len(group):
            join = _join_by_cardinality(incumbent.goal, group, picks, incumbent.total, context)
            yield from join.improving(incumbent, sum_count(len(group), picks), remaining)
    if is_proof and not incumbent.settled:
        incumbent.tighten(incumbent.total)
