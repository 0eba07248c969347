"""The best total among selections whose number of items lies in a range."""

import math
from collections.abc import Callable
from dataclasses import replace

from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.model.instance import Answer, Sense
from gpu_subsetsum.numbers.integers import exact_sum
from gpu_subsetsum.questions.exact_count import Ranked, exactly
from gpu_subsetsum.questions.stock import Aim, Multiset, one_side

Sizes = tuple[int, int]  # The least and the greatest number of items, both included.

_SINGLE_SIZES = 8
# Every part gets a short try before any gets a long one, since any may settle the question.
_TRIES = (0.01, 0.3)


def size_limit(stock: Multiset, target: int, sizes: tuple[int, int | None]) -> int:
    """No best selection needs more items."""
    most = exact_sum(stock.available)
    if stock.unbounded and most:
        most = max(sizes[0], max(target, 0) // int(stock.values.min()) + 1)
    return most if sizes[1] is None else min(most, sizes[1])


def sizes_reaching(ranked: Ranked, sizes: Sizes, low: float, high: float) -> Sizes | None:
    """Those whose least total is at most `high`, and whose greatest is at least `low`."""
    found: Sizes | None = sizes
    for side, limit in ((ranked, high), (ranked.negated, -low)):
        if found is None or found[0] > found[1]:
            return None
        # The least total falls while negative items are added, and then rises.
        turn = min(max(exact_sum(side.supply[side.values < 0]), found[0]), found[1])
        if side.least(turn) > limit:
            return None
        first = _first(found[0], turn, lambda size: side.least(size) <= limit)  # noqa: B023
        found = first, _first(turn, found[1] + 1, lambda size: side.least(size) > limit) - 1  # noqa: B023
    return found


def _first(low: int, high: int, holds: Callable[[int], bool]) -> int:
    """By bisection over numbers of any size. `high` itself is not tried."""
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if holds(middle) else (middle + 1, high)
    return low


def best_in_range(
    stock: Multiset, ranked: Ranked, sizes: Sizes, aim: Aim, context: SolveContext
) -> Answer | None:
    """None if no such selection is on the asked side, or if none is within the reach."""
    sense, target = aim.sense, aim.target
    far = -sense * math.inf if aim.reach is None else target - sense * aim.reach
    ends = (far, target) if sense is Sense.AT_MOST else (target, far)
    if (valid := sizes_reaching(ranked, sizes, *ends)) is None:
        return None
    unlimited = 0, size_limit(stock, target, (sizes[0], None))
    if sizes[1] >= unlimited[1] and valid == sizes_reaching(ranked, unlimited, *ends):
        free = one_side(stock, aim, context)  # The range rules out nothing that matters.
        if sizes[0] <= free.size <= sizes[1]:
            return free
    bounds = {part: _evident_bound(ranked, part, aim) for part in _parts(valid, ranked, target)}
    best, overall = _evident(ranked, valid[0], sense), target

    def bound_of(part: Sizes) -> int:
        return sense * min(sense * bounds[part], sense * overall)

    def is_open(part: Sizes) -> bool:
        in_reach = aim.reach is None or abs(target - bound_of(part)) <= aim.reach
        return in_reach and sense * (bound_of(part) - best.total) > aim.slack

    def solve(part: Sizes) -> None:
        nonlocal best
        top = bound_of(part)
        reach = (
            abs(top - best.total)
            if aim.reach is None
            else min(abs(top - best.total), aim.reach - abs(target - top))
        )
        own = ranked.with_blanks(part[1] - part[0]) if part[0] < part[1] else ranked
        found = exactly(own, part[1], Aim(top, sense, aim.slack, reach), context)
        bounds[part] = found.bound
        best = max(best, found, key=lambda answer: sense * answer.total)

    for work in _TRIES:
        for part in filter(is_open, list(bounds)):
            with context.within(work):
                solve(part)
        if any(map(is_open, bounds)):  # What holds without the range also bounds it.
            with context.within(work):
                free = one_side(stock, aim._replace(target=overall, reach=None), context)
                overall = free.bound
                if valid[0] <= free.size <= valid[1] and sense * free.total > sense * best.total:
                    best = free
    for part in filter(is_open, list(bounds)):
        solve(part)
    tops = [best.total, *map(bound_of, bounds)]
    if aim.reach is not None:  # The sizes that were left out may come just short of the reach.
        tops.append(target - sense * (aim.reach + 1))
    return replace(best, bound=max(tops, key=lambda bound: sense * bound))


def _parts(sizes: Sizes, ranked: Ranked, target: int) -> list[Sizes]:
    """Single sizes near the one with the most selections at the target, then the rest in bulk."""
    (least, most), whole = sizes, ranked.least(ranked.size)
    natural = (
        target * ranked.size // whole if ranked.values[:1].min(initial=0) >= 0 < whole else least
    )
    first = min(max(least, natural - _SINGLE_SIZES // 2), max(least, most - _SINGLE_SIZES + 1))
    last = min(most, first + _SINGLE_SIZES - 1)
    singles = sorted(range(first, last + 1), key=lambda size: abs(size - natural))
    bulk = [(low, high) for low, high in ((least, first - 1), (last + 1, most)) if low <= high]
    return [*((size, size) for size in singles), *bulk]


def _evident_bound(ranked: Ranked, part: Sizes, aim: Aim) -> int:
    side = ranked.negated if aim.sense is Sense.AT_MOST else ranked
    turn = min(max(exact_sum(side.supply[side.values < 0]), part[0]), part[1])
    return aim.sense * min(aim.sense * aim.target, -side.least(turn))


def _evident(ranked: Ranked, size: int, sense: Sense) -> Answer:
    """The selection of so many that is furthest on the valid side."""
    side = ranked if sense is Sense.AT_MOST else ranked.negated
    return ranked.answer(side.smallest(size)[:: int(sense)], 0, "reduction")
