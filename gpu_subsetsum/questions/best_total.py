"""The entry points for the three problems."""

from collections.abc import Callable, Iterable
from typing import Any, TypedDict, Unpack

import numpy as np

from gpu_subsetsum.backends.choice import require_cuda
from gpu_subsetsum.errors import InfeasibleError, ItemError
from gpu_subsetsum.model.instance import Answer
from gpu_subsetsum.model.options import DEFAULT_EPS, Options, Progress, Tolerance
from gpu_subsetsum.model.run import Run
from gpu_subsetsum.numbers.amounts import (
    Amounts,
    Number,
    NumberLike,
    distance,
    exact_number,
    read_amounts,
    read_counts,
)
from gpu_subsetsum.numbers.integers import complement
from gpu_subsetsum.questions.contract import status_of
from gpu_subsetsum.questions.stock import Stock, answer_question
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
    method: str = "auto",
    backend: str = "auto",
    **controls: Unpack[Controls],
) -> Solution:
    """Choose items, each at most once (or `counts` times), whose total is close to `target`.

    The total is within a fraction `eps` of the best one that `mode` allows; `eps=0` is exact.
    """
    options = Options(eps, mode, overshoot, method, backend, **controls)
    return solve("subset_sum", items, target, counts, options)


def unbounded_subset_sum(
    items: Items,
    target: NumberLike,
    *,
    eps: Tolerance = DEFAULT_EPS,
    mode: str = "at_most",
    overshoot: bool = False,
    method: str = "auto",
    backend: str = "auto",
    **controls: Unpack[Controls],
) -> Solution:
    """Like `subset_sum`, but each item, which must be above 0, may be used again and again."""
    options = Options(eps, mode, overshoot, method, backend, **controls)
    return solve("unbounded", items, target, None, options)


def partition(
    items: Items,
    *,
    eps: Tolerance = DEFAULT_EPS,
    counts: Items | None = None,
    method: str = "auto",
    backend: str = "auto",
    **controls: Unpack[Controls],
) -> Partition:
    """Split the items in two, with the lighter side within `eps` of the heaviest it can be."""
    options = Options(eps, "at_most", False, method, backend, **controls)
    solution = solve("partition", items, None, counts, options)
    assert isinstance(solution, Partition)
    return solution


def start_run(options: Options) -> Run:
    if options.backend == "cuda":
        require_cuda()
    return Run(options)


def solve(
    problem: str, items: object, target: object, counts: object, options: Options
) -> Solution:
    run = start_run(options)
    amounts = read_amounts(items)
    available = None if counts is None else read_counts(counts, len(amounts))
    stock = Stock(amounts.values, available, problem == "unbounded")
    if problem == "partition":
        asked = amounts.number(stock.total // 2)
    else:
        asked = exact_number(target, "target")
    units = amounts.units(asked)
    _require_solvable(stock, amounts, asked, options.mode)
    answer = answer_question(stock, units, run)
    status = status_of(stock, units, answer, run)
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
        eps=options.eps,
        overshoot=bool(options.overshoot),
        indices=answer.indices,
        counts=taken,
        total=total,
        bound=bound,
        gap=gap,
        status=status,
        method=answer.method,
        backend=run.backend,
        stats=run.finish(),
        **fields,
    )


def _other_side(stock: Stock, answer: Answer, amounts: Amounts) -> dict[str, Any]:
    if stock.counts is None:
        rest = complement(answer.indices, len(amounts))
        left = np.ones(len(rest), np.int64)
    else:
        left = stock.counts.copy()
        left[answer.indices] -= 1 if answer.counts is None else answer.counts
        rest = np.flatnonzero(left)
        left = left[rest]
    difference = amounts.number(stock.total - 2 * answer.total)
    return {"rest": rest, "rest_counts": left, "difference": difference}


def _require_solvable(stock: Stock, amounts: Amounts, target: Number, mode: str) -> None:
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
