"""The last check, which every answer passes before it is returned."""

import operator
from fractions import Fraction

import numpy as np

from gpu_subsetsum.errors import ContractError
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.model.instance import Answer, total_of
from gpu_subsetsum.numbers.integers import Indices
from gpu_subsetsum.questions.stock import Multiset


def status_of(
    stock: Multiset,
    target: Fraction,
    answer: Answer,
    context: SolveContext,
    tolerance: Fraction | None = None,
    count_bound: int | None = None,
) -> str:
    """Recompute the total, and hold it against the contract."""
    options, total, bound = context.options, answer.total, answer.bound
    eps, counts = options.exact_eps, answer.counts
    within_stock = (
        counts is None or stock.unbounded or (counts <= stock.available[answer.indices]).all()
    )
    if (counts is not None and (counts < 1).any()) or not within_stock:
        raise ContractError("an item is used more often than allowed")
    if total_of(stock.values, answer.indices, counts) != total:
        raise ContractError("the total is not the sum of the chosen items")
    if options.mode == "nearest":
        gap, scale = abs(total - target) - abs(bound - target), target - stock.least
        valid = gap >= 0
    elif options.mode == "at_least":
        gap, scale = Fraction(total - bound), Fraction(bound - stock.least)
        valid = target <= bound <= total
    else:
        gap, scale = Fraction(bound - total), Fraction(bound - stock.least)
        ceiling = target + (eps * (target - stock.least) if options.overshoot else 0)
        valid = bound <= target and total <= ceiling and (gap >= 0 or total > target)
    if not valid:
        raise ContractError("the total or its bound is on the wrong side")
    size, most = answer.size, options.max_items
    if size < (options.min_items or 0) or (most is not None and size > most):
        raise ContractError("the number of items is outside its limits")
    to_spare = 0 if count_bound is None else size - count_bound
    if to_spare * (-1 if options.prefer == "most" else 1) < 0:
        raise ContractError("the number of items is on the wrong side of its bound")
    may_hit = tolerance is not None and abs(bound - target) <= tolerance
    is_close = (
        abs(total - target) <= (tolerance or 0) if may_hit else gap <= eps * max(scale, Fraction(0))
    )
    if is_close and not to_spare:
        return "optimal" if gap == 0 else "within_eps"
    if not context.timed_out:
        raise ContractError("the total is not within eps of the bound")
    return "limit"


def plain_status(
    indices: list[int] | Indices, total: int, bound: int, target: int, eps: tuple[int, int]
) -> str:
    """The same check for positive items, each taken once, at most the target.

    The caller has recomputed the total from its own numbers. `eps` is a ratio.
    """
    if isinstance(indices, list):
        is_ascending = all(map(operator.lt, [-1, *indices], indices))
    else:
        is_ascending = not np.count_nonzero(indices[1:] <= indices[:-1]) and not (
            len(indices) and indices[0] < 0
        )
    if not is_ascending:
        raise ContractError("an item is used more often than allowed")
    if not total <= bound <= target:
        raise ContractError("the total or its bound is on the wrong side")
    if (bound - total) * eps[1] > eps[0] * bound:
        raise ContractError("the total is not within eps of the bound")
    return "optimal" if total == bound else "within_eps"


def check_rows(items: Indices, taken: Indices, totals: Indices, targets: Indices) -> None:
    """The same check for a table of instances, where `taken` is 0 or 1 and bounds are totals."""
    if ((items * taken).sum(axis=1) != totals).any():
        raise ContractError("the items do not add up to the total")
    if (totals > targets).any():
        raise ContractError("the total or its bound is on the wrong side")
