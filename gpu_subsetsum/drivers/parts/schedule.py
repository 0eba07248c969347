"""Three or more parts: the cheap first divisions, and then a portfolio that closes the gap."""

import math
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from gpu_subsetsum.drivers.parts.pairs import rebalance
from gpu_subsetsum.methods.packing import starts, windows
from gpu_subsetsum.methods.packing.division import Division
from gpu_subsetsum.methods.packing.pigeonholes import pigeonhole_bound
from gpu_subsetsum.methods.packing.weakening import close_gap
from gpu_subsetsum.methods.shared import costs
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.model.instance import Sense
from gpu_subsetsum.model.multiset import Aim, Multiset
from gpu_subsetsum.model.steps import Step, Steps, Task, in_strides
from gpu_subsetsum.numbers.integers import WORD_LIMIT, Integers, common_divisor, compact
from gpu_subsetsum.planning.portfolio import Portfolio, Subsolver
from gpu_subsetsum.planning.solver import Solve


class Tuning:
    """Values that steer the schedule. None affects whether a division or its bound is valid."""

    # Without a time limit, the best split comes back after this much work.
    patience = 7.0
    # A turn is long enough for one search to settle an easy input before the next starts.
    turn_work = 0.15
    # With so many items in each part, a few swaps finish any rough division.
    fine_items = 32
    # Those swaps get this much: a fixed part, some for each part, and a ceiling.
    swap_work, swap_work_for_each_part, most_swap_work = 0.002, 0.0006, 0.6
    # The two-way solves of the first rebalancing get this much, and each later one four times more.
    first_effort = 0.01
    # So many rounds fit the patience, and so many outlast any time limit.
    rounds, rounds_until_a_limit = 3, 12
    # So few items are covered before rebalancing would have helped.
    quickly_proved_items = 28
    # A neighbourhood of so many items is solved exactly within its budget.
    neighbourhood_items, neighbourhood_work = 26, 0.04
    # The heaviest and the lightest part each join a neighbourhood with this chance. To leave them
    # out now and then reshapes the others, which opens new ways.
    chance_of_ends = 0.7


def divide(
    values: Integers, parts: int, equal_sizes: bool, eps: Fraction, context: SolveContext
) -> Division:
    """Settled, or else the best that the limits allowed. Its bound holds either way."""
    division = Division(values, starts.cut(values, parts, equal_sizes), equal_sizes, "cutting")
    division.tighten(int(values.max(initial=0)))
    division.slack = math.floor(eps * division.bound)
    shift = division.total.bit_length() - WORD_LIMIT.bit_length() + 2
    if shift > 0 and len(values) << shift <= division.slack // 4:
        # Without their last bits the items give a true bound, and a part loses under a unit each.
        narrow = divide(compact(division.values >> shift), parts, equal_sizes, eps * 3 / 4, context)
        division.tighten(narrow.bound << shift)
        division.offer_whole(narrow.groups, narrow.method)
    else:
        Task(_improve(division, eps, context), context).run()
    return division


def _improve(division: Division, eps: Fraction, context: SolveContext) -> Steps:
    if divisor := common_divisor(division.values, context.check):
        division.tighten(-(-division.bound // divisor) * divisor)
    yield from _start(division, context)
    division.slack = math.floor(eps * division.bound)

    def on(search: Callable[[Division, SolveContext], Steps]) -> Callable[[], Steps]:
        return lambda: in_strides(search(division, context), lambda: division.settled, context)

    rebalancing = Subsolver("rebalancing", on(_rebalance_harder))
    subsolvers = [rebalancing]
    if len(division.values) <= windows.MAX_ITEMS:
        cover = Subsolver("cover", on(close_gap), share=2.0)
        is_quick = len(division.values) <= Tuning.quickly_proved_items
        subsolvers = [cover, rebalancing] if is_quick else [rebalancing, cover]
    subsolvers += [
        Subsolver("bounds", on(_bound_by_sums), share=0.125),
        Subsolver("neighbourhoods", on(_solve_neighbourhoods), share=0.5),
    ]
    # No estimate is trusted to lead: a bound that is in sight does not settle the division.
    schedule = Portfolio(
        subsolvers, context, patience=Tuning.patience, turn_work=Tuning.turn_work, horizon=-1
    )
    yield from schedule.steps(lambda: division.settled)


def _start(division: Division, context: SolveContext) -> Steps:
    values, parts, equal_sizes = division.values, len(division.groups), division.equal_sizes
    if len(values) >= Tuning.fine_items * parts and not equal_sizes:
        budget = Tuning.swap_work + parts * Tuning.swap_work_for_each_part
        swaps = Task(rebalance(division, Tuning.swap_work, context), context)
        yield from swaps.within(min(budget, Tuning.most_swap_work))
    if division.settled:
        return
    if len(values) * costs.ITEM_SORT > Tuning.turn_work:  # The sort cannot be cut short.
        yield Step(len(values) * costs.ITEM_SORT)
    with context.stage("differencing"):
        order = np.argsort(-values, kind="stable")
        division.tighten(pigeonhole_bound(values[order], parts, equal_sizes))
        division.offer_whole(*starts.from_largest(values, order, parts, equal_sizes, context))


def _rebalance_harder(division: Division, context: SolveContext) -> Steps:
    rounds = Tuning.rounds if context.options.time_limit is None else Tuning.rounds_until_a_limit
    for power in range(rounds):
        yield from rebalance(division, Tuning.first_effort * 4**power, context)


def _bound_by_sums(division: Division, context: SolveContext) -> Steps:
    """The largest part is a subset sum, so it is at least the first one from the bound on."""
    aim = Aim(division.bound, Sense.AT_LEAST, division.slack // 2)
    solve = Solve.of(Multiset(division.values), aim, context)
    yield from solve.reporting(lambda answer: division.tighten(answer.bound))


def _solve_neighbourhoods(division: Division, context: SolveContext) -> Steps:
    """Solve a few parts at a time exactly: the heaviest, the lightest, and others by chance."""
    parts, rng = len(division.groups), np.random.default_rng(0)
    while True:
        yield Step(5 * costs.ARRAY_CALL + parts * costs.ITEM_SORT)
        chosen = _draw_neighbourhood(division, rng)
        if len(chosen) < 3:
            three_parts = 3 * len(division.values) / parts
            if parts < 4 or three_parts > 1.2 * Tuning.neighbourhood_items:
                return
            continue
        revision, (local, positions) = division.revision, division.of_parts(chosen)
        if not local.settled:
            descending = np.sort(local.values)[::-1]
            local.tighten(pigeonhole_bound(descending, len(chosen), local.equal_sizes))
        if not local.settled:
            yield from Task(close_gap(local, context), context).within(Tuning.neighbourhood_work)
            groups = [positions[group] for group in local.groups]
            division.offer(chosen, groups, "rebalancing", revision)


def _draw_neighbourhood(division: Division, rng: np.random.Generator) -> list[int]:
    parts, ends = len(division.groups), (division.totals.argmax(), division.totals.argmin())
    drawn = [int(part) for part in ends if rng.random() < Tuning.chance_of_ends]
    drawn += rng.permutation(parts)[: Tuning.neighbourhood_items - 2].tolist()
    drawn = list(dict.fromkeys(drawn))
    sizes = np.cumsum([len(division.groups[part]) for part in drawn])
    fitting = int(sizes.searchsorted(Tuning.neighbourhood_items, "right"))
    return drawn[: min(parts - 1, fitting)]
