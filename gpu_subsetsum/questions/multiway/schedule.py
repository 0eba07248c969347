"""Which method works on a division when: the cheap ones first, then all in ever longer turns."""

import math
from contextlib import suppress
from fractions import Fraction

import numpy as np

from gpu_subsetsum.methods.packing import starts
from gpu_subsetsum.methods.packing.division import Division
from gpu_subsetsum.methods.packing.pigeonholes import crowding_bound
from gpu_subsetsum.methods.packing.weakening import close_gap
from gpu_subsetsum.methods.packing.windows import MAX_ITEMS
from gpu_subsetsum.methods.shared import costs
from gpu_subsetsum.model.context import Interrupted, OutOfReach, SolveContext, log
from gpu_subsetsum.model.instance import Sense
from gpu_subsetsum.numbers.integers import WORD_LIMIT, Integers, common_divisor, compact
from gpu_subsetsum.questions.multiway.pairs import rebalance
from gpu_subsetsum.questions.stock import Aim, Multiset, one_side

TURNS = (0.15, 0.6, 2.5)  # Counted seconds for each method. A time limit adds longer turns.
_LONGER_TURNS = tuple(2.0 * 3**power for power in range(1, 12))
_FINE_ITEMS = 32  # With so many in each part, a few swaps finish any rough division.
_QUICKLY_PROVED_ITEMS = 28
_NEIGHBOURHOOD_ITEMS = 26


def divide(
    values: Integers, parts: int, equal_sizes: bool, eps: Fraction, context: SolveContext
) -> Division:
    """Settled, or else the best that the time allowed."""
    division = Division(values, starts.cut(values, parts, equal_sizes), equal_sizes, "cutting")
    division.tighten(int(values.max(initial=0)))
    division.slack = math.floor(eps * division.bound)
    shift = division.total.bit_length() - WORD_LIMIT.bit_length() + 2
    if shift > 0 and len(values) << shift <= division.slack // 4:
        # Without their last bits the items give a true bound, and a part loses under a unit each.
        narrow = divide(compact(division.values >> shift), parts, equal_sizes, eps * 3 / 4, context)
        division.tighten(narrow.bound << shift)
        division.offer_whole(narrow.groups, narrow.method)
        return division
    if divisor := common_divisor(values):
        division.tighten(-(-division.bound // divisor) * divisor)
    with suppress(Interrupted):
        _start(division, context)
        division.slack = math.floor(eps * division.bound)
        _improve(division, context)
    return division


def _start(division: Division, context: SolveContext) -> None:
    values, parts, equal_sizes = division.values, len(division.groups), division.equal_sizes
    if len(values) >= _FINE_ITEMS * parts and not equal_sizes:
        with (
            context.stage("rebalancing"),
            context.within(min(TURNS[-1] / 4, 0.002 + parts * 0.0006)),
        ):
            rebalance(division, 0.002, context)
    if not division.settled:
        with context.stage("differencing"):
            order = np.argsort(-values, kind="stable")
            division.tighten(crowding_bound(values[order], parts, equal_sizes))
            division.offer_whole(*starts.from_largest(values, order, parts, equal_sizes, context))


def _improve(division: Division, context: SolveContext) -> None:
    count = len(division.values)
    may_cover, rng = count <= MAX_ITEMS, np.random.default_rng(0)
    for work in TURNS + (() if context.options.time_limit is None else _LONGER_TURNS):
        is_first = work == TURNS[0]
        if not (division.settled or (is_first and count <= _QUICKLY_PROVED_ITEMS)):
            with context.stage("rebalancing"), context.within(work):
                rebalance(division, work / 16, context)
        if may_cover and not division.settled:
            with context.stage("cover"), context.within(work):
                try:
                    close_gap(division, context)
                except OutOfReach as refusal:
                    log.info("the search for a cover drops out: %s", refusal)
                    may_cover = False
        if not division.settled:
            with context.stage("bounds"), context.within(work / 8):
                aim = Aim(division.bound, Sense.AT_LEAST, division.slack // 2)
                division.tighten(one_side(Multiset(division.values), aim, context).bound)
        if not division.settled:
            with context.stage("cover"), context.within(work / 2):
                _improve_neighbourhoods(division, rng, context)
        if division.settled:
            return
        context.check()


def _improve_neighbourhoods(
    division: Division, rng: np.random.Generator, context: SolveContext
) -> None:
    """Solve a few parts at a time exactly: the heaviest, the lightest, and others by chance."""
    parts = len(division.groups)
    while not division.settled:
        context.spend(5 * costs.ARRAY_CALL + parts * costs.ITEM_SORT)
        ends = int(division.totals.argmax()), int(division.totals.argmin())
        # To leave the ends out now and then reshapes the others, which opens new ways.
        drawn = [own for own in ends if rng.random() < 0.7] + rng.permutation(parts)[:24].tolist()
        drawn = list(dict.fromkeys(drawn))
        sizes = np.cumsum([len(division.groups[part]) for part in drawn])
        chosen = drawn[: min(parts - 1, int(sizes.searchsorted(_NEIGHBOURHOOD_ITEMS, "right")))]
        if len(chosen) < 3:
            if parts < 4 or 3 * len(division.values) > parts * _NEIGHBOURHOOD_ITEMS * 1.2:
                return
            continue
        own, positions = division.of_parts(chosen)
        if not own.settled:
            descending = np.sort(own.values)[::-1]
            own.tighten(crowding_bound(descending, len(chosen), own.equal_sizes))
        if not own.settled:
            with context.within(TURNS[0] / 4):
                close_gap(own, context)
            division.offer(chosen, [positions[group] for group in own.groups], "rebalancing")
