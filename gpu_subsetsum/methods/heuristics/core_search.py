"""The core search: a subsolver that tries the core heuristics with ever more effort.

A subset within the slack of a bound is proved, however it was found. So the search also tightens
the bound, by Chvatal-Gomory cuts and by outliers, and the structure that those reveal suggests
where to put a core.

Source: Our own; see `cores` for the heuristics.
Problem: Improve the incumbent's subset and bound, for 0/1 or reusable items.
Cost: That of one heuristic in `cores` for each step.
Limits: It never ends by itself, and cannot prove an optimum that lies away from these bounds.
"""

import itertools
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from gpu_subsetsum.methods.bounds.chvatal_gomory import RoundingCut, candidate_weights, rounding_cut
from gpu_subsetsum.methods.bounds.outliers import Outliers, find_outliers
from gpu_subsetsum.methods.heuristics import cores
from gpu_subsetsum.methods.heuristics.cores import Effort
from gpu_subsetsum.methods.shared import costs
from gpu_subsetsum.methods.shared.binary_splitting import split_counts
from gpu_subsetsum.methods.shared.bundles import Bundles, pair_equal
from gpu_subsetsum.methods.shared.wide_numbers import digit_bytes
from gpu_subsetsum.model.context import SolveContext, log
from gpu_subsetsum.model.instance import Incumbent, Instance
from gpu_subsetsum.model.steps import Step, Steps, Work
from gpu_subsetsum.numbers.integers import (
    Indices,
    Integers,
    exact_sum,
    fitting_prefix,
    holding,
    scattered,
)

Strategy = Callable[[Instance, Effort, SolveContext], Indices | None]

_STRATEGIES_WITH_COPIES: tuple[Strategy, ...] = (
    cores.smallest_few,
    cores.smallest_core,
    cores.scattered_core,
    cores.exchange,
)
_STRATEGIES = (*_STRATEGIES_WITH_COPIES, cores.largest_first)


class Tuning:
    """Values that steer the search. None affects whether an answer is valid."""

    # So many items show whether most are repeats, without a sort of them all.
    repeat_sample = 512
    # Pools of favoured items, as multiples of the number that the bound needs. A small pool keeps
    # close to the bound's order, and a large one has more sums.
    favoured_pools = (1.5, 2.0, 2.5, 3.0, 3.5, 4.0)
    # The effort of each pass over those pools. They are few, as all other strategies wait.
    favoured_rounds = (2, 2, 4, 4)
    # More doublings of one reusable item would fill the core with multiples of each other.
    most_doublings = 40


def core_search(incumbent: Incumbent, context: SolveContext) -> Steps:
    """One quick try, then the bounds, then ever larger cores, without end."""
    unbounded = incumbent.instance.unbounded
    if incumbent.favoured is not None:
        yield from _search_favoured(incumbent.favoured, incumbent, context)
    if not unbounded:
        yield from _attempt(cores.smallest_core, incumbent, Effort(0), context)
    cuts = yield from _tighten_by_cuts(incumbent)
    if unbounded:
        yield from _search_with_copies(incumbent, cuts, context)
    else:
        strategies = yield from _strategies_for(incumbent, cuts, context)
        for effort in map(Effort, itertools.count()):
            for strategy in strategies:
                yield from _attempt(strategy, incumbent, effort, context)


def _strategies_for(
    incumbent: Incumbent, cuts: list[RoundingCut], context: SolveContext
) -> Work[list[Strategy]]:
    """Those that use some structure of the input come first. Outliers also tighten the bound."""
    strategies: list[Strategy] = [partial(cores.window_edges, cut) for cut in cuts]
    strategies += _STRATEGIES
    yield Step(20 * costs.ARRAY_CALL)
    if outliers := find_outliers(incumbent):
        incumbent.tighten(outliers.bound)
        strategies.insert(0, partial(_after_outliers, outliers))
    values = incumbent.instance.values
    sample = values[scattered(len(values), Tuning.repeat_sample)].tolist()
    if 2 * len(set(sample)) < len(sample):
        yield Step(len(values) * costs.ITEM_SORT * costs.width_factor(values))
        strategies.insert(0, partial(_in_bundles, pair_equal(values, incumbent.cap, context)))
    return strategies


def _attempt(
    strategy: Strategy, incumbent: Incumbent, effort: Effort, context: SolveContext
) -> Steps:
    yield Step(effort.work(incumbent.instance))
    if (subset := strategy(incumbent.goal, effort, context)) is not None:
        incumbent.offer(subset)


