"""Certificate search: a subset within the slack of a bound proves itself, however it was found."""

import itertools
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from gpu_subsetsum.methods.bounds.chvatal_gomory import RoundingCut, candidate_weights, weigh
from gpu_subsetsum.methods.bounds.outliers import Outliers, find_outliers
from gpu_subsetsum.methods.heuristics import cores
from gpu_subsetsum.methods.heuristics.cores import Effort
from gpu_subsetsum.methods.shared import costs
from gpu_subsetsum.methods.shared.binary_splitting import split_counts
from gpu_subsetsum.methods.shared.bundles import Bundles, pair_equal
from gpu_subsetsum.model.context import SolveContext, log
from gpu_subsetsum.model.instance import Incumbent, Instance
from gpu_subsetsum.model.steps import Step, Steps
from gpu_subsetsum.numbers.integers import Indices, exact_sum, fitting_prefix, holding, scattered

Strategy = Callable[[Instance, Effort, SolveContext], Indices | None]

_SAMPLE = 512
_FAVOURED_TURNS = 24
_STRATEGIES: tuple[Strategy, ...] = (
    cores.smallest_few,
    cores.smallest_core,
    cores.scattered_core,
    cores.exchange,
    cores.largest_first,
)


def core_search(incumbent: Incumbent, context: SolveContext) -> Steps:
    """One quick try, then the bounds, then ever larger cores, without end."""
    unbounded = incumbent.instance.unbounded
    if incumbent.favoured is not None:
        yield from _search_favoured(incumbent.favoured, incumbent, context)
    if not unbounded:
        yield from _attempt(cores.smallest_core, incumbent, Effort(0), context)
    weighings: list[RoundingCut] = []
    yield from _tighten_by_weights(incumbent, weighings)
    if unbounded:
        yield from _search_with_copies(incumbent, weighings, context)
    strategies: list[Strategy] = [partial(cores.window_edges, found) for found in weighings]
    strategies += _STRATEGIES
    yield Step(20 * costs.ARRAY_CALL)
    if outliers := find_outliers(incumbent):
        incumbent.tighten(outliers.bound)
        strategies.insert(0, partial(_after_outliers, outliers))
    values = incumbent.instance.values
    sample = values[scattered(len(values), _SAMPLE)].tolist()
    if 2 * len(set(sample)) < len(sample):
        yield Step(len(values) * costs.ITEM_SORT * costs.width_factor(values))
        strategies.insert(0, partial(_in_bundles, pair_equal(values, incumbent.cap)))
    for effort in map(Effort, itertools.count()):
        for strategy in strategies:
            yield from _attempt(strategy, incumbent, effort, context)


def _attempt(
    strategy: Strategy, incumbent: Incumbent, effort: Effort, context: SolveContext
) -> Steps:
    yield Step(effort.work(incumbent.instance))
    if (subset := strategy(incumbent.goal, effort, context)) is not None:
        incumbent.offer(subset)


def _search_favoured(order: Indices, incumbent: Incumbent, context: SolveContext) -> Steps:
    """Among the leading items, from half as many again as the bound needs to four times as many."""
    values = incumbent.instance.values
    needed = fitting_prefix(values[order], incumbent.bound)[0] + 2
    for turn in range(_FAVOURED_TURNS):
        pool = order[: needed * (3 + turn % 6) // 2]
        pool = pool[np.random.default_rng(turn).permutation(len(pool))]
        goal, effort = replace(incumbent.goal, values=values[pool]), Effort(2 + turn // 12 * 2)
        yield Step(effort.work(goal))
        if (subset := cores.scattered_core(goal, effort, context)) is not None:
            incumbent.offer(pool[subset])


def _tighten_by_weights(incumbent: Incumbent, weighings: list[RoundingCut]) -> Steps:
    values = incumbent.instance.values
    step = Step(15 * costs.ARRAY_CALL + len(values) * costs.ITEM_SORT * costs.width_factor(values))
    yield Step(step.work / 4)
    for weights in candidate_weights(values, incumbent.slack):
        yield step
        if weighing := weigh(incumbent, weights):
            weighings.insert(0, weighing)
            if incumbent.sense * weighing.bound < incumbent.sense * incumbent.bound:
                log.info("rounding the items to whole weights tightens the bound")
            incumbent.tighten(weighing.bound)
            _offer_leaders(weighing, incumbent)


def _offer_leaders(weighing: RoundingCut, incumbent: Incumbent) -> None:
    """The subset that the bound describes, less the item that it cuts."""
    order, weights = weighing.order, weighing.weights
    if not incumbent.instance.unbounded:
        incumbent.offer(order[: fitting_prefix(weights[order], weighing.limit)[0]])
    elif copies := weighing.limit // int(weights[order[0]]):
        incumbent.offer(order[:1], np.array([copies], object))


def _after_outliers(
    outliers: Outliers, goal: Instance, effort: Effort, context: SolveContext
) -> Indices | None:
    fixed = outliers.choices[effort.round // 2 % len(outliers.choices) if effort.round % 2 else 0]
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
    incumbent: Incumbent, weighings: list[RoundingCut], context: SolveContext
) -> Steps:
    """Search lots of copies of a few items as if they were bounded items."""
    values = incumbent.instance.values
    for effort in map(Effort, itertools.count()):
        pools = [weighing.order[: effort.core // 2] for weighing in weighings]
        pools.append(scattered(len(values), effort.core, effort.round))
        for pool, strategy in itertools.product(pools, _STRATEGIES[:-1]):
            goal = incumbent.goal
            items = holding(values[pool], goal.target)
            most = (1 << min(40, max(1, effort.core // len(pool)))) - 1
            lots = split_counts(items, np.minimum(goal.target // items + 1, most))
            # Copies of the pool's first item make up all but half of what the lots can hold.
            bulk = max(0, goal.target - exact_sum(lots.values) // 2) // int(items[0])
            goal = replace(goal, values=lots.values, target=goal.target - bulk * int(items[0]))
            yield Step(effort.work(goal))
            if (subset := strategy(goal, effort, context)) is not None:
                copies = np.zeros(len(pool), object)
                used, used_counts = lots.items_of(subset)
                copies[used] = used_counts
                copies[0] += bulk
                incumbent.offer(pool[copies > 0], copies[copies > 0])
