"""Which items a list of intervals needs to be offered, and in what order."""

from collections.abc import Iterator

import numpy as np

from gpu_subsetsum.methods.dp.checkpoints import CheckpointedSweep
from gpu_subsetsum.methods.dp.intervals import Intervals
from gpu_subsetsum.methods.shared import costs
from gpu_subsetsum.methods.shared.bundles import Bundles, pair_equal
from gpu_subsetsum.numbers.integers import (
    Indices,
    Integers,
    holding,
    ranks_within,
    run_sizes,
    scattered,
)

_PROBES = 6
_FIRST_ROUND = 16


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


def useful_first(values: Integers, trail: CheckpointedSweep, cap: int) -> Iterator[int]:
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
    scoring = 3 * items * costs.ITEM_SORT * costs.width_factor(sums.lows)
    return passes * sums.pass_work() > scoring


def _most_novel(
    values: Integers, waiting: Indices, sums: Intervals, cap: int, count: int
) -> Indices:
    """Score items by how far from the known sums they would carry a few interval ends."""
    order = np.argsort(waiting)  # The values ascend, and ordered lookups are much faster.
    items = values[waiting[order]].astype(sums.lows.dtype)
    score = np.zeros(len(items), sums.lows.dtype)
    room = max(1, int(sums.lows.searchsorted(cap - int(items[len(items) // 2]))))
    for number, position in enumerate(np.linspace(room // 2, room - 1, _PROBES).astype(int)):
        points = items + (sums.lows if number % 2 else sums.highs)[np.array([position])]
        score += np.where(points <= cap, sums.distances(points), 0) // _PROBES
    return order[np.argsort(-score, kind="stable")[:count]]
