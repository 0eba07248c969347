"""Simplify an instance without changing its answer, and hand what is left to the planner."""

from dataclasses import replace

import numpy as np

from gpu_subsetsum.model.context import OutOfReach, SolveContext
from gpu_subsetsum.model.instance import Answer, Instance, Sense
from gpu_subsetsum.numbers.integers import (
    Indices,
    common_divisor,
    compact,
    complement,
    exact_sum,
    no_indices,
)
from gpu_subsetsum.planning.planner import settle


def solve_instance(instance: Instance, context: SolveContext) -> Answer:
    """Solve an instance that has a valid subset."""
    values, target = instance.values, instance.target
    if target <= 0 or not len(values):
        return _evident(no_indices(), 0, context)
    if (kept := _useful_items(instance)) is not None:
        answer = solve_instance(replace(instance, values=compact(values[kept])), context)
        return replace(answer, indices=kept[answer.indices])
    if not instance.unbounded:
        total = exact_sum(values)
        if total <= target:
            return _evident(np.arange(len(values)), total, context)
        if 2 * target > total:
            return _mirrored(instance, total, context)
    if (divisor := common_divisor(values)) > 1:
        return _divided(instance, divisor, context)
    return settle(instance, context, solve_instance)


def _evident(indices: Indices, total: int, context: SolveContext) -> Answer:
    method = "reduction" if context.options.method == "auto" else context.options.method
    return Answer(indices, None, total, total, method)


def _useful_items(instance: Instance) -> Indices | None:
    """The items that a best subset may need, or None if that is all of them."""
    values, target = instance.values, instance.target
    if int(values.max()) <= target:
        return None
    useful = values <= target
    if instance.sense is Sense.AT_LEAST:
        # An item over the target is only ever used alone, and lesser ones stay below twice it.
        large = np.flatnonzero(~useful)
        least = large[values[large].argmin()]
        enough = useful.any() if instance.unbounded else exact_sum(values[useful]) >= target
        useful[least] = int(values[least]) < 2 * target or not enough
    return None if useful.all() else np.flatnonzero(useful)


def _mirrored(instance: Instance, total: int, context: SolveContext) -> Answer:
    """Choose the items to leave out: there are fewer sums below the smaller target."""
    mirror = replace(instance, target=total - instance.target, sense=instance.sense.opposite)
    answer = solve_instance(mirror, context)
    indices = complement(answer.indices, len(instance.values))
    return Answer(indices, None, total - answer.total, total - answer.bound, answer.method)


def _divided(instance: Instance, divisor: int, context: SolveContext) -> Answer:
    target = instance.sense * (instance.sense * instance.target // divisor)
    values = compact(instance.values // divisor)
    slack, reach = instance.slack // divisor, instance.reach and instance.reach // divisor
    smaller = replace(instance, values=values, target=target, slack=slack, reach=reach)
    try:
        answer = solve_instance(smaller, context)
    except OutOfReach as refusal:
        raise refusal.scaled(divisor) from None
    return replace(answer, total=answer.total * divisor, bound=answer.bound * divisor)
