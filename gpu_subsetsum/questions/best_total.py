"""The entry points for the three problems."""

import time
from collections.abc import Callable, Iterable
from dataclasses import replace
from fractions import Fraction
from typing import Any, TypedDict, Unpack

import numpy as np

from gpu_subsetsum.backends.choice import require_cuda
from gpu_subsetsum.errors import InfeasibleError, ItemError
from gpu_subsetsum.model.context import OutOfReach, SolveContext
from gpu_subsetsum.model.instance import Answer
from gpu_subsetsum.model.options import (
    DEFAULT_EPS,
    Options,
    Progress,
    Tolerance,
    options_for,
    require_flag,
)
from gpu_subsetsum.numbers.amounts import (
    LEDGER_PLACES,
    Amounts,
    Number,
    NumberLike,
    distance,
    exact_number,
    read_amounts,
    read_counts,
)
from gpu_subsetsum.numbers.integers import exact_sum
from gpu_subsetsum.questions import short_path
from gpu_subsetsum.questions.contract import status_of
from gpu_subsetsum.questions.many_floats import of_floats
from gpu_subsetsum.questions.stock import (
    Aim,
    Multiset,
    nearer,
    one_side,
    sides_of,
    slack_for,
    the_rest,
)
from gpu_subsetsum.solution import Partition, Solution, number_text

Items = Iterable[NumberLike] | Amounts

PROBLEMS = ("subset_sum", "partition", "unbounded")


class Controls(TypedDict, total=False):
    """The keyword arguments that all entry points share, beyond those they spell out."""

    time_limit: float | None
    memory_limit: int | str | None
    threads: int | None
    smoothness: int
    progress: Callable[[Progress], object] | None


def subset_sum(
    items: Items,
    target: NumberLike,
    *,
    eps: Tolerance = DEFAULT_EPS,
    mode: str = "at_most",
    counts: Items | None = None,
    overshoot: bool = False,
    min_items: int | None = None,
    max_items: int | None = None,
    tolerance: NumberLike | None = None,
    prefer: str | None = None,
    method: str = "auto",
    backend: str = "auto",
    **controls: Unpack[Controls],
) -> Solution:
    """Choose items, each at most once (or `counts` times), whose total is close to `target`.

    The total is within a fraction `eps` of the best one that `mode` allows; `eps=0` is exact.
    Only selections of `min_items` to `max_items` count. A total within `tolerance` of the target is
    a hit, and `prefer` picks the "fewest" or the "most" items among hits, or else best totals.
    """
    options = options_for(
        eps,
        mode,
        overshoot,
        method,
        backend,
        min_items=min_items,
        max_items=max_items,
        tolerance=tolerance,
        prefer=prefer,
        **controls,
    )
    return solve("subset_sum", items, target, counts, options)


def unbounded_subset_sum(
    items: Items,
    target: NumberLike,
    *,
    eps: Tolerance = DEFAULT_EPS,
    mode: str = "at_most",
    overshoot: bool = False,
    min_items: int | None = None,
    max_items: int | None = None,
    tolerance: NumberLike | None = None,
    prefer: str | None = None,
    method: str = "auto",
    backend: str = "auto",
    **controls: Unpack[Controls],
) -> Solution:
    """Like `subset_sum`, but each item, which must be above 0, may be used again and again."""
    options = options_for(
        eps,
        mode,
        overshoot,
        method,
        backend,
        min_items=min_items,
        max_items=max_items,
        tolerance=tolerance,
        prefer=prefer,
        **controls,
    )
    return solve("unbounded", items, target, None, options)


def partition(
    items: Items,
    *,
    eps: Tolerance = DEFAULT_EPS,
    counts: Items | None = None,
    equal_sizes: bool = False,
    method: str = "auto",
    backend: str = "auto",
    **controls: Unpack[Controls],
) -> Partition:
    """Split the items in two, with the lighter side within `eps` of the heaviest it can be.

    With `equal_sizes`, the sides' numbers of items differ by at most one.
    """
    options = options_for(eps, "at_most", False, method, backend, **controls)
    return solve_partition(items, counts, equal_sizes, options)


