"""Shortest paths over the residues of the smallest item: exact if items repeat, and else a bound.

A total is reachable if it is no less than the least sum with its residue. The table holds each
least sum's quotient. The cost is about items x smallest item, whatever the target.
"""

import numpy as np
from numpy.typing import NDArray

from gpu_subsetsum.methods.dp.unwinding import unwind_counts
from gpu_subsetsum.methods.shared import costs
from gpu_subsetsum.model.context import OutOfReach, SolveContext
from gpu_subsetsum.model.instance import Incumbent, Sense
from gpu_subsetsum.model.steps import Step, Steps
from gpu_subsetsum.numbers.integers import WORD_LIMIT, Integers, as_float, distinct, holding

_BLOCK = 1 << 16
_BYTES_PER_RESIDUE = 24


def _horizon(incumbent: Incumbent) -> int:
    """No quotient that matters is greater: no least sum has as many items as there are residues."""
    values = incumbent.instance.values
    return min(incumbent.cap // int(values.min()), int(values.max()))


def _pass_work(incumbent: Incumbent) -> float:
    width = 1 if _horizon(incumbent) < WORD_LIMIT else costs.WIDE_FACTOR
    modulus = as_float(int(incumbent.instance.values.min()))
    return costs.ARRAY_CALL + modulus * costs.RESIDUE_STEP * width


def residues_work(incumbent: Incumbent) -> float:
    values = incumbent.instance.values
    modulus = int(values.min())
    doublings = min(modulus, incumbent.cap // modulus).bit_length()
    return (2 * min(len(values), modulus) + 2 * doublings) * _pass_work(incumbent)


def residues(incumbent: Incumbent, context: SolveContext) -> Steps:
    values, solves = incumbent.instance.values, incumbent.instance.unbounded
    modulus, horizon = int(values.min()), _horizon(incumbent)
    size = as_float(modulus) * _BYTES_PER_RESIDUE * (1 if horizon < WORD_LIMIT else 4)
    if not context.fits(size):
        raise OutOfReach(context.shortage("the table of residues", size))
    work, pass_work = residues_work(incumbent), _pass_work(incumbent)
    work = work if solves else float("inf")
    yield Step(pass_work + len(values) * costs.ITEM_SORT / 4, work)
    least = np.full(modulus, horizon + 1, np.int64 if horizon < WORD_LIMIT else object)
    least[0] = 0

    def reachable(totals: Integers) -> NDArray[np.bool_]:
        needed = least[(totals % modulus).astype(np.int64)]
        return np.asarray((needed <= totals // modulus) & (needed <= horizon))

    items = distinct(values[values // modulus <= horizon])
    count = len(items)
    while len(items := items[~reachable(items)]):
        item, changed = int(items[0]), True
        while changed and item // modulus <= horizon:  # Offer 1, 2, 4, ... copies.
            yield Step(pass_work + len(items) * costs.RESIDUE_STEP, work * len(items) / count)
            changed, item = _relax(least, item, context), 2 * item
        if (
            not solves
            and reachable(holding(np.zeros(1, np.int64), incumbent.cap) + incumbent.bound)[0]
        ):
            return
    incumbent.tighten(_best(least, horizon, incumbent, context))
    if solves and incumbent.gap > 0:
        incumbent.offer(*unwind_counts(values, incumbent.bound, reachable, context))


def _relax(least: Integers, item: int, context: SolveContext) -> bool:
    """Follow every edge of length `item`. Reading an entry already improved does no harm."""
    modulus, changed = len(least), False
    quotient, shift = divmod(item, modulus)
    for first, stop, carry in ((shift, modulus, 0), (0, shift, 1)):
        back = shift - carry * modulus
        for start in range(first, stop, _BLOCK):
            context.check()
            block = least[start : min(stop, start + _BLOCK)]
            longer = least[start - back : start - back + len(block)] + (quotient + carry)
            changed = changed or bool((longer < block).any())
            np.minimum(block, longer, out=block)
    return changed


def _best(least: Integers, horizon: int, incumbent: Incumbent, context: SolveContext) -> int:
    modulus, totals = len(least), [incumbent.total]
    quotient, own = divmod(incumbent.bound, modulus)
    near = min(quotient, horizon + 1)  # Any quotient past the horizon compares alike.
    for start in range(0, modulus, _BLOCK):
        context.check()
        known = start + np.flatnonzero(least[start : start + _BLOCK] <= horizon)
        away = int(incumbent.sense) * (own - known) % modulus
        if incumbent.sense is Sense.AT_MOST:
            away = away[least[known] + (known > own) <= near]
            totals += [incumbent.bound - int(away.min())] if len(away) else []
        elif len(known):
            laps = np.maximum(least[known] - near - (known < own), 0)
            fewest = int(laps.min())
            totals.append(incumbent.bound + fewest * modulus + int(away[laps == fewest].min()))
    return max(totals, key=lambda total: incumbent.sense * total)
