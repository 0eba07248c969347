"""Choose the items for the leaves of a k-tree, so that the target lies at the mean of their sums.

There are two kinds of layout. A differenced one shrinks the items by Karmarkar-Karp, and lets a
leaf take any subset. One with a fixed cardinality takes a run of similar items, and lets a leaf
take a set number of them. Each kind is offered at ever smaller sizes, for `sizing` to choose from.

Source: Our own.
Problem: Fix most items, and describe the spread of the subset sums of the others.
Cost: O(n log n) time and O(n) memory for each layout.
Limits: A layout leaves out most subsets, and its spread assumes that the items look random.
"""

import math
import operator
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from gpu_subsetsum.methods.heuristics import cores
from gpu_subsetsum.methods.heuristics.karmarkar_karp import Differencing
from gpu_subsetsum.methods.shared.wide_numbers import ascending_order
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.model.instance import Instance, total_of
from gpu_subsetsum.numbers.integers import (
    Indices,
    Integers,
    common_divisor,
    compact,
    exact_sum,
    holding,
    prefix_sums,
)


class Tuning:
    """Values that steer the search. None affects whether an answer is valid."""

    # Differencing runs in Python, and each doubling of its items gains only a few bits.
    most_differenced = 1 << 14
    # This already fills hundreds of leaves.
    most_leaf_items = 1 << 12
    # Fewer items are a small job for meet in the middle.
    fewest_leaf_items = 24
    # From one size to the next. A leaf's sums are exponential in it, so the steps are small.
    shrink = 0.75
    # Items that differ by multiples of more than so many slacks decide a subset's cardinality.
    deciding_step = 4
    # Where all items are within this ratio, a fixed cardinality narrows the sums.
    band_ratio = 3
    # A target below the total divided by this takes few items, which a fixed cardinality suits.
    low_target_divisor = 8
    # A tree has at least four leaves, and each must take an item.
    fewest_picks = 4
    # Cardinalities further than this from the likeliest have too few subsets near the target.
    picks_radius = 200
    # A variance needs only the leading bits, and squares of much wider numbers are slow.
    variance_bits = 512


_MOST_LOG_OFFSET = 60  # Far past any usable offset, and its square is still a float.


@dataclass(frozen=True)
class Core:
    """The items for the leaves, how many must be taken (None: any number), and the way back."""

    goal: Instance
    picks: int | None
    subset: Callable[[Indices], Indices]


@dataclass(frozen=True)
class Layout:
    """What sizing needs to know of a core, which is built only when `core` is called."""

    items: int
    picks: int | None
    spread: float  # log2 of the deviation of a random subset's sum, in units of slack + 1.
    offset: float  # The target lies so many deviations from the mean.
    bits: int  # The width of the largest item, in units of slack + 1.
    core: Callable[[], Core]

    def leaf_bits(self, leaves: int) -> float:
        """log2 of the number of sums in a leaf."""
        size = self.items / leaves
        if self.picks is None:
            return size
        picks = self.picks / leaves
        if not 1 <= picks <= size - 1:
            return 0.0
        log_ways = math.lgamma(size + 1) - math.lgamma(picks + 1) - math.lgamma(size - picks + 1)
        return log_ways / math.log(2)


Kind = Callable[[Instance, SolveContext], Iterator[Layout]]


def kinds_for(goal: Instance) -> list[Kind]:
    """The kinds of layout that may suit these items."""
    values = goal.values
    if common_divisor(np.abs(values[1:] - values[0])) > Tuning.deciding_step * (goal.slack + 1):
        # Shared low bits fix the cardinality, which differencing does not control.
        return [with_fixed_cardinality]
    is_band = int(values.max()) < Tuning.band_ratio * int(values.min())
    if is_band or Tuning.low_target_divisor * goal.target < exact_sum(values):
        return [differenced, with_fixed_cardinality]
    return [differenced]


