"""What a caller may ask beyond the best total: a number of items, a tolerance, a preference."""

import itertools
import math
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction

from gpu_subsetsum.errors import InfeasibleError, LimitError
from gpu_subsetsum.model.context import Interrupted, OutOfReach, SolveContext
from gpu_subsetsum.model.instance import Answer, Sense
from gpu_subsetsum.questions.count_range import Sizes, best_in_range, size_limit, sizes_reaching
from gpu_subsetsum.questions.exact_count import Ranked
from gpu_subsetsum.questions.stock import Aim, Multiset, nearer, one_side, sides_of

FOLLOW_UP_WORK = 1.0
HORIZON_WORK = 60.0  # A question makes many solves, so each must be in sight.
_SINGLE_STEPS = 12
_IMPROVING_WORK = 0.2


@dataclass(frozen=True)
class Selections:
    """The selections of a stock whose number of items lies within `sizes`."""

    stock: Multiset
    ranked: Ranked
    sizes: Sizes
    is_all: bool
    context: SolveContext

    @classmethod
    def of(
        cls, stock: Multiset, top: int, least: int, most: int | None, context: SolveContext
    ) -> "Selections":
        """`top` is the greatest target that will be asked for."""
        limit = size_limit(stock, top, (least, most))
        ranked = Ranked.of(stock, size_limit(stock, top, (least, None)))
        if context.options.time_limit is None:
            context.horizon = HORIZON_WORK
        return cls(stock, ranked, (least, limit), not least and most is None, context)

    def best(self, aim: Aim) -> Answer | None:
        if not self.is_all:
            return best_in_range(self.stock, self.ranked, self.sizes, aim, self.context)
        stock = self.stock
        exists = (
            aim.target >= stock.least if aim.sense is Sense.AT_MOST else aim.target <= stock.most
        )
        return one_side(stock, aim, self.context) if exists else None

    def hit(self, low: int, high: int) -> Answer | None:
        """One with a total from `low` to `high`, or None if there is none."""
        for turn in itertools.count():
            if high < low:
                break
            self.context.spend(0)
            # Some slack is quicker, but a bound inside the window may then leave it undecided.
            found = self.best(Aim(high, Sense.AT_MOST, high - low >> 2 * turn, high - low))
            if found is None or found.total >= low:
                return found
            if (high := found.bound) >= low and self.context.timed_out:
                raise Interrupted
        return None

    def of_sizes(self, least: int, most: int) -> "Selections":
        return replace(self, sizes=(least, most), is_all=False)


def answer_wishes(
    stock: Multiset, target: Fraction, tolerance: Fraction | None, context: SolveContext
) -> tuple[Answer, int | None]:
    """The answer, and with a preference the bound on its number of items."""
    options, sides = context.options, list[Answer]()
    most = None if options.max_items is None else int(options.max_items)
    top = math.ceil(target + (tolerance or 0))
    selections = Selections.of(stock, top, int(options.min_items or 0), most, context)
    if options.prefer and not options.has_eps:
        tolerance = tolerance or Fraction(0)
    try:
        for whole, sense in sides_of(stock, target, options.mode):
            edge = None if tolerance is None else sense * math.ceil(sense * target - tolerance)
            if sides and abs(sides[0].total - target) <= (0 if options.has_eps else tolerance or 0):
                sides.append(replace(sides[0], bound=whole))
            elif found := _settled(selections, whole, sense, edge):
                sides.append(found)
    except OutOfReach as refusal:
        error = refusal.as_limit_error(max(1, math.floor(target) - stock.least))
        advice = "a larger tolerance or a smaller max_items would bring it in reach"
        is_eps_enough = error.eps and options.tolerance is None
        raise (error if is_eps_enough else LimitError(f"{refusal}; {advice}")) from None
    if not sides:
        raise InfeasibleError(_no_selection(selections, options.mode, most))
    answer = nearer(sides, target)
    if not options.prefer:
        return answer, None
    distance = max(abs(answer.total - target), tolerance or 0)
    low = math.ceil(target if options.mode == "at_least" else target - distance)
    high = math.floor(target if options.mode == "at_most" else target + distance)
    if stock.unbounded:
        selections = Selections.of(stock, high, selections.sizes[0], most, context)
    return _preferred(selections, answer, low, high)


