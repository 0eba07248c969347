"""The subset sums of very many items, of which most add nothing new.

Let S be the sums of the items that have been added by shift-or, and W the other items. One
convolution gives R = S + (at most one of W), and another gives R + W. If that lies within R, then R
holds every sum. Otherwise a few of the missing sums show which items add most, and those go into S.

Source: Our own.
Problem: Plan the subset sums of n items on a plain grid, up to a cap of c cells.
Cost: O(c log c) for each of O(log n) rounds, and O(c / 64) for each item that goes into S.
Limits: If the sums never saturate, every item goes into S, and the rounds were in vain.
"""

import math
from collections import Counter

import numpy as np

from gpu_subsetsum.backends import placement, rows
from gpu_subsetsum.backends.protocol import Words, fft_length
from gpu_subsetsum.methods.shared.bundles import pair_equal
from gpu_subsetsum.methods.sumsets.evaluation import ComputedTree
from gpu_subsetsum.methods.sumsets.merges import Merge
from gpu_subsetsum.methods.sumsets.nodes import Choice, Node, Relabel
from gpu_subsetsum.methods.sumsets.plan import Plan
from gpu_subsetsum.methods.sumsets.preparation import Planned, Setting
from gpu_subsetsum.methods.sumsets.trees import leaf
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.numbers.integers import (
    Indices,
    Integers,
    complement,
    exact_sum,
    fitting_prefix,
    scattered,
)


class Tuning:
    """Values that steer the search. None affects whether an answer is valid."""

    # Two rounds and the final tree are usual, which is so many convolutions with their leaves.
    expected_convolutions = 8
    # The first items cost this part of a convolution, and each round takes so many times more.
    first_share, growth = 0.25, 4
    # The missing sums that score the items.
    probes = 16


def saturation_work(values: Integers, budget: int, cap: int, context: SolveContext) -> float:
    """What it takes if the sums saturate as early as usual. Endless if the memory is too small."""
    costs = placement.first_backend(context).costs
    length = fft_length(2 * (cap // _unit(np.sort(values), budget, cap) + 1))
    if not context.fits(2 * length * max(1, costs.fft_bytes)):
        return math.inf
    return Tuning.expected_convolutions * length * costs.fft_cell


def _unit(ascending: Integers, budget: int, cap: int) -> int:
    """Each item of a subset loses under one unit. One more than fit would pass the cap."""
    return budget // (fitting_prefix(ascending, cap + budget)[0] + 1) + 1


def plan_saturated(values: Integers, budget: int, cap: int, setting: Setting) -> Planned:
    """This planner computes: it finds the items of S by trying."""
    context, costs = setting.context, setting.backend.costs
    fitting = np.flatnonzero(values <= cap)
    sizes = values[fitting].astype(np.int64)
    unit = _unit(np.sort(sizes), budget, cap)
    loss = min(budget, exact_sum(sizes % unit))
    kept = np.flatnonzero(sizes >= unit)
    bundles = pair_equal(sizes[kept] // unit, cap // unit, context)
    items, words = bundles.values, cap // unit // 64 + 1
    convolution = fft_length(128 * words) * costs.fft_cell
    quota = 1 + int(Tuning.first_share * convolution / costs.shift_or(words, words))

    def sums_of(added: Indices) -> tuple[Node, Indices]:
        waiting = complement(added, len(items))
        one_more = Choice(items[waiting] * unit, waiting, unit)
        sums = leaf(items[added], added, unit, cap)
        return Merge(sums, one_more, cap, may_shift=False) if len(waiting) else sums, waiting

    added = _spread(np.arange(len(items)), quota)
    while True:
        sums, waiting = sums_of(added)
        quota *= Tuning.growth
        if len(waiting) <= quota:  # Another round would cost as much as they do.
            sums, waiting = sums_of(np.arange(len(items)))
            break
        have, missing = _missing_sums(sums, items[waiting] * unit, cap, setting)
        if not len(missing):
            break
        scores = _scores(have, missing, items[waiting], context)
        best = waiting[np.argsort(-scores, kind="stable")[: quota // 2]]
        added = np.union1d(added, np.concatenate((best, _spread(waiting, quota // 2))))
    root = Relabel(sums, lambda labels: fitting[kept[bundles.items_of(labels)]], loss)
    counts = Counter(groups=1, plain_items=len(items) - len(waiting), dense_items=len(waiting))
    note = f"saturation: no sum needs more than one of {len(waiting)} items, out of {len(items)}"
    return Planned(root, counts, (note,), smoothness=1)


def _spread(ascending: Indices, count: int) -> Indices:
    """Half from the smallest, which make the sums near the lower edge, and half from all over."""
    return np.union1d(ascending[: count // 2], ascending[scattered(len(ascending), count // 2 + 1)])


def _missing_sums(
    sums: Node, waiting: Indices, cap: int, setting: Setting
) -> tuple[Words, Indices]:
    """The row of R, and a sample of the cells that R + W has beyond it."""
    more = Merge(sums, Choice(waiting, waiting, sums.unit), cap, may_shift=False)
    plan, context = Plan(more), setting.context
    plan.require_room(setting.backend.costs, context)
    with context.stage("trees"):
        have, beyond = ComputedTree(plan, setting.backend, context).ask_all([sums.row, more.row])
    beyond[: len(have)] &= ~have
    occupied = np.flatnonzero(beyond)
    words = occupied[scattered(len(occupied), Tuning.probes)].tolist()
    return have, np.array([rows.first_member(beyond, 64 * word) for word in words], np.int64)


def _scores(have: Words, missing: Indices, items: Indices, context: SolveContext) -> Indices:
    """For each item, how many of the missing sums it would add."""
    scores = np.zeros(len(items), np.int64)
    for cell in missing.tolist():
        context.check()
        scores += rows.holds(have, cell - items)
    return scores
