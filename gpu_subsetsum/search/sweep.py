"""The interval sweep for bounded items: items x intervals steps, and it never overshoots."""

import math
from collections.abc import Iterator

import numpy as np

from gpu_subsetsum.backends import costs
from gpu_subsetsum.bundles import Bundles, pair_equal
from gpu_subsetsum.instance import Incumbent
from gpu_subsetsum.integers import (
    Indices,
    Integers,
    exact_sum,
    holding,
    ranks_within,
    run_sizes,
    scattered,
)
from gpu_subsetsum.limits import Run
from gpu_subsetsum.race import Step, Steps
from gpu_subsetsum.search.intervals import Intervals
from gpu_subsetsum.search.trail import Trail

_PROBES = 6
_FIRST_ROUND = 16


def sweep(incumbent: Incumbent, run: Run) -> Steps:
    values, slack = incumbent.instance.values, incumbent.slack
    yield Step(len(values) * 2 * costs.ITEM_SORT * costs.width_factor(values))
    bundles = undominated(values, slack, incumbent.cap)
    # Sums just outside the range of interest vouch for the dominated items' sums inside it.
    margin = slack + 1
    trail = Trail(slack, incumbent.cap + margin, run)
    unused, left, previous = exact_sum(bundles.values), len(bundles.values), 0
    for index in useful_first(bundles.values, trail, incumbent.cap):
        yield forecast(trail.sums, previous, left, incumbent.cap, run)
        item, previous = int(bundles.values[index]), len(trail.sums)
        trail.add(index, item, incumbent.floor - margin - unused, incumbent.cap + margin)
        unused, left = unused - item, left - 1
        run.fraction = 1 - left / len(bundles.values)
        if trail.sums.would_settle(incumbent):
            break
    if (end := trail.sums.conclude(incumbent, complete=not left)) is not None:
        with run.stage("recover"):
            incumbent.offer(bundles.items_of(trail.recover(end)))


def forecast(sums: Intervals, previous: int, passes: int, cap: int, run: Run) -> Step:
    """The next pass, and the rest. A list that still doubles is taken to grow as far as it can."""
    growth = len(sums) / previous if previous else 2.0
    doublings = math.log2(max(1.0, growth)) * (passes if growth > 1.5 else min(passes, 4))
    length = min(len(sums) * 2 ** min(doublings, 300), sums.longest(cap))
    # A growing list is written to fresh memory, and its merges defeat the branch predictor.
    seconds = sums.pass_seconds() * (4 if growth > 1.5 else 1)
    if not sums.can_grow_to(length, run):
        return Step(seconds)
    return Step(seconds, passes * sums.pass_seconds(length))


def undominated(values: Integers, slack: int, cap: int) -> Bundles:
    """Bundles of fewer items that give the same intervals up to `cap`.

    Of items within `slack + 1` of each other at most k fit. Any j <= k of them sum to a point on
    the way from the j smallest to the j largest, which single swaps walk in short steps. So the k
    smallest and the k largest do for all (Kellerer, Mansini, Pferschy and Speranza).
    """
    values = holding(values, cap)
    order = np.argsort(values)
    ordered = values[order]
    sizes = run_sizes(ordered // (slack + 1))
    rank = ranks_within(sizes)
    fitting = cap // ordered[np.arange(len(ordered)) - rank]
    kept = order[(rank < fitting) | (np.repeat(sizes, sizes) - rank <= fitting)]
    paired = pair_equal(values[kept], cap + slack + 1)
    owner = np.full(len(values), -1)
    owner[kept] = paired.owner
    return Bundles(paired.values, owner)


def useful_first(values: Integers, trail: Trail, cap: int) -> Iterator[int]:
    """Every position once. Half of each round are the items that would add most to the sums."""
    waiting = scattered(len(values), len(values))
    size = _FIRST_ROUND
    while len(waiting):
        if size < len(waiting) and _worth_scoring(size, trail.sums, len(waiting)):
            best = _most_novel(values, waiting, trail.sums, cap, size // 2)
            yield from waiting[best].tolist()
            waiting = np.delete(waiting, best)
        yield from waiting[: size // 2].tolist()
        waiting, size = waiting[size // 2 :], size + size // 2


def _worth_scoring(passes: int, sums: Intervals, items: int) -> bool:
    return passes * sums.pass_seconds() > items * costs.ITEM_SORT * 3


def _most_novel(
    values: Integers, waiting: Indices, sums: Intervals, cap: int, count: int
) -> Indices:
    """Score items by how far from the known sums they would carry a few interval ends."""
    order = np.argsort(waiting)  # The values ascend, and ordered lookups are much faster.
    items = values[waiting[order]].astype(sums.lows.dtype)
    score = np.zeros(len(items), sums.lows.dtype)
    room = max(1, int(sums.lows.searchsorted(cap - int(items[len(items) // 2]))))
    for number, position in enumerate(np.linspace(room // 2, room - 1, _PROBES).astype(int)):
        points = items + (sums.lows if number % 2 else sums.highs)[position : position + 1]
        score += np.where(points <= cap, sums.distances(points), 0) // _PROBES
    return order[np.argsort(-score, kind="stable")[:count]]
