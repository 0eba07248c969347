"""The interval sweep for bounded items: items x intervals steps, and it never overshoots."""

from collections.abc import Callable, Iterator

import numpy as np

from gpu_subsetsum.methods.shared import costs
from gpu_subsetsum.methods.shared.bundles import Bundles, pair_equal
from gpu_subsetsum.methods.shared.intervals import Intervals
from gpu_subsetsum.methods.shared.trail import Trail
from gpu_subsetsum.model.instance import Incumbent
from gpu_subsetsum.model.run import Run
from gpu_subsetsum.model.steps import Step, Steps
from gpu_subsetsum.numbers.integers import (
    Indices,
    Integers,
    exact_sum,
    holding,
    ranks_within,
    run_sizes,
    scattered,
)

_PROBES = 6
_FIRST_ROUND = 16


def sweep(incumbent: Incumbent, run: Run) -> Steps:
    values, slack = incumbent.instance.values, incumbent.slack
    yield Step(len(values) * 2 * costs.ITEM_SORT * costs.width_factor(values))
    swept = Sweep(values, slack, incumbent.cap, run)
    for step in swept.passes(lambda: incumbent.floor):
        if swept.trail.sums.would_settle(incumbent):
            break
        yield step
    if (end := swept.trail.sums.conclude(incumbent, complete=not swept.left)) is not None:
        with run.stage("recover"):
            incumbent.offer(swept.recover(end))


class Sweep:
    """The sums of some items up to `cap`, made pass by pass. `left` passes are still to come."""

    def __init__(self, values: Integers, slack: int, cap: int, run: Run) -> None:
        self._bundles, self._cap, self._run = undominated(values, slack, cap), cap, run
        # Sums just outside the range of interest vouch for the dominated items' sums inside it.
        self._margin = slack + 1
        self.trail = Trail(slack, cap + self._margin, run)
        self.left = len(self._bundles.values)

    def passes(self, floor: Callable[[], int]) -> Steps:
        """Announce each pass, then make it. Sums that can no longer reach `floor` are dropped."""
        items, trail, margin = self._bundles.values, self.trail, self._margin
        unused, previous = exact_sum(items), 0
        for index in useful_first(items, trail, self._cap):
            yield trail.sums.forecast(previous, self.left, self._cap, self._run)
            item, previous = int(items[index]), len(trail.sums)
            ahead = self.left * trail.sums.pass_seconds()
            trail.add(index, item, floor() - margin - unused, self._cap + margin, ahead)
            unused, self.left = unused - item, self.left - 1
            self._run.fraction = 1 - self.left / len(items)

    def recover(self, end: int) -> Indices:
        return self._bundles.items_of(self.trail.recover(end))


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
        points = items + (sums.lows if number % 2 else sums.highs)[np.array([position])]
        score += np.where(points <= cap, sums.distances(points), 0) // _PROBES
    return order[np.argsort(-score, kind="stable")[:count]]
