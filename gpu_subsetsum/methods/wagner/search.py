"""Wagner's k-tree as a subsolver: pick the cheapest tree, and repeat it until it hits.

Each attempt spreads the items over the leaves anew. When attempts miss more often than the model
expects, the lists grow longer and the other kind of layout gets some turns.

Source: Wagner, "A Generalized Birthday Problem", CRYPTO 2002.
Problem: Find a subset within the slack of the bound, where there are more items than bits.
Cost: O(k 2^(b / (1 + log k))) expected time and memory with k leaves, for b bits above the slack.
Limits: 0/1 items only. It gives no bound, and never ends if no subset is that close.
"""

import itertools
import math
from collections.abc import Iterator
from functools import partial

from gpu_subsetsum.backends.placement import on_lists
from gpu_subsetsum.methods.heuristics import karmarkar_karp
from gpu_subsetsum.methods.shared import costs
from gpu_subsetsum.methods.shared.wide_numbers import digit_bytes
from gpu_subsetsum.methods.wagner import layouts, tree
from gpu_subsetsum.methods.wagner.layouts import Layout
from gpu_subsetsum.methods.wagner.sizing import TreePlan, best_plan
from gpu_subsetsum.model.context import SolveContext, log
from gpu_subsetsum.model.instance import Incumbent, Instance
from gpu_subsetsum.model.steps import Step, Steps


class Tuning:
    """Values that steer the search. None affects whether an answer is valid."""

    # Meet in the middle is quick on fewer items, and gives a proof too.
    least_items = 40
    # A longer search is a matter of luck, so the portfolio gets no estimate for it.
    trusted_work = 60.0
    # After so many times the expected attempts, the bound may be out of reach.
    trusted_misses = 4
    # An input may suit a layout less than the model thinks, so the other gets one turn in so many.
    runner_up_period = 3
    # Each miss past the first suggests that the model overrates the hits, so ask for more.
    spare_bits_per_miss = 2
    # Once one attempt is enough, a smaller layout that costs this much more ends the planning.
    give_up_ratio = 2.5


_MOST_MISSES = 60  # Keeps 2^misses a float.
_PLANNING_COPIES = 4  # A layout holds the items reduced, their prefix sums, and two temporaries.


def wagner_search(incumbent: Incumbent, context: SolveContext) -> Steps:
    """Ends at once if the items are too few, or if no tree suits them and fits in memory."""
    values = incumbent.instance.values
    if len(values) < Tuning.least_items:
        return
    differencing = min(len(values), layouts.Tuning.most_differenced) * karmarkar_karp.ITEM_WORK
    yield Step(differencing + 20 * costs.ARRAY_CALL + len(values) * costs.ITEM_SORT)
    if not context.fits(_PLANNING_COPIES * digit_bytes(values)):
        return
    plans = _cheapest_of_each_kind(incumbent.goal, context)
    if not plans:
        return
    misses = 0.0  # Attempts so far, as a multiple of those expected.
    for seed in itertools.count():
        plan = _next_plan(plans, seed, misses, context)
        if misses < Tuning.trusted_misses and plan.expected_work < Tuning.trusted_work:
            ahead = plan.expected_work
            yield Step(plan.work, ahead)
        else:
            ahead = 0.0
            yield Step(plan.work, math.inf)
        log.info("a k-tree of %d leaves, on %d items", plan.leaves, plan.layout.items)
        core = plan.layout.core()
        operation = partial(tree.attempt, core, plan.lengths, seed)
        if (found := on_lists(operation, plan.work, ahead, context)) is not None:
            incumbent.offer(core.subset(found))
        misses = min(misses + 1 / plan.attempts, _MOST_MISSES)


def _next_plan(plans: list[TreePlan], turn: int, misses: float, context: SolveContext) -> TreePlan:
    best, runner_up = plans[0], plans[-1]
    is_its_turn = (turn + 1) % Tuning.runner_up_period == 0
    has_caught_up = runner_up.expected_work < best.expected_work * 2**misses
    plan = runner_up if is_its_turn and has_caught_up else best
    spare_bits = Tuning.spare_bits_per_miss * max(0.0, misses - 1)
    return best_plan(plan.layout, context, spare_bits) or plan


def _cheapest_of_each_kind(goal: Instance, context: SolveContext) -> list[TreePlan]:
    """The best tree of each kind of layout, the better one first."""
    plans = (_cheapest(kind(goal, context), context) for kind in layouts.kinds_for(goal))
    return sorted(filter(None, plans), key=lambda plan: plan.expected_work)


def _cheapest(shrinking: Iterator[Layout], context: SolveContext) -> TreePlan | None:
    best = None
    for layout in shrinking:
        context.check()
        plan = best_plan(layout, context)
        if plan and (not best or plan.expected_work < best.expected_work):
            best = plan
        elif best and best.attempts == 1:
            is_far_worse = not plan or plan.work > Tuning.give_up_ratio * best.work
            if is_far_worse:
                break
    return best
