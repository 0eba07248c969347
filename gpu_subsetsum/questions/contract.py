"""The last check, which every answer passes before it is returned."""

from fractions import Fraction

from gpu_subsetsum.errors import ContractError
from gpu_subsetsum.model.instance import Answer, total_of
from gpu_subsetsum.model.run import Run
from gpu_subsetsum.questions.stock import Stock


def status_of(stock: Stock, target: Fraction, answer: Answer, run: Run) -> str:
    """The last check: recompute the total and hold it against the contract."""
    options, total, bound = run.options, answer.total, answer.bound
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
    if gap == 0:
        return "optimal"
    if gap <= eps * scale:
        return "within_eps"
    if not run.timed_out:
        raise ContractError("the total is not within eps of the bound")
    return "limit"
