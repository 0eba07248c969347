"""Fold a sparse set, so that its transforms are shorter than its span, or its numbers narrower.

If every item is a * period + d, and the d of a subset add up to much less than a period, then the
sums lie in narrow bands, a period apart. With a shorter period they keep their order, and their
distances within a band. Bands stay over a slack apart, so no answer mistakes one for another.

Source: Our own.
Problem: Find smaller items whose subset sums are in the same order, and map bounds back.
Cost: O(n) operations on the items, and O(n) memory.
Limits: Finds nothing unless the drifts d of all items together are well below the period.
"""

import re
from dataclasses import dataclass, replace

import numpy as np

from gpu_subsetsum.methods.shared.periods import approximate_divisors
from gpu_subsetsum.model.instance import Incumbent, Sense
from gpu_subsetsum.numbers.integers import (
    WORD_LIMIT,
    Indices,
    Integers,
    compact,
    exact_sum,
    scattered,
)


class Tuning:
    """Values that steer the search. None affects whether an answer is valid."""

    # A period is guessed from so many items, and then checked on all.
    sample = 1 << 13
    # A fold must shorten the period by this factor to repay the passes that it takes.
    least_gain = 2
    # Wide numbers cost by their bits, so a fold must save several of those.
    least_wide_gain = 16


@dataclass(frozen=True)
class Fold:
    """Band k runs from k * period - below to k * period + above."""

    period: int
    short_period: int
    below: int
    above: int
    values: Integers

    def folded(self, incumbent: Incumbent) -> Incumbent:
        """The same goal and subset, in the folded numbers."""
        goal = incumbent.goal
        target = self._moved(goal.target, self.period, self.short_period, goal.sense)
        folded = Incumbent(replace(goal, values=self.values, target=target))
        folded.offer(incumbent.indices)
        return folded

    def unfolded(self, bound: int, sense: Sense) -> int:
        """A bound on the folded instance as one on the original."""
        return self._moved(bound, self.short_period, self.period, sense)

    def _moved(self, total: int, period: int, new_period: int, sense: Sense) -> int:
        """A total between two bands goes to the end of the band on its valid side."""
        if sense is Sense.AT_MOST:
            band = (total + self.below) // period
            return band * new_period + min(total - band * period, self.above)
        band = -((self.above - total) // period)
        return band * new_period + max(total - band * period, -self.below)


def find_fold(values: Indices, slack: int) -> Fold | None:
    """The best fold by an approximate common divisor, for items that add up within a word."""
    total = exact_sum(values)
    if total >= WORD_LIMIT:
        return None
    sample = np.sort(values[scattered(len(values), Tuning.sample)]).astype(np.float64)
    folds = []
    for step in approximate_divisors(sample):
        multiples = np.rint(values / max(1.0, step)).astype(np.int64)
        period = total // max(1, exact_sum(multiples))
        drifts = values - multiples * period
        below = -exact_sum(drifts[drifts < 0])
        above = exact_sum(drifts[drifts > 0])
        short_period = below + above + slack + 2
        if Tuning.least_gain * short_period <= period:
            folds.append(
                Fold(period, short_period, below, above, multiples * short_period + drifts)
            )
    return min(folds, key=lambda fold: fold.short_period / fold.period, default=None)


def find_wide_fold(values: Integers, slack: int) -> Fold | None:
    """For items in a narrow band, or with a stretch of bits that none of them uses."""
    return _fold_narrow_band(values, slack) or _fold_unused_bits(values, slack)


def _fold_narrow_band(values: Integers, slack: int) -> Fold | None:
    """Every item is one period, the least item, plus a drift."""
    period = int(values.min())
    if int(values.max()) >= 2 * period:
        return None
    drifts = values - period
    above = exact_sum(drifts)
    short_period = above + slack + 2
    if Tuning.least_wide_gain * short_period > period:
        return None
    return Fold(period, short_period, 0, above, compact(drifts + short_period))


def _fold_unused_bits(values: Integers, slack: int) -> Fold | None:
    """The period is the power of two just above the longest stretch of unused bits."""
    used = f"{int(np.bitwise_or.reduce(values)):b}"
    unused = max(re.finditer("0+", used), key=lambda zeros: len(zeros[0]), default=None)
    if unused is None:
        return None
    # Masks and shifts take linear time, where Python's division takes quadratic time.
    shift = len(used) - unused.start()
    period = 1 << shift
    drifts = values & (period - 1)
    above = exact_sum(drifts)
    short_period = above + slack + 2
    if Tuning.least_wide_gain * short_period > period:
        return None
    return Fold(period, short_period, 0, above, compact((values >> shift) * short_period + drifts))