def differenced(goal: Instance, context: SolveContext) -> Iterator[Layout]:
    """Ever fewer and smaller items, of which a leaf takes any subset.

    Under a low target the balancing item uses up the large items, which leaves the smallest.
    """
    core = cores.smallest(goal.values, Tuning.most_differenced, context)
    fixed = cores.fixed_around(goal, core, context)
    groups = Differencing.of(cores.remainder(goal, fixed, core))

    def core_of(groups: Differencing) -> Core:
        choices, subset = groups.choices()
        return Core(choices, None, lambda flipped: np.concatenate((fixed, core[subset(flipped)])))

    for size in _sizes(len(core)):
        groups = groups.down_to(size, context)
        # The balancing item's group is the target's distance from the mean. It may be the largest.
        largest, *others = (negated for negated, _ in groups.heap)
        log_deviation = _log_deviation(others)
        log_offset = math.log2(1 + abs(largest // 2)) - log_deviation
        yield Layout(
            items=size,
            picks=None,
            spread=log_deviation - math.log2(goal.slack + 1),
            offset=2 ** min(_MOST_LOG_OFFSET, log_offset),
            bits=largest.bit_length() - goal.slack.bit_length(),
            core=cache(partial(core_of, groups)),
        )


def with_fixed_cardinality(goal: Instance, context: SolveContext) -> Iterator[Layout]:
    """A leaf takes a set number of items, so what the items have in common drops out.

    That serves a narrow band, shared low bits, and a target that few items reach.
    """
    total = exact_sum(goal.values)
    if goal.target > total:
        return
    # Write each item as least + step * rest.
    order = ascending_order(goal.values, context)
    least = int(goal.values[order[0]])
    rests = goal.values[order] - least
    context.check()
    step = max(1, common_divisor(rests[::-1]))
    rests = compact(rests // step)
    context.check()
    sums = prefix_sums(rests)

    sense = int(goal.sense)
    likeliest = round(goal.target * len(order) / total)
    fewest = max(Tuning.fewest_picks, likeliest - Tuning.picks_radius)
    cardinalities = range(fewest, min(len(order), likeliest + Tuning.picks_radius))
    for picks in sorted(cardinalities, key=lambda picks: abs(picks - likeliest)):
        context.check()
        # Round the target of the rests toward its valid side, which uses up some of the slack.
        signed_target, lost = divmod(sense * (goal.target - picks * least), step)
        target = sense * signed_target
        lightest = int(sums[picks])
        heaviest = int(sums[-1] - sums[-1 - picks])
        if lightest < target < heaviest and lost <= goal.slack:
            rest_goal = Instance(rests, target, goal.sense, (goal.slack - lost) // step)
            yield from _runs_with_picks(rest_goal, picks, order)
            return


def _sizes(available: int) -> Iterator[int]:
    size = min(available, Tuning.most_leaf_items)
    while size >= Tuning.fewest_leaf_items:
        yield size
        size = int(size * Tuning.shrink)


def _log_deviation(numbers: list[int]) -> float:
    """log2 of the standard deviation of a random subset's sum. All numbers are at most zero."""
    shift = max(0, min(numbers).bit_length() - Tuning.variance_bits)
    if shift:
        numbers = [number >> shift for number in numbers]
    variance = sum(map(operator.mul, numbers, numbers)) // 4
    return math.log2(max(1, variance)) / 2 + shift


def _runs_with_picks(goal: Instance, picks: int, order: Indices) -> Iterator[Layout]:
    """The values ascend. A core is a run of them whose mean is what each pick must bring."""
    values = goal.values
    sums = prefix_sums(values)
    mean = goal.target // picks
    usable = _prefix_or_suffix_near(sums, mean, picks)

    def core_of(run: Indices, run_picks: int) -> Core:
        others = np.setdiff1d(usable, run, assume_unique=True)
        wanted = goal.target - total_of(values, run) * run_picks // len(run)
        fixed = _fixed_near(values, others, picks - run_picks, wanted)
        rest = cores.remainder(goal, fixed, run)
        return Core(rest, run_picks, lambda taken: order[np.concatenate((fixed, run[taken]))])

    for size in _sizes(len(usable)):
        starts = usable[: len(usable) - size + 1]
        means = (sums[starts + size] - sums[starts]) // size
        start = starts[np.abs(means - mean).argmin()]
        run = np.arange(start, start + size)
        # Half of the run has the most subsets, but the other items must be able to supply the rest.
        run_picks = min(picks, max(size // 2, picks - (len(usable) - size)))
        # As if the items were spread evenly over the run's width.
        largest = int(values[run[-1]])
        width = largest - int(values[run[0]])
        variance = width * width * run_picks * (size - run_picks) // (12 * size)
        log_deviation = math.log2(max(1, variance)) / 2
        yield Layout(
            items=size,
            picks=run_picks,
            spread=log_deviation - math.log2(goal.slack + 1),
            offset=2**-log_deviation,  # The fixed items are meant to leave a miss of one unit.
            bits=largest.bit_length() - goal.slack.bit_length(),
            core=cache(partial(core_of, run, run_picks)),
        )


def _prefix_or_suffix_near(sums: Integers, mean: int, fewest: int) -> Indices:
    """Of ascending items with these prefix sums, the first or last ones that average `mean`."""
    count = len(sums) - 1
    lengths = np.arange(fewest, count + 1)
    if mean * count < sums[-1]:
        means = sums[lengths] // lengths
        return np.arange(lengths[np.abs(means - mean).argmin()])
    means = (sums[-1] - sums[count - lengths]) // lengths
    return np.arange(count - lengths[np.abs(means - mean).argmin()], count)


def _fixed_near(values: Integers, ascending: Indices, count: int, wanted: int) -> Indices:
    """So many items with a sum near `wanted`: the best run of neighbours, then the best swap."""
    sums = holding(prefix_sums(values[ascending]), abs(wanted))
    misses = sums[count:] - sums[: len(sums) - count] - wanted
    start = int(np.abs(misses).argmin())
    miss = int(misses[start])
    inside = ascending[start : start + count]
    outside = np.delete(ascending, np.s_[start : start + count])
    if not len(inside) or not len(outside):
        return inside
    ideal_swaps = holding(values[inside], abs(miss)) - miss
    nearest = np.minimum(values[outside].searchsorted(ideal_swaps), len(outside) - 1)
    misses_after_swap = np.abs(values[outside[nearest]] - ideal_swaps)
    best = int(misses_after_swap.argmin())
    if misses_after_swap[best] >= abs(miss):
        return inside
    return np.append(np.delete(inside, best), outside[nearest[best]])
