"""Build the approximate sumset of some sets: by a sumset tree, or pair by pair if that is dear."""

from collections import Counter
from dataclasses import replace

import numpy as np

from gpu_subsetsum.methods.sumsets.enumeration import enumerate_sums
from gpu_subsetsum.methods.sumsets.nodes import Choice
from gpu_subsetsum.methods.sumsets.preparation import Planned, Request, Setting, prepare
from gpu_subsetsum.methods.sumsets.trees import tree
from gpu_subsetsum.model.context import OutOfReach, SolveContext
from gpu_subsetsum.model.steps import Finished, Step, Task, Work
from gpu_subsetsum.numbers.integers import Indices, Integers, holding
from gpu_subsetsum.planning.all_sums import SumSet, listed, working_unit
from gpu_subsetsum.planning.trees import drafted


class Tuning:
    """Values that steer the choice of a method. None affects whether an answer is valid."""

    # A cheaper tree is built without a look at the pairs. A dearer one lends them this part of it.
    sure_work, enumeration_share = 0.5, 0.25


def build_sumset(sets: list[Integers], slack: int, cap: int, context: SolveContext) -> Work[SumSet]:
    """Each set holds 0, and nothing above the cap. `recover` gives a position in each."""
    unit, loss = working_unit(np.concatenate(sets), len(sets), slack, cap, context)
    scaled = [holding(elements, unit) // unit for elements in sets]
    request = Request(min(slack - loss, cap) // unit, cap // unit, is_paper=True, unit=unit)
    try:
        found = yield from _by_cheaper_method(scaled, request, context)
    except OutOfReach as refusal:
        raise refusal.scaled(unit) from None
    return replace(found, error=found.error * unit + loss, unit=unit)


def _by_cheaper_method(
    sets: list[Integers], request: Request, context: SolveContext
) -> Work[SumSet]:
    # A label is a position among all elements.
    starts = np.cumsum([0, *map(len, sets)])

    def planner(budget: int, cap: int, setting: Setting) -> Planned:
        leaves = [
            Choice(elements.astype(np.int64), start + np.arange(len(elements)), 1)
            for elements, start in zip(sets, starts, strict=False)
        ]
        root = tree(leaves, budget, cap) if len(leaves) > 1 else leaves[0].on_grid(budget + 1)
        return Planned(root, Counter(groups=len(sets)))

    tree_work = drafted(planner, request, context).work
    if tree_work > Tuning.sure_work:
        pairs = Task(enumerate_sums(sets, request.cap, context), context)
        outcome = yield from pairs.within(Tuning.enumeration_share * tree_work)
        if isinstance(outcome, Finished):
            exact = outcome.value
            return SumSet(exact.sums, 0, lambda total: np.array(exact.positions(total)), "pairs")
    scheme = prepare(planner, request, context)
    yield Step(scheme.work, scheme.work)
    found = listed(scheme.compute(context), request.budget, "wu_chen")
    zeros = np.array([elements.argmin() for elements in sets])

    def positions(total: int) -> Indices:
        labels, chosen = found.recover(total), zeros.copy()
        owners = starts.searchsorted(labels, "right") - 1
        chosen[owners] = labels - starts[owners]
        return chosen

    return replace(found, recover=positions)
