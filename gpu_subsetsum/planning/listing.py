"""Build an approximate set of all subset sums, by the sweep or by the trees."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from gpu_subsetsum.backends import rows
from gpu_subsetsum.methods.dp.sweep import Sweep
from gpu_subsetsum.methods.shared import costs
from gpu_subsetsum.methods.wu_chen.dense_groups import find_dense_group
from gpu_subsetsum.methods.wu_chen.preparation import Request, Scheme, prepare
from gpu_subsetsum.model.context import OutOfReach, SolveContext, log
from gpu_subsetsum.numbers.integers import (
    WORD_LIMIT,
    Indices,
    Integers,
    as_float,
    common_divisor,
    compact,
    complement,
)

_MANY_ITEMS = 200
_WORDS_AT_ONCE = 1 << 14
_VALUE_BYTES = 32  # A value, and the arrays it is made from.


@dataclass(frozen=True)
class SumSet:
    """`values` count in `unit`, and so does what `recover` takes. The `error` does not."""

    values: Integers
    error: int
    recover: Callable[[int], Indices]
    method: str
    unit: int = 1


def build_sum_set(sizes: Integers, slack: int, cap: int, context: SolveContext) -> SumSet:
    """For items of 0 or more. Counts in a coarser unit where the items or their width allow it."""
    kept = np.flatnonzero((sizes > 0) & (sizes <= cap))
    values = compact(sizes[kept])
    unit, loss = max(1, common_divisor(values)), 0
    coarse = 1 << max(0, cap.bit_length() - 59)
    if cap // unit >= WORD_LIMIT and 4 * coarse * len(values) <= slack:
        unit, loss = coarse, coarse * len(values)
        kept, values = kept[values >= unit], values[values >= unit]
    try:
        found = _cheapest(compact(values // unit), (slack - loss) // unit, cap // unit, context)
    except OutOfReach as refusal:
        raise refusal.scaled(unit) from None
    return SumSet(
        found.values,
        found.error * unit + loss,
        lambda value: kept[found.recover(value)],
        found.method,
        unit,
    )


def _cheapest(values: Integers, slack: int, cap: int, context: SolveContext) -> SumSet:
    """Sweep until the trees, once planned, would cost less than the sweep has cost so far."""
    if context.options.method == "smooth":
        return _by_trees(prepare(Request(values, slack, cap), context), slack, cap, context)
    if solid := _around_a_solid_run(values, slack, cap, context):
        return solid
    swept = Sweep(values, slack, cap, context)
    plan_after = costs.tree_planning_work(values, slack, cap)
    may_plan = context.options.method == "auto"
    scheme, spent = None, 0.0
    with context.stage("sweep"):
        for step in swept.passes(lambda: 0):
            spent += step.work
            crowded = not swept.trail.sums.can_grow_to(len(swept.trail.sums), context)
            if may_plan and (spent > 2 * plan_after or crowded):
                may_plan = False
                try:
                    scheme = prepare(Request(values, slack, cap), context)
                except OutOfReach as refusal:
                    log.info("smooth drops out: %s", refusal)
            if scheme and (crowded or scheme.work < min(2 * spent, step.remaining)):
                log.info("smooth leads: its estimate of %.2g s is the lowest", scheme.work)
                return _by_trees(scheme, slack, cap, context)
            context.check()
    points, error = _points(*_ends(swept, cap), slack, cap, context)
    return SumSet(points, error, swept.recover, "sweep")


def _ends(swept: Sweep, cap: int) -> tuple[Integers, Integers]:
    sums = swept.trail.sums.between(0, cap)
    return np.asarray(sums.lows), np.minimum(np.asarray(sums.highs), cap)


def _points(
    lows: Integers, highs: Integers, slack: int, cap: int, context: SolveContext
) -> tuple[Integers, int]:
    """Each interval's two ends, a value every slack + 1 between them, and the error of those."""
    counts = (highs - lows + slack) // (slack + 1) + 1
    _require_room(int(counts.sum()), slack, cap, context)
    counts = counts.astype(np.int64)
    stops = np.cumsum(counts)
    # The steps from each value to the next, summed in place.
    points = np.full(int(stops[-1]), slack + 1, lows.dtype)
    points[stops - 1] = highs - lows - np.maximum(counts - 2, 0).astype(lows.dtype) * (slack + 1)
    points[stops - counts] = lows - np.append(0, highs[:-1])
    context.check()
    return np.cumsum(points, out=points), slack if len(points) > len(lows) else 0


def _around_a_solid_run(
    values: Integers, slack: int, cap: int, context: SolveContext
) -> SumSet | None:
    """Once the sums hold one solid run, most items only lengthen it. Just its ends are swept."""
    if len(values) < _MANY_ITEMS or cap + slack >= WORD_LIMIT:
        return None
    order = np.argsort(values)
    with context.stage("sweep"):
        group = find_dense_group(values[order], slack, cap, context)
        if group is None or len(group.values) < len(values):
            return None
        lower, edge, total = (
            Sweep(group.values, slack, group.edge, context),
            group.edge,
            group.total,
        )
        for _ in lower.passes(lambda: 0):
            context.check()
    context.counts.update(groups=1, dense_items=len(values))
    lows, highs = _ends(lower, edge)
    if total - edge < cap:  # The upper end mirrors the lower, and the run joins them.
        lows, highs = (
            np.append(lows, total - highs[-2::-1]),
            np.append(highs[:-1], total - lows[::-1]),
        )
    else:
        highs[-1] = cap
    points, error = _points(
        lows[lows <= cap], np.minimum(highs[lows <= cap], cap), slack, cap, context
    )

    def recover(value: int) -> Indices:
        if value <= edge:
            return order[lower.recover(value)]
        if value < total - edge:
            return order[group.recover(value)]
        return order[complement(lower.recover(total - value), len(values))]

    return SumSet(points, error, recover, "sweep")


def _by_trees(scheme: Scheme, slack: int, cap: int, context: SolveContext) -> SumSet:
    """A cell's sums lie at most the slack above it, so the last cell in each slack serves all."""
    root, computed = scheme.plan.root, scheme.compute(context)
    row, cells_each = root.read(computed), slack // root.unit + 1
    _require_room(
        min(int(np.bitwise_count(row).sum()), root.cells // cells_each + 1), slack, cap, context
    )
    pieces, error = [], root.error
    for start in range(0, len(row), _WORDS_AT_ONCE):
        context.check()
        cells = rows.members(row[start : start + _WORDS_AT_ONCE]) + 64 * start
        is_last = np.diff(cells // cells_each, append=-1) != 0
        pieces.append(cells[is_last] * root.unit)
        error = error if is_last.all() else max(error, (cells_each - 1) * root.unit)
    return SumSet(
        np.concatenate(pieces),
        error,
        lambda value: root.recover(value // root.unit, computed),
        "smooth",
    )


def _require_room(count: int, slack: int, cap: int, context: SolveContext) -> None:
    if not context.fits(size := as_float(count) * _VALUE_BYTES):
        fitting = 8 * _VALUE_BYTES * cap // context.memory_limit
        raise OutOfReach(context.shortage("the list of values", size), max(2 * slack, fitting))
