"""The entry point for several parts: signs and counts on the way in, and the last check."""

import math
from fractions import Fraction
from typing import Any, NamedTuple, Unpack

import numpy as np

from gpu_subsetsum.errors import ContractError, ItemError, LimitError
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.model.instance import Answer, Sense, total_of
from gpu_subsetsum.model.options import (
    DEFAULT_EPS,
    Options,
    Tolerance,
    require_flag,
    require_parts,
)
from gpu_subsetsum.numbers.amounts import read_amounts, read_counts
from gpu_subsetsum.numbers.integers import (
    Indices,
    Integers,
    common_divisor,
    compact,
    exact_dot,
    exact_sum,
)
from gpu_subsetsum.questions.best_total import Controls, Items, start_run
from gpu_subsetsum.questions.multiway.schedule import TURNS, divide
from gpu_subsetsum.questions.stock import Aim, Multiset, the_rest
from gpu_subsetsum.questions.wishes import Selections
from gpu_subsetsum.solution import MultiwayPartition, number_text

_LOOSE_COPIES = 1 << 16  # Past this, most copies are dealt round before the solve.
_COPY_BYTES = 64

Part = tuple[Indices, Integers | None]  # Ascending positions, and their copies if not one each.


class Dealt(NamedTuple):
    parts: list[Part]
    bound: int
    method: str


def multiway_partition(
    items: Items,
    parts: int,
    *,
    eps: Tolerance = DEFAULT_EPS,
    counts: Items | None = None,
    equal_sizes: bool = False,
    method: str = "auto",
    backend: str = "auto",
    **controls: Unpack[Controls],
) -> MultiwayPartition:
    """Split the items into `parts`, with the largest within `eps` of the smallest it can be.

    With `equal_sizes`, the parts' numbers of items differ by at most one. Where no proof is in
    reach, the best split and its bound come back within seconds, with the status "limit".
    """
    options = Options(eps, "at_most", False, method, backend, **controls)
    return solve_multiway(items, parts, counts, equal_sizes, options)


def solve_multiway(
    items: object, parts: Any, counts: object, equal_sizes: bool, options: Options
) -> MultiwayPartition:
    require_parts(parts)
    require_flag(equal_sizes, "equal_sizes")
    context, amounts, parts = start_run(options), read_amounts(items), int(parts)
    stock = Multiset(amounts.values, None if counts is None else read_counts(counts, len(amounts)))
    if parts > 2 and stock.least < 0:
        position = int(((stock.values < 0) & (stock.available > 0)).argmax())
        shown = number_text(amounts.number(int(stock.values[position])))
        raise ItemError(
            f"items[{position}] is {shown}; more than two parts take no negative items", position
        )
    if parts == 1:
        dealt = Dealt([the_rest(stock, np.empty(0, np.int64), None)], stock.total, "reduction")
    elif parts == 2:
        dealt = _in_two(stock, equal_sizes, context)
    elif stock.counts is None:
        division = divide(stock.values, parts, equal_sizes, options.exact_eps, context)
        # A group is mostly in order already, which the stable sort makes use of.
        groups: list[Part] = [(np.sort(own, kind="stable"), None) for own in division.groups]
        dealt = Dealt(groups, division.bound, division.method)
    else:
        dealt = _with_counts(stock, parts, equal_sizes, context)
    totals = _checked_totals(stock, dealt, parts, equal_sizes)
    order = sorted(range(parts), key=lambda part: -totals[part])
    gap, ordered = totals[order[0]] - dealt.bound, [dealt.parts[part] for part in order]
    is_close = gap <= options.exact_eps * max(0, dealt.bound)
    once = np.ones(max(len(own) for own, _ in ordered), np.int64)
    once.flags.writeable = False
    return MultiwayPartition(
        eps=options.shown_eps,
        equal_sizes=bool(equal_sizes),
        groups=[own for own, _ in ordered],
        counts=[once[: len(own)] if copies is None else copies for own, copies in ordered],
        totals=[amounts.number(totals[part]) for part in order],
        bound=amounts.number(dealt.bound),
        gap=amounts.number(gap),
        status="limit" if not is_close else "within_eps" if gap else "optimal",
        method=dealt.method,
        backend=context.device.backend,
        stats=context.finish(),
    )