def _no_selection(selections: Selections, mode: str, most: int | None) -> str:
    least = selections.sizes[0]
    if least > selections.ranked.size:
        return f"min_items is {least}, but there are only {selections.ranked.size} items"
    sizes = f"{least} or more" if most is None else f"{least} to {most}" if least < most else least
    return f"no selection of {sizes} items has a total of {mode.replace('_', ' ')} the target"


def _settled(selections: Selections, target: int, sense: Sense, edge: int | None) -> Answer | None:
    """Within eps of its bound, and a hit, that is from `edge` to the target, if any is.

    Where no eps was given, any hit will do. The slack first goes by the target, and is then
    corrected by what was found.
    """
    options, least = selections.context.options, selections.stock.least
    best: Answer | None = None
    for turn in itertools.count():
        bound, total = (best.bound, best.total) if best else (target, target)
        scale = min(bound, total) if options.mode != "nearest" else target - (sense < 0)
        slack = math.floor(options.exact_eps * max(0, scale - least))
        if edge is not None and sense * bound >= sense * edge:
            to_edge = abs(bound - edge)
            slack = min(slack, to_edge) if options.has_eps else to_edge
        elif options.prefer and not options.has_eps:
            slack = 0  # "The best totals" must be known exactly.
        if best and (abs(bound - total) <= slack or selections.context.timed_out):
            break
        if (found := selections.best(Aim(bound, sense, slack >> 2 * turn))) is None:
            break
        best = (
            replace(best, bound=found.bound)
            if best and sense * total > sense * found.total
            else found
        )
    return best


def _preferred(selections: Selections, answer: Answer, low: int, high: int) -> tuple[Answer, int]:
    """Among the totals from `low` to `high`, of which the answer has one, the best number of items.

    Sizes are ruled out from the preferred end: one by one at first, then in ever longer ranges.
    """
    context, bound = selections.context, answer.bound
    direction = 1 if context.options.prefer == "fewest" else -1
    sizes = sizes_reaching(selections.ranked, selections.sizes, low, high)
    assert sizes is not None
    proved = sizes[0] if direction > 0 else sizes[1]

    def hit(first: int, last: int) -> Answer | None:
        return selections.of_sizes(min(first, last), max(first, last)).hit(low, high)

    with suppress(Interrupted, OutOfReach):
        for turn in itertools.count():
            if proved == answer.size:
                return replace(answer, bound=bound), proved
            span = min(1 << max(0, turn - _SINGLE_STEPS), (abs(answer.size - proved) + 1) // 2)
            if found := hit(proved, last := proved + direction * (span - 1)):
                answer = found
            else:
                proved = last + direction
    for size in range(proved + direction, answer.size, direction)[:_SINGLE_STEPS]:
        with context.within(_IMPROVING_WORK):
            if found := hit(size, size):
                answer = found
                break
    context.timed_out = True
    return replace(answer, bound=bound), proved


def followed_up(stock: Multiset, target: int, answer: Answer, context: SolveContext) -> Answer:
    """The answer after some exact work, which may hit the target or rule that out."""
    options, sides = context.options, sides_of(stock, Fraction(target), context.options.mode)
    most = None if options.max_items is None else int(options.max_items)
    selections = Selections.of(stock, target, int(options.min_items or 0), most, context)
    found = {sense: answer for _, sense in sides}
    with context.within(FOLLOW_UP_WORK):
        for sense in found:
            found[sense] = selections.best(Aim(target, sense)) or replace(
                answer, bound=answer.total
            )
            if found[sense].total == target:
                return found[sense]
    bound = nearer(list(found.values()), Fraction(target)).bound
    best = min((*found.values(), answer), key=lambda own: abs(own.total - target))
    return replace(best, bound=bound)


def cancelling(stock: Multiset, context: SolveContext) -> Answer | None:
    """Items that add up to 0. The empty selection does too, but nobody asks for that."""
    with context.within(FOLLOW_UP_WORK):
        if found := Selections.of(stock, 0, 1, None, context).hit(0, 0):
            return replace(found, bound=0)
    return None
