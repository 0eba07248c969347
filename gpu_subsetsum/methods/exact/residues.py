"""Exact Unbounded Subset Sum by shortest paths over the residues of the smallest item.

A total is reachable if it is no less than the least sum with its residue. The cost is about
items x smallest item, whatever the target.
"""

import numpy as np
from numpy.typing import NDArray

from gpu_subsetsum.methods.shared import costs
from gpu_subsetsum.methods.shared.unwinding import unwind_counts
from gpu_subsetsum.model.instance import Incumbent, Sense
from gpu_subsetsum.model.run import OutOfReach, Run
from gpu_subsetsum.model.steps import Step, Steps
from gpu_subsetsum.numbers.integers import WORD_LIMIT, Integers, as_float, holding

_BLOCK = 1 << 16
_BYTES_PER_RESIDUE = 24


def _horizon(incumbent: Incumbent) -> int:
    """No least sum that matters is greater: none holds as many items as there are residues."""
    values = incumbent.instance.values
    return min(incumbent.cap, int(values.min()) * int(values.max()))


def _pass_seconds(incumbent: Incumbent) -> float:
    width = 1 if _horizon(incumbent) < WORD_LIMIT else costs.WIDE_FACTOR
    modulus = as_float(int(incumbent.instance.values.min()))
    return costs.ARRAY_CALL + modulus * costs.RESIDUE_STEP * width


def residues_seconds(incumbent: Incumbent) -> float:
    values = incumbent.instance.values
    modulus = int(values.min())
    doublings = min(modulus, incumbent.cap // modulus).bit_length()
    return (2 * min(len(values), modulus) + 2 * doublings) * _pass_seconds(incumbent)


def residues(incumbent: Incumbent, run: Run) -> Steps:
    values = incumbent.instance.values
    modulus, horizon = int(values.min()), _horizon(incumbent)
    size = as_float(modulus) * _BYTES_PER_RESIDUE * (1 if horizon < WORD_LIMIT else 4)
    if not run.fits(size):
        raise OutOfReach(run.shortage("the table of residues", size))
    seconds, pass_seconds = residues_seconds(incumbent), _pass_seconds(incumbent)
    yield Step(pass_seconds, seconds)
    least = np.full(modulus, horizon + 1, np.int64 if horizon < WORD_LIMIT else object)
    least[0] = 0
    items = np.unique(values[values <= horizon])
    for number, item in enumerate(items.tolist()):
        changed = least[item % modulus] > item
        while changed and item <= horizon:  # Offer 1, 2, 4, ... copies, until they add nothing.
            yield Step(pass_seconds, seconds * (1 - number / len(items)))
            changed = _relax(least, item, run)
            item *= 2

    def reachable(totals: Integers) -> NDArray[np.bool_]:
        needed = least[(totals % modulus).astype(np.int64)]
        return np.asarray((needed <= totals) & (needed <= horizon))

    incumbent.tighten(_best(least, horizon, incumbent, run))
    if incumbent.gap > 0:
        incumbent.offer(*unwind_counts(values, incumbent.bound, reachable, run))


def _relax(least: Integers, item: int, run: Run) -> bool:
    """Follow every edge of length `item`. Reading an entry already improved does no harm."""
    modulus, changed = len(least), False
    shift = item % modulus
    for first, stop, back in ((shift, modulus, shift), (0, shift, shift - modulus)):
        for start in range(first, stop, _BLOCK):
            run.check()
            block = least[start : min(stop, start + _BLOCK)]
            longer = least[start - back : start - back + len(block)] + item
            changed = changed or bool((longer < block).any())
            np.minimum(block, longer, out=block)
    return changed


def _best(least: Integers, horizon: int, incumbent: Incumbent, run: Run) -> int:
    aim, modulus, best = incumbent.bound, len(least), incumbent.total
    for start in range(0, modulus, _BLOCK):
        run.check()
        block = least[start : start + _BLOCK]
        sums = holding(block[block <= horizon], incumbent.cap)
        if incumbent.sense is Sense.AT_MOST:
            sums = sums[sums <= aim]
            best = int((aim - (aim - sums) % modulus).max(initial=best))
        else:
            best = int(np.maximum(sums, aim + (sums - aim) % modulus).min(initial=best))
    return best