def _in_two(stock: Multiset, equal_sizes: bool, context: SolveContext) -> Dealt:
    """A short try comes first, so that there is an answer if the long one is refused."""
    half, size = stock.total // 2, exact_sum(stock.available)
    fewest, most = (size // 2, size - size // 2) if equal_sizes else (0, None)
    selections = Selections.of(stock, half, fewest, most, context)
    slack = math.floor(context.options.exact_eps * max(0, stock.total - half))
    patience = 2 * sum(TURNS) if context.options.time_limit is None else math.inf
    best: Answer | None = None
    bound = half
    for work in (TURNS[0] / 4, patience, 0.0):
        if best is None or (work and bound - best.total > slack):
            with context.within(work):
                found = selections.best(Aim(bound, Sense.AT_MOST, slack))
                assert found is not None  # One side of any split is the lighter.
                best = found if best is None or found.total > best.total else best
                bound = found.bound
    assert best is not None
    sides = [(best.indices, best.counts), the_rest(stock, best.indices, best.counts)]
    return Dealt(sides, stock.total - bound, best.method)


def _with_counts(stock: Multiset, parts: int, equal_sizes: bool, context: SolveContext) -> Dealt:
    """Copies become single items. If they are very many, each part first gets a share of each."""
    counts, present = stock.available, np.flatnonzero(stock.available)
    loose_rounds = max(2, _LOOSE_COPIES // (parts * max(1, len(present))))
    shares = np.maximum(counts // parts - loose_rounds, 0)
    loose = (counts - shares * parts).astype(np.int64)
    if not context.fits(size := int(loose.sum()) * _COPY_BYTES):
        raise LimitError(context.shortage("dealing out the copies", size))
    sources = np.repeat(np.arange(len(counts)), loose)
    shared, values = exact_dot(stock.values, shares), stock.values[sources]
    # The tolerance is a fraction of a whole part, its share included.
    mean = max(1, -(-exact_sum(values) // parts))
    scale = Fraction(mean + shared, max(mean, int(values.max(initial=0)))) if shared else 1
    division = divide(values, parts, equal_sizes, context.options.exact_eps * scale, context)
    bound = division.bound
    if shares.any():  # Another way to deal the shares might do better, so only the mean holds.
        unit = common_divisor(stock.values[present]) or 1
        bound = -(-stock.total // (parts * unit)) * unit
    dealt: list[Part] = []
    with_share = np.flatnonzero(shares)
    for group in division.groups:
        own = np.union1d(with_share, sources[group])
        copies = np.bincount(own.searchsorted(sources[group]), minlength=len(own))
        dealt.append((own, compact(shares[own] + copies)))
    return Dealt(dealt, bound, division.method)


def _checked_totals(stock: Multiset, dealt: Dealt, parts: int, equal_sizes: bool) -> list[int]:
    """Recompute the totals, and hold the division against the contract."""
    if stock.counts is None:
        used = np.zeros(len(stock.values), bool)
        for own, _ in dealt.parts:
            used[own] = True
    else:
        used = stock.counts.copy()
        for own, copies in dealt.parts:
            used[own] -= 1 if copies is None else copies
        used = used == 0
    sizes = [len(own) if copies is None else exact_sum(copies) for own, copies in dealt.parts]
    size = len(stock.values) if stock.counts is None else exact_sum(stock.counts)
    if len(sizes) != parts or sum(sizes) != size or not used.all():
        raise ContractError("the parts do not hold each item exactly once")
    if equal_sizes and max(sizes) - min(sizes) > 1:
        raise ContractError("the parts are not of equal size")
    totals = [total_of(stock.values, *part) for part in dealt.parts]
    if max(totals) < dealt.bound:
        raise ContractError("the largest part is on the wrong side of its bound")
    return totals
