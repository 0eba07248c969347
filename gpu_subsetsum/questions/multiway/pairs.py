"""Make the largest part smaller, by dealing it anew with one other part."""

import numpy as np

from gpu_subsetsum.methods.meet_in_middle import horowitz_sahni
from gpu_subsetsum.methods.packing.division import Division
from gpu_subsetsum.methods.shared import costs
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.model.instance import Instance, Sense
from gpu_subsetsum.numbers.integers import Indices, complement
from gpu_subsetsum.questions.exact_count import Ranked, exactly
from gpu_subsetsum.questions.stock import Aim, Multiset, one_side

_SAMPLE = 384
_PARTNERS = 32
_SOLVE_WORK = 0.0005  # The fixed cost of a two-way solve.


def rebalance(division: Division, effort: float, context: SolveContext) -> None:
    """Until it is settled, or no pair gains from a two-way solve of `effort` counted seconds."""
    turn = 0
    while not division.settled:
        turn += 1
        context.spend(3 * costs.ARRAY_CALL + len(division.groups) * 2e-9)
        heavy, light = int(division.totals.argmax()), int(division.totals.argmin())
        if not _swap(division, heavy, light, turn):
            context.spend(len(division.groups) * costs.ITEM_SORT)
            lightest = np.argsort(division.totals, kind="stable")[:_PARTNERS].tolist()
            partners = (own for own in lightest if division.totals[own] < division.largest)
            if not any(_deal_anew(division, [heavy, own], effort, context) for own in partners):
                return


def _sample(group: Indices, turn: int) -> Indices:
    """A view, so a swap in it is a swap in the part."""
    stride = len(group) // _SAMPLE + 1
    return group[turn % stride :: stride]


def _swap(division: Division, heavy: int, light: int, turn: int) -> bool:
    """Move one item, or swap two, if that brings the heavy part at least half of its way."""
    values, enough, groups = division.values, division.enough, division.groups
    most, least = int(division.totals[heavy]), int(division.totals[light])
    is_roomy = most + least <= 2 * enough
    wanted = (most - least) // 2 if is_roomy else most - enough + division.slack // 4
    outs, backs = _sample(groups[heavy], turn), _sample(groups[light], turn)
    given, taken = values[outs], values[backs]
    offered = taken if division.equal_sizes else np.append(taken, 0)
    if not len(offered):
        return False
    ordered = np.sort(offered)
    nearest = ordered[np.maximum(ordered.searchsorted(given - wanted, "right") - 1, 0)]
    best = int(np.abs(given - nearest - wanted).argmin())
    moved = int(given[best] - nearest[best])
    if not 0 < moved < most - least or 2 * abs(moved - wanted) > wanted:
        return False
    if (back := int((offered == nearest[best]).argmax())) == len(taken):
        groups[light] = np.append(groups[light], outs[best])
        groups[heavy] = groups[heavy][groups[heavy] != outs[best]]
    else:
        outs[best], backs[back] = backs[back], outs[best]
    division.totals[heavy], division.totals[light] = most - moved, least + moved
    division.method = "rebalancing"
    return True


def _deal_anew(division: Division, pair: list[int], effort: float, context: SolveContext) -> bool:
    """A pair that is too heavy for both parts first tries to finish one, and pass the rest on."""
    both, enough = sum(division.totals[pair].tolist()), division.enough
    items = np.concatenate([division.groups[part] for part in pair])
    aims = [Aim(both // 2, Sense.AT_MOST, max(division.slack // 4, enough - (both + 1) // 2))]
    if both > 2 * enough and len(items) > horowitz_sahni.DIRECT_ITEMS:
        aims.insert(0, Aim(enough, Sense.AT_MOST, division.slack // 4))
    sizes = (
        sorted({len(division.groups[part]) for part in pair}) if division.equal_sizes else [None]
    )
    for aim in aims:
        for size in sizes:
            side = _best_side(division, items, aim, size, effort, context)
            if side is not None:
                groups = [items[side], items[complement(side, len(items))]]
                if division.offer(pair, groups, "rebalancing"):
                    return True
    return False


def _best_side(
    division: Division,
    items: Indices,
    aim: Aim,
    size: int | None,
    effort: float,
    context: SolveContext,
) -> Indices | None:
    values = division.values[items]
    if size is None and len(items) <= horowitz_sahni.DIRECT_ITEMS:
        context.spend(horowitz_sahni.meet_in_middle_work(len(items)) * costs.width_factor(values))
        return horowitz_sahni.closest_subset(Instance(values, aim.target), context)
    context.spend(_SOLVE_WORK + len(items) * costs.ITEM_SORT * costs.width_factor(values))
    with context.within(effort):
        if size is None:
            return one_side(Multiset(values), aim, context).indices
        ranked = Ranked.of(Multiset(values), len(items))
        if ranked.least(size) <= aim.target:
            return exactly(ranked, size, aim, context).indices
    return None
