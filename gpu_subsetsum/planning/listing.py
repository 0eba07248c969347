"""Build an approximate set of all subset sums, by the sweep or by the trees."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from gpu_subsetsum.backends import rows
from gpu_subsetsum.methods.shared import costs
from gpu_subsetsum.methods.smooth.backtracking import Scheme, prepare
from gpu_subsetsum.methods.sweep.bounded import Sweep
from gpu_subsetsum.model.run import OutOfReach, Run, log
from gpu_subsetsum.numbers.integers import (
    WORD_LIMIT,
    Indices,
    Integers,
    as_float,
    common_divisor,
    compact,
    exact_product,
    ranks_within,
)

_VALUE_BYTES = 32  # A value, and the arrays it is made from.


@dataclass(frozen=True)
class SumSet:
    values: Integers
    error: int
    recover: Callable[[int], Indices]
    method: str


def build_sum_set(sizes: Integers, slack: int, cap: int, run: Run) -> SumSet:
    """For items of 0 or more. Counts in a coarser unit where the items or their width allow it."""
    kept = np.flatnonzero((sizes > 0) & (sizes <= cap))
    values = compact(sizes[kept])
    unit, loss = max(1, common_divisor(values)), 0
    coarse = 1 << max(0, cap.bit_length() - 59)
    if cap // unit >= WORD_LIMIT and 4 * coarse * len(values) <= slack:
        unit, loss = coarse, coarse * len(values)
        kept, values = kept[values >= unit], values[values >= unit]
    try:
        found = _cheapest(compact(values // unit), (slack - loss) // unit, cap // unit, run)
    except OutOfReach as refusal:
        raise refusal.scaled(unit) from None
    return SumSet(
        exact_product(found.values, unit),
        found.error * unit + loss,
        lambda value: kept[found.recover(value // unit)],
        found.method,
    )


def _cheapest(values: Integers, slack: int, cap: int, run: Run) -> SumSet:
    """Sweep until the trees, once planned, would cost less than the sweep has cost so far."""
    if run.options.method == "smooth":
        return _by_trees(prepare(values, slack, cap, False, run), slack, cap, run)
    swept, margin = Sweep(values, slack, cap, run), slack + 1
    plan_after = costs.tree_planning_seconds(values, slack, cap)
    may_plan = run.options.method == "auto"
    scheme, spent = None, 0.0
    with run.stage("sweep"):
        for step in swept.passes(lambda: 0):
            spent += step.seconds
            crowded = not swept.trail.sums.can_grow_to(len(swept.trail.sums), run)
            if may_plan and (spent > 2 * plan_after or crowded):
                may_plan = False
                try:
                    scheme = prepare(values, slack, cap, False, run)
                except OutOfReach as refusal:
                    log.info("smooth drops out: %s", refusal)
            if scheme and (crowded or scheme.seconds < min(2 * spent, step.remaining)):
                log.info("smooth leads: its estimate of %.2g s is the lowest", scheme.seconds)
                return _by_trees(scheme, slack, cap, run)
            run.check()
    sums = swept.trail.sums.between(0, cap)
    lows, highs = sums.lows, np.minimum(sums.highs, cap)
    # Each interval gives its two ends, and between them a value every slack + 1.
    counts = (highs - lows + slack) // margin + 1
    _require_room(int(counts.sum()), slack, cap, run)
    counts = counts.astype(np.int64)
    points = np.repeat(lows, counts) + ranks_within(counts).astype(lows.dtype) * margin
    points = np.minimum(points, np.repeat(highs, counts))
    error = slack if len(points) > len(lows) else 0
    return SumSet(points, error, swept.recover, "sweep")


def _by_trees(scheme: Scheme, slack: int, cap: int, run: Run) -> SumSet:
    root, computed = scheme.plan.root, scheme.compute(run)
    row = root.read(computed)
    _require_room(int(np.bitwise_count(row).sum()), slack, cap, run)
    return SumSet(
        rows.members(row) * root.unit,
        root.error,
        lambda value: root.recover(value // root.unit, computed),
        "smooth",
    )


def _require_room(count: int, slack: int, cap: int, run: Run) -> None:
    if not run.fits(size := as_float(count) * _VALUE_BYTES):
        fitting = 8 * _VALUE_BYTES * cap // run.memory_limit
        raise OutOfReach(run.shortage("the list of values", size), max(2 * slack, fitting))
