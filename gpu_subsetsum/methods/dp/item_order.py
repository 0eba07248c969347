"""Which items the dynamic program over intervals needs, and in what order.

Items that others dominate are dropped. The rest go in rounds, each of which starts with the items
that would add most to the sums, so that the gaps between intervals close early.

Source: The dominance rule is from Kellerer, Mansini, Pferschy and Speranza, JCSS, 2003. The order
    is our own.
Problem: Shrink and order the items without changing the intervals up to a cap.
Cost: O(n log n) time to drop items, and as much for each of O(log n) rounds. O(n) memory.
Limits: The order is a heuristic. It changes the work, and never the intervals at the end.
"""

from collections.abc import Iterator

import numpy as np

from gpu_subsetsum.methods.dp.checkpoints import CheckpointedSweep
from gpu_subsetsum.methods.dp.intervals import Intervals
from gpu_subsetsum.methods.shared import costs
from gpu_subsetsum.methods.shared.bundles import Bundles, pair_equal
from gpu_subsetsum.methods.shared.wide_numbers import ascending_order
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.numbers.integers import (
    Indices,
    Integers,
    holding,
    ranks_within,
    run_sizes,
    scattered,
)


class Tuning:
    """Values that steer the search. None affects whether an answer is valid."""

    # Interval ends at which an item is scored. Each takes a search for every waiting item.
    probes = 6
    # Scoring costs about so many sorts of the items, which the round's passes must repay.
    sorts_per_scoring = 3
    # Items in the first round. Rounds grow by half, so that there are few scorings.
    first_round = 16


def undominated(values: Integers, slack: int, cap: int, context: SolveContext) -> Bundles:
    """Bundles of fewer items that give the same intervals up to `cap`.

    Of items within `slack + 1` of each other at most k fit. Any j <= k of them sum to a point on
    the way from the j smallest to the j largest, which single swaps walk in short steps. So the k
    smallest and the k largest do for all.
    """
    values = holding(values, cap)
    order = ascending_order(values, context)
    ordered = values[order]
    sizes = run_sizes(ordered // (slack + 1))
    rank = ranks_within(sizes)
    fitting = cap // ordered[np.arange(len(ordered)) - rank]
    among_smallest = rank < fitting
    among_largest = np.repeat(sizes, sizes) - rank <= fitting
    kept = order[among_smallest | among_largest]
    paired = pair_equal(values[kept], cap + slack + 1, context)
    owner = np.full(len(values), -1)
    owner[kept] = paired.owner
    return Bundles(paired.values, owner)


def useful_first(values: Integers, sweep: CheckpointedSweep, cap: int) -> Iterator[int]:
    """Every position once. Half of each round are the items that would add most to the sums."""
    waiting = scattered(len(values), len(values))
    size = Tuning.first_round
    while len(waiting):
        if size < len(waiting) and _worth_scoring(size, sweep.sums, len(waiting)):
            best = _most_novel(values, waiting, sweep, cap, size // 2)
            yield from waiting[best].tolist()
            waiting = np.delete(waiting, best)
        yield from waiting[: size // 2].tolist()
        waiting = waiting[size // 2 :]
        size += size // 2


def _worth_scoring(passes: int, sums: Intervals, items: int) -> bool:
    scoring = Tuning.sorts_per_scoring * items * costs.ITEM_SORT * costs.width_factor(sums.lows)
    return passes * sums.pass_work() > scoring


def _most_novel(
    values: Integers, waiting: Indices, sweep: CheckpointedSweep, cap: int, count: int
) -> Indices:
    """Score items by how far from the known sums they would carry a few interval ends."""
    sums = sweep.sums
    order = np.argsort(waiting)  # The values ascend, and ordered lookups are much faster.
    items = values[waiting[order]].astype(sums.lows.dtype)
    score = np.zeros(len(items), sums.lows.dtype)
    # The probes lie in the upper half of the intervals that leave room for the median item.
    median = int(items[len(items) // 2])
    room = max(1, int(sums.lows.searchsorted(cap - median)))
    positions = np.linspace(room // 2, room - 1, Tuning.probes).astype(int)
    if sums.is_on_device:  # Each question to a device is a wait, so all probes go at once.
        ends = np.concatenate((sums.highs[positions[::2]], sums.lows[positions[1::2]]))
        score += _novelty(sums, items + ends[:, None], cap).sum(axis=0)
    else:
        for number, position in enumerate(positions):
            sweep.context.check()
            ends = sums.lows if number % 2 else sums.highs
            score += _novelty(sums, items + ends[np.array([position])], cap)
    return order[np.argsort(-score, kind="stable")[:count]]


def _novelty(sums: Intervals, points: Integers, cap: int) -> Integers:
    """What each point adds to its item's score."""
    return np.where(points <= cap, sums.distances(points), 0) // Tuning.probes
