"""Build an approximate set of all subset sums, by the sweep or by a sumset tree."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from gpu_subsetsum.backends import rows
from gpu_subsetsum.methods.dp.sweep import Sweep
from gpu_subsetsum.methods.shared import costs
from gpu_subsetsum.methods.sumsets.backtracking import recover
from gpu_subsetsum.methods.sumsets.evaluation import ComputedTree
from gpu_subsetsum.methods.sumsets.preparation import Request, prepare
from gpu_subsetsum.methods.wu_chen.bounded_scheme import plan_bounded
from gpu_subsetsum.methods.wu_chen.dense_groups import find_dense_group
from gpu_subsetsum.methods.wu_chen.seeds import seeds_by_sweep
from gpu_subsetsum.model.context import OutOfReach, SolveContext
from gpu_subsetsum.model.steps import Step, Steps, Work, in_strides
from gpu_subsetsum.numbers.integers import (
    KEPT_BITS,
    WORD_LIMIT,
    Indices,
    Integers,
    as_float,
    common_divisor,
    compact,
    complement,
    exact_sum,
    holding,
)
from gpu_subsetsum.planning.portfolio import Portfolio, Subsolver
from gpu_subsetsum.planning.trees import cheapest_draft

_VALUE_BYTES = 32  # A value, and the arrays it is made from.


class Tuning:
    """Values that steer the choice of a method. None affects whether an answer is valid."""

    # Fewer items are swept before a solid run would have been found.
    many_items = 200
    # The sweep gets this much before a tree is drafted, so that a small job never loads Numba.
    sweep_first_work = 0.015
    # A tree's plan counts its work, so a sweep that is expected to lose gets only this part of it.
    rivals_of_tree = 0.1
    # A row is listed in pieces, between which the limits are checked.
    words_at_once = 1 << 12


@dataclass(frozen=True)
class SumSet:
    """`values` count in `unit`, and so does what `recover` takes. The `error` does not."""

    values: Integers
    error: int
    recover: Callable[[int], Indices]
    method: str
    unit: int = 1


def working_unit(
    values: Integers, picks: int, slack: int, cap: int, context: SolveContext
) -> tuple[int, int]:
    """The unit to count in, and the most that a sum of `picks` values loses by it.

    It is their common divisor, unless the cap is then still too wide and the slack allows to round.
    """
    divisor = max(1, common_divisor(values, context.check))
    coarse = 1 << max(0, cap.bit_length() - KEPT_BITS)
    if cap // divisor >= WORD_LIMIT and 4 * coarse * picks <= slack:
        return coarse, coarse * picks
    return divisor, 0


def build_sum_set(sizes: Integers, slack: int, cap: int, context: SolveContext) -> Work[SumSet]:
    """For items of 0 or more. Counts in a coarser unit where the items or their width allow it."""
    kept = np.flatnonzero((sizes > 0) & (sizes <= cap))
    context.check()
    values = compact(sizes[kept])
    context.check()
    cap = min(cap, exact_sum(values))
    unit, loss = working_unit(values, len(values), slack, cap, context)
    if loss:
        kept, values = kept[values >= unit], values[values >= unit]
    scaled = compact(holding(values, unit) // unit)
    context.check()
    request = Request(min(slack - loss, cap) // unit, cap // unit, unit=unit)
    try:
        found = yield from _by_method(scaled, request, context)
    except OutOfReach as refusal:
        raise refusal.scaled(unit) from None
    return SumSet(
        found.values,
        found.error * unit + loss,
        lambda value: kept[found.recover(value)],
        found.method,
        unit,
    )


def _by_method(values: Integers, request: Request, context: SolveContext) -> Work[SumSet]:
    slack, cap, method = request.budget, request.cap, context.options.method
    if method == "wu_chen":
        scheme = prepare(partial(plan_bounded, values), request._replace(is_paper=True), context)
        yield Step(scheme.work, scheme.work)
        return listed(scheme.compute(context), slack, method)
    if method != "smooth" and (solid := _around_a_solid_run(values, slack, cap, context)):
        return solid
    built: list[SumSet] = []

    def by_sweep() -> Steps:
        swept = Sweep(values, slack, cap, context)
        yield from in_strides(swept.passes(lambda: 0), lambda: False, context)
        points, error = _points(*_ends(swept, cap), slack, cap, context)
        built.append(SumSet(points, error, swept.recover, "sweep"))

    def by_tree() -> Steps:
        draft = cheapest_draft(values, request, context)
        yield Step(min(draft.work, context.horizon), draft.work)
        built.append(listed(draft.compute(context), slack, "smooth"))

    drafting = Tuning.sweep_first_work + 3 * len(values) * costs.ITEM_SORT
    subsolvers = [
        Subsolver("sweep", by_sweep),
        Subsolver("smooth", by_tree, startup_work=drafting, rival_fraction=Tuning.rivals_of_tree),
    ]
    allowed = [each for each in subsolvers if method in ("auto", each.name)]
    yield from Portfolio(allowed, context).until_one_finishes()
    return built[0]


def _ends(swept: Sweep, cap: int) -> tuple[Integers, Integers]:
    sums = swept.sums.between(0, cap)
    return np.asarray(sums.lows), np.minimum(np.asarray(sums.highs), cap)


def _points(
    lows: Integers, highs: Integers, slack: int, cap: int, context: SolveContext
) -> tuple[Integers, int]:
    """Each interval's two ends, a value every slack + 1 between them, and the error of those."""
    counts = (highs - lows + slack) // (slack + 1) + 1
    _require_room(int(counts.sum()), slack, cap, context)
    counts = counts.astype(np.int64)
    stops = np.cumsum(counts)
    starts, spacing = stops - counts, slack + 1
    # The longest interval holds nearly all values, as a rule. So lay out the list for that one in a
    # single pass, and correct the others.
    longest = int(counts.argmax())
    first = int(lows[longest]) - int(starts[longest]) * spacing
    points = _progression(first, spacing, int(stops[-1]), lows.dtype)
    for part in (slice(0, longest), slice(longest + 1, None)):
        context.check()
        if len(starts[part]):
            shifts = np.repeat(lows[part] - points[starts[part]], counts[part])
            points[starts[part][0] : stops[part][-1]] += shifts
    points[stops - 1] = highs
    return points, slack if len(points) > len(lows) else 0


