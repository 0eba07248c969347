"""The birthday search as a method: pick the cheapest tree, and try it until it hits."""

import itertools
import math
from collections.abc import Iterator
from functools import partial

from gpu_subsetsum.backends.lists.placement import on_lists
from gpu_subsetsum.methods.search import differencing
from gpu_subsetsum.methods.search.birthday import layouts, tree
from gpu_subsetsum.methods.search.birthday.layouts import Layout
from gpu_subsetsum.methods.search.birthday.shapes import Shape, best_shape
from gpu_subsetsum.methods.shared import costs
from gpu_subsetsum.model.instance import Incumbent, Instance
from gpu_subsetsum.model.run import Run, log
from gpu_subsetsum.model.steps import Step, Steps

_LEAST_ITEMS = 40
_TRUSTED_SECONDS = 60.0  # A longer search is a matter of luck, and leads no race.
_TRUSTED_MISSES = 4  # After so many more attempts than expected, the bound may be out of reach.


def birthday(incumbent: Incumbent, run: Run) -> Steps:
    values = incumbent.instance.values
    if len(values) < _LEAST_ITEMS:
        return
    planning = min(len(values), layouts.MOST_DIFFERENCED) * differencing.ITEM_SECONDS
    yield Step(planning + 20 * costs.ARRAY_CALL + len(values) * costs.ITEM_SORT)
    shapes, misses = _cheapest(incumbent.goal, run), 0.0
    for seed in itertools.count() if shapes else ():
        # An input may suit one layout less than the model thinks, so the other gets some turns.
        spent = shapes[0].expected_seconds * 2**misses
        rival = seed % 3 == 2 and shapes[-1].expected_seconds < spent
        planned = shapes[-1 if rival else 0]
        shape = best_shape(planned.layout, run, 2 * max(0.0, misses - 1)) or planned
        trusted = misses < _TRUSTED_MISSES and shape.expected_seconds < _TRUSTED_SECONDS
        ahead = shape.expected_seconds if trusted else 0.0
        yield Step(shape.seconds, ahead or math.inf)
        log.info("a birthday tree of %d leaves, on %d items", shape.leaves, shape.layout.items)
        core = shape.layout.core()
        work = partial(tree.attempt, core, shape.lengths, seed)
        if (found := on_lists(work, shape.seconds, ahead, run)) is not None:
            incumbent.offer(core.subset(found))
        misses = min(misses + 1 / shape.attempts, 60)


def _cheapest(goal: Instance, run: Run) -> list[Shape]:
    """The best tree of each kind of layout, the better one first."""
    found = (_best_of(kind(goal), run) for kind in layouts.kinds_for(goal))
    return sorted(filter(None, found), key=lambda shape: shape.expected_seconds)


def _best_of(shrinking: Iterator[Layout], run: Run) -> Shape | None:
    best = None
    for layout in shrinking:
        run.check()
        shape = best_shape(layout, run)
        if shape and (not best or shape.expected_seconds < best.expected_seconds):
            best = shape
        elif best and best.attempts == 1 and (not shape or shape.seconds > 2.5 * best.seconds):
            break
    return best