def _search_favoured(order: Indices, incumbent: Incumbent, context: SolveContext) -> Steps:
    """Search among the items that a bound would use first."""
    values = incumbent.instance.values
    fitting, _ = fitting_prefix(values[order], incumbent.bound)
    needed = fitting + 2  # So that even the smallest pool has a choice.
    turns = itertools.product(Tuning.favoured_rounds, Tuning.favoured_pools)
    for seed, (effort_round, multiple) in enumerate(turns):
        pool = order[: int(needed * multiple)]
        pool = pool[np.random.default_rng(seed).permutation(len(pool))]
        goal = replace(incumbent.goal, values=values[pool])
        effort = Effort(effort_round)
        yield Step(effort.work(goal))
        if (subset := cores.scattered_core(goal, effort, context)) is not None:
            incumbent.offer(pool[subset])


def _tighten_by_cuts(incumbent: Incumbent) -> Work[list[RoundingCut]]:
    """Apply the Chvatal-Gomory cuts that can be found. Returns them, the latest first."""
    values = incumbent.instance.values
    step = Step(15 * costs.ARRAY_CALL + len(values) * costs.ITEM_SORT * costs.width_factor(values))
    yield Step(step.work / 4)
    cuts: list[RoundingCut] = []
    for weights in candidate_weights(values, incumbent.slack):
        yield step
        if cut := rounding_cut(incumbent, weights):
            cuts.insert(0, cut)
            if incumbent.sense * cut.bound < incumbent.sense * incumbent.bound:
                log.info("rounding the items to whole weights tightens the bound")
            incumbent.tighten(cut.bound)
            _offer_rounded_relaxation(cut, incumbent)
    return cuts


def _offer_rounded_relaxation(cut: RoundingCut, incumbent: Incumbent) -> None:
    """The solution of the cut's linear relaxation, less its fractional item."""
    order, weights = cut.order, cut.weights
    if not incumbent.instance.unbounded:
        fitting, _ = fitting_prefix(weights[order], cut.limit)
        incumbent.offer(order[:fitting])
    elif copies := cut.limit // int(weights[order[0]]):
        incumbent.offer(order[:1], np.array([copies], object))


def _after_outliers(
    outliers: Outliers, goal: Instance, effort: Effort, context: SolveContext
) -> Indices | None:
    """Fix a choice of outliers: the first in even rounds, and each in turn in odd rounds."""
    choice = (effort.round // 2) % len(outliers.choices) if effort.round % 2 else 0
    fixed = outliers.choices[choice]
    strategy = cores.exchange if effort.round % 3 == 2 else cores.scattered_core
    found = strategy(cores.remainder(goal, fixed, outliers.regular), effort, context)
    return None if found is None else np.concatenate((fixed, outliers.regular[found]))


def _in_bundles(
    bundles: Bundles, goal: Instance, effort: Effort, context: SolveContext
) -> Indices | None:
    """Equal items cancel in a core and add no choice. Bundles of 2, 4, 8, ... of them do."""
    found = cores.smallest_few(replace(goal, values=bundles.values), effort, context)
    return None if found is None else bundles.items_of(found)


def _search_with_copies(
    incumbent: Incumbent, cuts: list[RoundingCut], context: SolveContext
) -> Steps:
    """For reusable items: search among copies of a few of them, without end."""
    count = len(incumbent.instance.values)
    for effort in map(Effort, itertools.count()):
        pools = [cut.order[: effort.core // 2] for cut in cuts]
        pools.append(scattered(count, effort.core, effort.round))
        for pool, strategy in itertools.product(pools, _STRATEGIES_WITH_COPIES):
            yield from _attempt_with_copies(strategy, pool, incumbent, effort, context)


def _attempt_with_copies(
    strategy: Strategy, pool: Indices, incumbent: Incumbent, effort: Effort, context: SolveContext
) -> Steps:
    """Search about a core's worth of 0/1 items, made from the pool by binary splitting."""
    goal = incumbent.goal
    items = holding(goal.values[pool], goal.target)
    doublings = min(Tuning.most_doublings, max(1, effort.core // len(pool)))
    if not context.fits(doublings * digit_bytes(items)):
        yield Step(effort.work(goal))  # The turn still counts, so that a budget runs out.
        return
    split = split_counts(items, _useful_copies(items, goal.target, (1 << doublings) - 1))
    # Copies of the pool's first item make up all but half of what the split items can hold.
    first_item = int(items[0])
    bulk = max(0, goal.target - exact_sum(split.values) // 2) // first_item
    goal = replace(goal, values=split.values, target=goal.target - bulk * first_item)
    yield Step(effort.work(goal))
    if (subset := strategy(goal, effort, context)) is not None:
        copies = np.zeros(len(pool), object)
        used, used_counts = split.items_of(subset)
        copies[used] = used_counts
        copies[0] += bulk
        incumbent.offer(pool[copies > 0], copies[copies > 0])


def _useful_copies(items: Integers, target: int, most: int) -> Integers:
    """For each item, the copies that pass the target, but no more than `most`."""
    if items.dtype != object:
        return np.asarray(np.minimum(target // items + 1, most))
    # Dividing a huge target by every item would take long, and make as many huge quotients.
    copies = [most if target >= item * most else target // item + 1 for item in items.tolist()]
    return np.array(copies, object)