def _progression(first: int, spacing: int, count: int, kind: np.dtype) -> Integers:
    stop = first + count * spacing
    if kind.hasobject or max(abs(first), abs(stop)) >= WORD_LIMIT:
        return np.array(range(first, stop, spacing), object)
    return np.arange(first, stop, spacing)


def _around_a_solid_run(
    values: Integers, slack: int, cap: int, context: SolveContext
) -> SumSet | None:
    """Once the sums hold one solid run, most items only lengthen it. Just its ends are swept."""
    if len(values) < Tuning.many_items or cap + slack >= WORD_LIMIT:
        return None
    order = np.argsort(values)
    with context.stage("sweep"):
        group = find_dense_group(values[order], slack, cap, seeds_by_sweep, context)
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

    def oracle(value: int) -> Indices:
        if value <= edge:
            return order[lower.recover(value)]
        if value < total - edge:
            return order[group.recover(value)]
        return order[complement(lower.recover(total - value), len(values))]

    return SumSet(points, error, oracle, "sweep")


def listed(tree: ComputedTree, slack: int, method: str) -> SumSet:
    """A cell's sums lie at most the slack above it, so the last cell in each slack serves all."""
    root, context = tree.root, tree.context
    row, cells_each = tree.ask(root.row), slack // root.unit + 1
    count = min(int(np.bitwise_count(row).sum()), root.cells // cells_each + 2)
    _require_room(count, slack, root.span, context)
    pieces, error = [], root.error
    for start in range(0, len(row), Tuning.words_at_once):
        context.check()
        cells = rows.members(row[start : start + Tuning.words_at_once]) + 64 * start
        is_last = np.diff(cells // cells_each, append=-1) != 0
        is_last |= cells == 0  # The least sum is always listed.
        pieces.append(cells[is_last] * root.unit)
        error = error if is_last.all() else max(error, (cells_each - 1) * root.unit)
    values = np.concatenate(pieces)
    return SumSet(values, error, lambda value: recover(tree, value // root.unit), method)


def _require_room(count: int, slack: int, cap: int, context: SolveContext) -> None:
    if not context.fits(size := as_float(count) * _VALUE_BYTES):
        fitting = 8 * _VALUE_BYTES * cap // context.memory_limit
        raise OutOfReach(context.shortage("the list of values", size), max(2 * slack, fitting))
