"""Make the largest part smaller, by dealing it anew with one other part.

A move or a swap of single items is tried first. Where none helps, the two parts are a two-way
partition problem for the solver.

Source: folklore; it is the pairwise rebalancing of local search for makespan scheduling.
Problem: lower the largest total of a division.
Cost: O(s log s) for a swap among samples of s items, and one bounded solve for a pair.
Limits: a heuristic, which proves nothing.
"""

import numpy as np

from gpu_subsetsum.drivers.best import Best
from gpu_subsetsum.drivers.cardinality.exact import solve_exactly
from gpu_subsetsum.drivers.cardinality.ranking import Ranking
from gpu_subsetsum.methods.meet_in_middle import horowitz_sahni
from gpu_subsetsum.methods.packing.division import Division
from gpu_subsetsum.methods.shared import costs
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.model.instance import Instance, Sense
from gpu_subsetsum.model.multiset import Aim, Multiset
from gpu_subsetsum.model.steps import Step, Steps, Task, Work
from gpu_subsetsum.numbers.integers import Indices, Integers, complement
from gpu_subsetsum.planning.solver import Solve


class Tuning:
    """Values that steer the search. None affects whether a division is valid."""

    # Two samples of so many items offer swaps of nearly every size.
    sample = 384
    # The heaviest part is paired with so many of the lightest before the search gives up.
    partners = 32
    # The fixed cost of a two-way solve.
    solve_work = 0.0005


def rebalance(division: Division, effort: float, context: SolveContext) -> Steps:
    """Until it is settled, or no pair gains from a two-way solve of so much work."""
    turn = 0
    while not division.settled:
        turn += 1
        yield Step(3 * costs.ARRAY_CALL + len(division.groups) * 2e-9)
        if not _swap(division, turn) and not (yield from _deal_heaviest(division, effort, context)):
            return


def _sample(group: Indices, turn: int) -> Indices:
    """A view, so a swap in it is a swap in the part."""
    stride = len(group) // Tuning.sample + 1
    return group[turn % stride :: stride]


def _swap(division: Division, turn: int) -> bool:
    """Move one item, or swap two, if that brings the heaviest part at least half of its way."""
    values, enough, groups = division.values, division.enough, division.groups
    heavy, light = int(division.totals.argmax()), int(division.totals.argmin())
    most, least = int(division.totals[heavy]), int(division.totals[light])
    is_roomy = most + least <= 2 * enough
    wanted = (most - least) // 2 if is_roomy else most - enough + division.slack // 4
    outs, backs = _sample(groups[heavy], turn), _sample(groups[light], turn)
    given, taken = values[outs], values[backs]
    offered = taken if division.equal_sizes else np.append(taken, 0)  # 0 stands for a plain move.
    if not len(offered):
        return False
    ordered = np.sort(offered)
    nearest = ordered[np.maximum(ordered.searchsorted(given - wanted, "right") - 1, 0)]
    best = int(np.abs(given - nearest - wanted).argmin())
    moved = int(given[best] - nearest[best])
    if not 0 < moved < most - least or 2 * abs(moved - wanted) > wanted:
        return False
    back = int((offered == nearest[best]).argmax())
    if back == len(taken):
        groups[light] = np.append(groups[light], outs[best])
        groups[heavy] = groups[heavy][groups[heavy] != outs[best]]
    else:
        outs[best], backs[back] = backs[back], outs[best]
    division.record([heavy, light], [most - moved, least + moved], "rebalancing")
    return True


def _deal_heaviest(division: Division, effort: float, context: SolveContext) -> Work[bool]:
    """Returns whether the division has changed, by this search or by another in the meantime."""
    yield Step(len(division.groups) * costs.ITEM_SORT)
    revision, heavy = division.revision, int(division.totals.argmax())
    for partner in np.argsort(division.totals, kind="stable")[: Tuning.partners].tolist():
        if division.totals[partner] < division.largest:
            yield from _deal_anew(division, [heavy, partner], effort, context)
        if division.revision != revision:
            return True
    return False


def _deal_anew(division: Division, pair: list[int], effort: float, context: SolveContext) -> Steps:
    """A pair that is too heavy for both parts first tries to finish one, and pass the rest on."""
    revision, enough = division.revision, division.enough
    both = sum(division.totals[pair].tolist())
    items = np.concatenate([division.groups[part] for part in pair])
    aims = [Aim(both // 2, Sense.AT_MOST, max(division.slack // 4, enough - (both + 1) // 2))]
    if both > 2 * enough and len(items) > horowitz_sahni.DIRECT_ITEMS:
        aims.insert(0, Aim(enough, Sense.AT_MOST, division.slack // 4))
    sizes = sorted({len(division.groups[part]) for part in pair})
    for aim in aims:
        for size in sizes if division.equal_sizes else [None]:
            side = yield from _best_side(division.values[items], aim, size, effort, context)
            if side is not None:
                groups = [items[side], items[complement(side, len(items))]]
                division.offer(pair, groups, "rebalancing", revision)
            if division.revision != revision:
                return


def _best_side(
    values: Integers, aim: Aim, size: int | None, effort: float, context: SolveContext
) -> Work[Indices | None]:
    width = costs.width_factor(values)
    if size is None and len(values) <= horowitz_sahni.DIRECT_ITEMS:
        yield Step(horowitz_sahni.meet_in_middle_work(len(values)) * width)
        return horowitz_sahni.closest_subset(Instance(values, aim.target), context)
    yield Step(Tuning.solve_work + len(values) * costs.ITEM_SORT * width)
    if size is None:
        solve = Solve.of(Multiset(values), aim, context)
        yield from Task(solve.steps(), context).within(effort)
        return solve.answer().indices
    ranking, best = Ranking.of(Multiset(values), len(values)), Best(aim.sense)
    if ranking.least(size) <= aim.target:
        steps = solve_exactly(ranking, size, aim, best.offer, context)
        yield from Task(steps, context).within(effort)
    return best.answer.indices if best.answer else None
