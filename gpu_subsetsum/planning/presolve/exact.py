"""Reductions that keep the optimum."""

from dataclasses import replace

import numpy as np

from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.model.instance import Instance, Sense
from gpu_subsetsum.numbers.integers import common_divisor, compact, complement, exact_sum
from gpu_subsetsum.planning.presolve.reduction import Reduction


def is_trivial(instance: Instance) -> bool:
    """Whether the empty subset is best."""
    return instance.target <= 0 or not len(instance.values)


def next_reduction(instance: Instance, context: SolveContext) -> Reduction[Instance] | None:
    if is_trivial(instance):
        return None
    return _drop_oversized(instance) or _complement(instance) or _divide_by_gcd(instance, context)


def _drop_oversized(instance: Instance) -> Reduction[Instance] | None:
    values, target = instance.values, instance.target
    if int(values.max()) <= target:
        return None
    useful = values <= target
    if instance.sense is Sense.AT_LEAST:
        # An item over the target is only ever used alone, and lesser ones stay below twice it.
        oversized = np.flatnonzero(~useful)
        least = oversized[values[oversized].argmin()]
        enough = useful.any() if instance.unbounded else exact_sum(values[useful]) >= target
        useful[least] = int(values[least]) < 2 * target or not enough
    if useful.all():
        return None
    kept = np.flatnonzero(useful)
    smaller = replace(instance, values=compact(values[kept]))
    return Reduction(smaller, lambda indices, counts: (kept[indices], counts))


def _complement(instance: Instance) -> Reduction[Instance] | None:
    """Choose the items to leave out: there are fewer sums below the smaller target."""
    if instance.unbounded:
        return None
    total, size = exact_sum(instance.values), len(instance.values)
    if 2 * instance.target <= total:
        return None
    return Reduction(
        replace(instance, target=total - instance.target, sense=instance.sense.opposite),
        lambda left_out, _: (complement(left_out, size), None),
        lambda left_out: total - left_out,
    )


def _divide_by_gcd(instance: Instance, context: SolveContext) -> Reduction[Instance] | None:
    divisor = common_divisor(instance.values, context.check)
    if divisor == 1:
        return None
    smaller = replace(
        instance,
        values=compact(instance.values // divisor),
        target=instance.sense.divided(instance.target, divisor),
        slack=instance.slack // divisor,
        reach=None if instance.reach is None else instance.reach // divisor,
        unit=instance.unit * divisor,
    )
    return Reduction(smaller, lift_total=lambda total: total * divisor, unit=divisor)