def solve_partition(
    items: object, counts: object, equal_sizes: bool, options: Options, thorough: bool = False
) -> Partition:
    require_flag(equal_sizes, "equal_sizes")
    if equal_sizes:
        items = read_amounts(items)
        counts = None if counts is None else read_counts(counts, len(items))
        size = len(items) if counts is None else exact_sum(counts)
        options = replace(options, min_items=size // 2, max_items=size - size // 2)
    split = solve("partition", items, None, counts, options, thorough)
    assert isinstance(split, Partition)
    return (
        replace(split, min_items=None, max_items=None, equal_sizes=True) if equal_sizes else split
    )


def start_run(options: Options) -> SolveContext:
    if options.backend == "cuda":
        require_cuda()
    return SolveContext(options)


def solve(
    problem: str,
    items: object,
    target: object,
    counts: object,
    options: Options,
    thorough: bool = False,
) -> Solution:
    """With `thorough`, a near miss is followed up whatever the amounts look like."""
    started = time.perf_counter()
    if not options.is_plain or counts is not None or problem == "unbounded":
        return _in_full(problem, items, target, counts, start_run(options), thorough)
    if quick := short_path.of_listed(problem, items, target, options, started):
        return quick
    if quick := of_floats(problem, items, target, options, started):
        return quick
    amounts = read_amounts(items)
    number = None if problem == "partition" else exact_number(target, "target")
    quick = short_path.of_amounts(problem, amounts, number, options, started)
    return quick or _in_full(
        problem, amounts, target, None, SolveContext(options, started), thorough
    )


def _in_full(
    problem: str,
    items: object,
    target: object,
    counts: object,
    context: SolveContext,
    thorough: bool,
) -> Solution:
    options, amounts = context.options, read_amounts(items)
    available = None if counts is None else read_counts(counts, len(amounts))
    stock = Multiset(amounts.values, available, problem == "unbounded")
    if problem == "partition":
        asked = amounts.number(stock.total // 2)
    else:
        asked = exact_number(target, "target")
    units = amounts.units(asked)
    _require_solvable(stock, amounts, asked, options.mode)
    tolerance = None if options.tolerance is None else exact_number(options.tolerance, "tolerance")
    margin, count_bound = None if tolerance is None else amounts.units(tolerance), None
    if options.has_constraints:
        from gpu_subsetsum.questions.wishes import answer_wishes

        answer, count_bound = answer_wishes(stock, units, margin, context)
    else:
        answer = _best(stock, units, context)
    if not options.has_eps and (thorough or 0 < (amounts.places or 0) <= LEDGER_PLACES):
        answer = _followed_up(stock, units, margin, answer, context)
    if not (len(answer.indices) or stock.all_positive or options.has_constraints or units):
        from gpu_subsetsum.questions.wishes import cancelling

        answer = cancelling(stock, context) or answer
    status = status_of(stock, units, answer, context, margin, count_bound)
    taken = np.ones(len(answer.indices), np.int64) if answer.counts is None else answer.counts
    total, bound = amounts.number(answer.total), amounts.number(answer.bound)
    gap = amounts.number(answer.bound - answer.total)
    if options.mode != "at_most":
        across = (answer.total - units) * (answer.bound - units) < 0
        gap = distance(*(distance(end, asked) if across else end for end in (total, bound)))
    fields = _other_side(stock, answer, amounts) if problem == "partition" else {}
    return (Partition if fields else Solution)(
        problem=problem,
        mode=options.mode,
        target=asked,
        eps=options.shown_eps,
        overshoot=bool(options.overshoot),
        indices=answer.indices,
        counts=taken,
        total=total,
        bound=bound,
        gap=gap,
        status=status,
        method=answer.method,
        backend=context.device.backend,
        stats=context.finish(),
        min_items=None if options.min_items is None else int(options.min_items),
        max_items=None if options.max_items is None else int(options.max_items),
        tolerance=tolerance,
        prefer=options.prefer,
        count_bound=count_bound,
        **fields,
    )


def _best(stock: Multiset, target: Fraction, context: SolveContext) -> Answer:
    sides: list[Answer] = []
    for whole, sense in sides_of(stock, target, context.options.mode):
        if sides and sides[0].total == target:
            break
        slack, scale = slack_for(stock, whole, sense, context)
        try:
            sides.append(
                one_side(stock, Aim(whole, sense, slack), context, context.options.overshoot)
            )
        except OutOfReach as refusal:
            raise refusal.as_limit_error(scale) from None
    return nearer(sides, target)


def _followed_up(
    stock: Multiset,
    target: Fraction,
    margin: Fraction | None,
    answer: Answer,
    context: SolveContext,
) -> Answer:
    """Spend a little exact work on a total that misses a target that nothing rules out."""
    decided = margin is not None or context.options.prefer or context.timed_out
    if decided or answer.total == target or answer.bound != target:
        return answer
    from gpu_subsetsum.questions.wishes import followed_up

    return followed_up(stock, int(target), answer, context)


def _other_side(stock: Multiset, answer: Answer, amounts: Amounts) -> dict[str, Any]:
    rest, left = the_rest(stock, answer.indices, answer.counts)
    difference = amounts.number(stock.total - 2 * answer.total)
    return {"rest": rest, "rest_counts": left, "difference": difference}


def _require_solvable(stock: Multiset, amounts: Amounts, target: Number, mode: str) -> None:
    if stock.unbounded and not stock.all_positive:
        position = int((stock.values <= 0).argmax())
        shown = number_text(amounts.number(int(stock.values[position])))
        raise ItemError(f"items[{position}] is {shown}; reusable items must be above 0", position)
    if mode == "at_most" and amounts.units(target) < stock.least:
        extreme = f"the least possible is {number_text(amounts.number(stock.least))}"
    elif mode == "at_least" and amounts.units(target) > stock.most:
        extreme = f"the greatest possible is {number_text(amounts.number(int(stock.most)))}"
    else:
        return
    side = mode.replace("_", " ")
    raise InfeasibleError(f"no total is {side} {number_text(target)}: {extreme}")
