"""Meet in the middle by count: the sums of k/2 items against the sums of k/2 others.

Counts are tried in rising order. That is a proof if few items fit, and a search otherwise.
"""

import math

import numpy as np

from gpu_subsetsum.methods.meet_in_middle.schroeppel_shamir import SchroeppelShamir, Side, Sides
from gpu_subsetsum.methods.shared import costs
from gpu_subsetsum.methods.shared.subset_lists import so_many_of
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.model.instance import Incumbent, Instance
from gpu_subsetsum.model.steps import Step, Steps
from gpu_subsetsum.numbers.integers import Indices, Integers, as_float, prefix_sums

MOST_PICKS = 16
_LONGEST_LIST = 1 << 23  # A longer sort could not be stopped in time.
_FEW_SUMS = 1 << 12
_LIST_BYTES = 64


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
    longest = _longest_list(items, picks)
    if sum_count(items, picks) > max(_FEW_SUMS, 2 ** min(items / 2 + 1, 99)):
        return math.inf
    if picks > MOST_PICKS or longest > _LONGEST_LIST or not context.fits(longest * _LIST_BYTES):
        return math.inf
    return listing_work(items, picks) + sum_count(items, picks) * costs.PAIR_SUM


def picks_of(group: Indices, picks: int) -> Sides:
    """Both sides draw on the whole group, so a pair of sums may use an item twice."""

    def side(keys: Integers, count: int) -> Side:
        first = int(count > 1)
        return Side(so_many_of(keys, group, first), so_many_of(keys, group, count - first), True)

    def sides(keys: Integers) -> tuple[Side, Side]:
        left = side(keys, picks // 2)
        return left, side(keys, picks - picks // 2) if picks % 2 else left

    return sides


def join_by_count(
    goal: Instance, group: Indices, picks: int, total: int | None, context: SolveContext
) -> SchroeppelShamir:
    """The left side takes the lesser half of the picks, and so at most their share of the sum."""
    return SchroeppelShamir(
        goal, picks_of(group, picks), picks, total, context, (picks // 2, picks)
    )


def meet_by_cardinality(incumbent: Incumbent, context: SolveContext) -> Steps:
    values = incumbent.instance.values
    yield Step(5 * costs.ARRAY_CALL + len(values) * costs.ITEM_SORT * costs.width_factor(values))
    if incumbent.floor > MOST_PICKS * int(values.max()):
        return
    order = np.argsort(values)
    ordered = values[order]
    sums = prefix_sums(ordered)

    def candidates(picks: int) -> Indices:
        """The items that a better subset of so many can hold."""
        least, most = int(sums[picks - 1]), int(sums[-1] - sums[-picks])
        start = ordered.searchsorted(max(0, min(incumbent.floor - most, int(ordered[-1]) + 1)))
        stop = ordered.searchsorted(min(incumbent.cap - least, int(ordered[-1])), "right")
        return order[start:stop] if stop - start >= picks else order[:0]

    fitting = int(sums.searchsorted(min(incumbent.cap, int(sums[-1])), "right")) - 1
    counts = [k for k in range(1, min(fitting, MOST_PICKS + 1) + 1) if len(candidates(k))]
    work = [picks_work(len(candidates(k)), k, context) for k in counts]
    unseen = math.inf if fitting > MOST_PICKS else 0.0
    for number, picks in enumerate(counts):
        if work[number] == math.inf:
            return
        remaining = sum(work[number:]) + unseen
        yield Step(listing_work(len(candidates(picks)), picks), remaining)
        if len(group := candidates(picks)):
            join = join_by_count(incumbent.goal, group, picks, incumbent.total, context)
            yield from join.improving(incumbent, sum_count(len(group), picks), remaining)
    if not unseen and not incumbent.settled:
        incumbent.tighten(incumbent.total)
