"""Ways to deal items into the leaves of a birthday tree, with the target at the leaves' mean."""

import math
import operator
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from gpu_subsetsum.methods.heuristics import cores
from gpu_subsetsum.methods.heuristics.karmarkar_karp import Tied
from gpu_subsetsum.model.instance import Instance, total_of
from gpu_subsetsum.numbers.integers import (
    Indices,
    common_divisor,
    compact,
    exact_sum,
    prefix_sums,
)

MOST_DIFFERENCED = 1 << 14
MOST_DEALT = 1 << 12
_FEWEST_DEALT = 24
_SHRINK = 0.75


@dataclass(frozen=True)
class Core:
    """The items to deal, how many must be taken (None: any number), and the way back."""

    goal: Instance
    picks: int | None
    subset: Callable[[Indices], Indices]


@dataclass(frozen=True)
class Layout:
    """`spread` is log2 of the deviation of a random subset's sum, in units of slack + 1.

    The target lies `offset` such deviations from the mean.
    """

    items: int
    picks: int | None
    spread: float
    offset: float
    core: Callable[[], Core]

    def leaf_bits(self, leaves: int) -> float:
        """log2 of the sums in a leaf."""
        size = self.items / leaves
        if self.picks is None:
            return size
        picks = self.picks / leaves
        ways = math.lgamma(size + 1) - math.lgamma(picks + 1) - math.lgamma(size - picks + 1)
        return ways / math.log(2) if 1 <= picks <= size - 1 else 0.0


def _sizes(most: int) -> Iterator[int]:
    size = min(most, MOST_DEALT)
    while size >= _FEWEST_DEALT:
        yield size
        size = int(size * _SHRINK)


def _layout(
    items: int, picks: int | None, variance: int, off: int, slack: int
) -> Callable[..., Layout]:
    spread = math.log2(max(1, variance)) / 2
    offset = 2 ** min(60, math.log2(1 + abs(off)) - spread)
    return partial(Layout, items, picks, spread - math.log2(slack + 1), offset)


def kinds_for(goal: Instance) -> list[Callable[[Instance], Iterator[Layout]]]:
    values, most = goal.values, int(goal.values.max())
    if common_divisor(np.abs(values[1:] - values[0])) > 4 * (goal.slack + 1):
        return [counted]  # Shared low bits fix the count, which differencing does not control.
    if most < 3 * int(values.min()) or 8 * goal.target < exact_sum(values):
        return [differenced, counted]
    return [differenced]


def differenced(goal: Instance) -> Iterator[Layout]:
    """Ever fewer and smaller items, of which a leaf takes any subset.

    Under a low target the balancing item uses up the large items, which leaves the smallest.
    """
    core = cores.smallest(goal.values, MOST_DIFFERENCED)
    fixed = cores.fixed_around(goal, core)
    tied = Tied.of(cores.remainder(goal, fixed, core))

    def core_of(tied: Tied) -> Core:
        choices, subset = tied.choices()
        return Core(choices, None, lambda flipped: np.concatenate((fixed, core[subset(flipped)])))

    for size in _sizes(len(core)):
        tied = tied.down_to(size)
        # The balancing item's group is the target's distance from the mean. It may be the largest.
        sizes = [value for value, _ in tied.heap[1:]]
        squares = sum(map(operator.mul, sizes, sizes))
        layout = _layout(size, None, squares // 4, tied.heap[0][0] // 2, goal.slack)
        yield layout(cache(partial(core_of, tied)))


def counted(goal: Instance) -> Iterator[Layout]:
    """A leaf takes a set number of items, so what the items have in common drops out.

    That serves a narrow band, shared low bits, and a target that few items reach.
    """
    order = np.argsort(goal.values)
    least = int(goal.values[order[0]])
    rests = goal.values[order] - least
    step = max(1, common_divisor(rests[::-1]))
    rests = compact(rests // step)
    sums, sense = prefix_sums(rests), int(goal.sense)
    natural = round(goal.target * len(order) / exact_sum(goal.values))
    for picks in sorted(
        range(max(4, natural - 200), natural + 200), key=lambda k: abs(k - natural)
    ):
        target, missed = divmod(sense * (goal.target - picks * least), step)
        possible = picks < len(order) and sums[picks] < sense * target < sums[-1] - sums[-1 - picks]
        if possible and missed <= goal.slack:
            rest = Instance(rests, sense * target, goal.sense, (goal.slack - missed) // step)
            yield from _with_count(rest, picks, order)
            return


def _with_count(goal: Instance, picks: int, order: Indices) -> Iterator[Layout]:
    """The values ascend. A core is a run of them whose mean is what each pick must bring."""
    values, sums, mean = goal.values, prefix_sums(goal.values), goal.target // picks
    ends = np.arange(picks, len(values) + 1)
    if mean * len(values) < sums[-1]:
        usable = np.arange(ends[np.abs(sums[ends] // ends - mean).argmin()])
    else:
        count = ends[np.abs((sums[-1] - sums[len(values) - ends]) // ends - mean).argmin()]
        usable = np.arange(len(values) - count, len(values))

    def core_of(dealt: Indices, own: int) -> Core:
        others, count = np.setdiff1d(usable, dealt, assume_unique=True), picks - own
        wanted = goal.target - total_of(values, dealt) * own // len(dealt)
        fixed = _fixed_near(goal, others, count, wanted)
        rest = cores.remainder(goal, fixed, dealt)
        return Core(rest, own, lambda taken: order[np.concatenate((fixed, dealt[taken]))])

    for size in _sizes(len(usable)):
        starts = usable[: len(usable) - size + 1]
        start = starts[np.abs((sums[starts + size] - sums[starts]) // size - mean).argmin()]
        dealt, own = np.arange(start, start + size), max(size // 2, picks - len(usable) + size)
        own = min(own, picks)
        width = int(values[dealt[-1]] - values[dealt[0]])
        variance = width * width * own * (size - own) // (12 * size)
        yield _layout(size, own, variance, 0, goal.slack)(cache(partial(core_of, dealt, own)))


def _fixed_near(goal: Instance, ascending: Indices, count: int, wanted: int) -> Indices:
    """So many items with a sum near `wanted`: the best run of neighbours, then the best swap."""
    sums = prefix_sums(goal.values[ascending])
    misses = sums[count:] - sums[: len(sums) - count] - wanted
    start = int(np.abs(misses).argmin())
    inside, outside = (
        ascending[start : start + count],
        np.delete(ascending, np.s_[start : start + count]),
    )
    if not len(inside) or not len(outside):
        return inside
    wishes = goal.values[inside] - misses[start]
    nearest = np.minimum(goal.values[outside].searchsorted(wishes), len(outside) - 1)
    swapped = np.abs(goal.values[outside[nearest]] - wishes)
    if swapped[best := int(swapped.argmin())] >= abs(misses[start]):
        return inside
    return np.append(np.delete(inside, best), outside[nearest[best]])
