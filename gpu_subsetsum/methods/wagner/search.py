"""The birthday search as a method: pick the cheapest tree, and try it until it hits."""

import itertools
import math
from collections.abc import Iterator
from functools import partial

from gpu_subsetsum.backends.lists.placement import on_lists
from gpu_subsetsum.methods.heuristics import karmarkar_karp
from gpu_subsetsum.methods.shared import costs
from gpu_subsetsum.methods.wagner import layouts, tree
from gpu_subsetsum.methods.wagner.layouts import Layout
from gpu_subsetsum.methods.wagner.shapes import Shape, best_shape
from gpu_subsetsum.model.context import SolveContext, log
from gpu_subsetsum.model.instance import Incumbent, Instance
from gpu_subsetsum.model.steps import Step, Steps

_LEAST_ITEMS = 40
_TRUSTED_WORK = 60.0  # A longer search is a matter of luck, and leads no race.
_TRUSTED_MISSES = 4  # After so many more attempts than expected, the bound may be out of reach.


def wagner_search(incumbent: Incumbent, context: SolveContext) -> Steps:
    values = incumbent.instance.values
    if len(values) < _LEAST_ITEMS:
        return
    planning = min(len(values), layouts.MOST_DIFFERENCED) * karmarkar_karp.ITEM_WORK
    yield Step(planning + 20 * costs.ARRAY_CALL + len(values) * costs.ITEM_SORT)
    shapes, misses = _cheapest(incumbent.goal, context), 0.0
    for seed in itertools.count() if shapes else ():
        # An input may suit one layout less than the model thinks, so the other gets some turns.
        spent = shapes[0].expected_work * 2**misses
        rival = seed % 3 == 2 and shapes[-1].expected_work < spent
        planned = shapes[-1 if rival else 0]
        shape = best_shape(planned.layout, context, 2 * max(0.0, misses - 1)) or planned
        trusted = misses < _TRUSTED_MISSES and shape.expected_work < _TRUSTED_WORK
        ahead = shape.expected_work if trusted else 0.0
        yield Step(shape.work, ahead or math.inf)
        log.info("a birthday tree of %d leaves, on %d items", shape.leaves, shape.layout.items)
        core = shape.layout.core()
        operation = partial(tree.attempt, core, shape.lengths, seed)
        if (found := on_lists(operation, shape.work, ahead, context)) is not None:
            incumbent.offer(core.subset(found))
        misses = min(misses + 1 / shape.attempts, 60)


def _cheapest(goal: Instance, context: SolveContext) -> list[Shape]:
    """The best tree of each kind of layout, the better one first."""
    found = (_best_of(kind(goal), context) for kind in layouts.kinds_for(goal))
    return sorted(filter(None, found), key=lambda shape: shape.expected_work)


def _best_of(shrinking: Iterator[Layout], context: SolveContext) -> Shape | None:
    best = None
    for layout in shrinking:
        context.check()
        shape = best_shape(layout, context)
        if shape and (not best or shape.expected_work < best.expected_work):
            best = shape
        elif best and best.attempts == 1 and (not shape or shape.work > 2.5 * best.work):
            break
    return best
