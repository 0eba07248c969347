"""Shortest paths over the residues of the smallest item.

If items may repeat, a total is reachable when it is no less than the least sum with its residue.
The table holds the quotient of each such least sum. Each item is relaxed as 1, 2, 4, ... copies,
unless the table already reaches it.

Source: Nijenhuis, "A minimal-path algorithm for the money changing problem", American
    Mathematical Monthly, 1979. Relaxing by doubled copies is our own variant.
Problem: Exact Unbounded Subset Sum. For items that are used once it gives only a bound.
Cost: O(n m log m) time and O(n + m) memory for a smallest item of m, whatever the target.
Limits: Raises OutOfReach if the table does not fit in memory.
"""

import math
import sys

import numpy as np
from numpy.typing import NDArray

from gpu_subsetsum.methods.dp.unwinding import unwind_counts
from gpu_subsetsum.methods.shared import costs
from gpu_subsetsum.model.context import OutOfReach, SolveContext
from gpu_subsetsum.model.instance import Incumbent, Sense
from gpu_subsetsum.model.steps import Step, Steps
from gpu_subsetsum.numbers.integers import WORD_LIMIT, Integers, as_float, distinct, holding

_BYTES_PER_RESIDUE = 24  # A word in the table, with room to spare for scratch arrays.
_LEAST_BYTES_PER_WIDE_RESIDUE = 96


class Tuning:
    """Values that steer the search. None affects whether an answer is valid."""

    # Residues, or items, handled between two checks of the limits.
    block = 1 << 16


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


def _table_bytes(modulus: int, horizon: int) -> float:
    each = _BYTES_PER_RESIDUE
    if horizon >= WORD_LIMIT:
        # Every entry may be a Python integer as wide as the horizon, and so may its update.
        each = max(_LEAST_BYTES_PER_WIDE_RESIDUE, each + 2 * sys.getsizeof(horizon))
    return as_float(modulus) * each


def residues(incumbent: Incumbent, context: SolveContext) -> Steps:
    values = incumbent.instance.values
    is_exact = incumbent.instance.unbounded
    modulus = int(values.min())
    horizon = _horizon(incumbent)
    size = _table_bytes(modulus, horizon)
    if not context.fits(size):
        raise OutOfReach(context.shortage("the table of residues", size))
    work = residues_work(incumbent) if is_exact else math.inf
    pass_work = _pass_work(incumbent)
    yield Step(pass_work + len(values) * costs.ITEM_SORT / 4, work)
    least = np.full(modulus, horizon + 1, np.int64 if horizon < WORD_LIMIT else object)
    least[0] = 0

    def reachable(totals: Integers) -> NDArray[np.bool_]:
        if totals.dtype == object and len(totals) > Tuning.block:  # Wide numbers divide slowly.
            blocks = []
            for start in range(0, len(totals), Tuning.block):
                context.check()
                blocks.append(reachable(totals[start : start + Tuning.block]))
            return np.concatenate(blocks)
        needed = least[(totals % modulus).astype(np.int64)]
        return np.asarray((needed <= totals // modulus) & (needed <= horizon))

    items = distinct(values[values // modulus <= horizon])
    count = len(items)
    while len(items := items[~reachable(items)]):
        copies = int(items[0])  # The sum of 1, 2, 4, ... copies of the least unreached item.
        while copies // modulus <= horizon:
            yield Step(pass_work + len(items) * costs.RESIDUE_STEP, work * len(items) / count)
            if not _relax(least, copies, context):
                break
            copies *= 2
        if not is_exact:
            bound = holding(np.zeros(1, np.int64), incumbent.cap) + incumbent.bound
            if reachable(bound)[0]:
                return  # No tighter bound can come of this.
    incumbent.tighten(_best(least, horizon, incumbent, context))
    if is_exact and incumbent.gap > 0:
        incumbent.offer(*unwind_counts(values, incumbent.bound, reachable, context))


def _relax(least: Integers, item: int, context: SolveContext) -> bool:
    """Follow every edge of length `item`, and say whether any entry fell.

    Reading an entry that has already been improved does no harm.
    """
    modulus = len(least)
    changed = False
    quotient, shift = divmod(item, modulus)
    # An edge that ends below `shift` has wrapped around, which adds one to the quotient.
    for first, stop, carry in ((shift, modulus, 0), (0, shift, 1)):
        back = shift - carry * modulus
        for start in range(first, stop, Tuning.block):
            context.check()
            block = least[start : min(stop, start + Tuning.block)]
            longer = least[start - back : start - back + len(block)] + (quotient + carry)
            changed = changed or bool((longer < block).any())
            np.minimum(block, longer, out=block)
    return changed


def _best(least: Integers, horizon: int, incumbent: Incumbent, context: SolveContext) -> int:
    """The reachable total nearest to the bound on its valid side, or else the incumbent's."""
    modulus = len(least)
    totals = [incumbent.total]
    quotient, residue = divmod(incumbent.bound, modulus)
    quotient = min(quotient, horizon + 1)  # Any quotient past the horizon compares alike.
    for start in range(0, modulus, Tuning.block):
        context.check()
        known = start + np.flatnonzero(least[start : start + Tuning.block] <= horizon)
        # How far from the bound the nearest total with each residue lies.
        away = int(incumbent.sense) * (residue - known) % modulus
        if incumbent.sense is Sense.AT_MOST:
            needed = least[known]
            away = away[np.where(known > residue, needed < quotient, needed <= quotient)]
            if len(away):
                totals.append(incumbent.bound - int(away.min()))
        elif len(known):
            # Where that total is not reachable, one so many laps of the modulus higher is.
            laps = least[known] - quotient
            laps = np.maximum(np.where(known < residue, laps - 1, laps), 0)
            fewest = int(laps.min())
            totals.append(incumbent.bound + fewest * modulus + int(away[laps == fewest].min()))
    return max(totals, key=lambda total: incumbent.sense * total)
