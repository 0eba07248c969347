"""Fold a sparse set, so that its transforms are shorter than its span, or its numbers narrower.

If every item is a * period + d, and the d of a subset add up to much less than a period, then the
sums lie in narrow bands, a period apart. With a shorter period they keep their order, and their
distances within a band. Bands stay over a slack apart, so no answer mistakes one for another.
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

_SAMPLE = 1 << 13
_LEAST_GAIN, _LEAST_WIDE_GAIN = 2, 16


@dataclass(frozen=True)
class Fold:
    """Band k runs from k * period - below to k * period + above."""

    period: int
    short_period: int
    below: int
    above: int
    values: Integers

    def folded(self, incumbent: Incumbent) -> Incumbent:
        goal = incumbent.goal
        target = self._moved(goal.target, self.period, self.short_period, goal.sense)
        own = Incumbent(replace(goal, values=self.values, target=target))
        own.offer(incumbent.indices)
        return own

    def unfolded(self, bound: int, sense: Sense) -> int:
        return self._moved(bound, self.short_period, self.period, sense)

    def _moved(self, total: int, period: int, new_period: int, sense: Sense) -> int:
        """A total between two bands goes to the end of the band on its valid side."""
        if sense is Sense.AT_MOST:
            band = (total + self.below) // period
            return band * new_period + min(total - band * period, self.above)
        band = -((self.above - total) // period)
        return band * new_period + max(total - band * period, -self.below)


def find_fold(values: Indices, slack: int) -> Fold | None:
    total = exact_sum(values)
    if total >= WORD_LIMIT:
        return None
    folds = []
    for step in approximate_divisors(np.sort(values[scattered(len(values), _SAMPLE)]) * 1.0):
        multiples = np.rint(values / max(1.0, step)).astype(np.int64)
        period = total // max(1, exact_sum(multiples))
        drifts = values - multiples * period
        below, above = -exact_sum(drifts[drifts < 0]), exact_sum(drifts[drifts > 0])
        if _LEAST_GAIN * (short := below + above + slack + 2) <= period:
            folds.append(Fold(period, short, below, above, multiples * short + drifts))
    return min(folds, key=lambda fold: fold.short_period / fold.period, default=None)


def find_wide_fold(values: Integers, slack: int) -> Fold | None:
    """For items in a narrow band, or with a stretch of bits that none of them uses."""
    least = int(values.min())
    used = f"{int(np.bitwise_or.reduce(values)):b}"
    unused = max(re.finditer("0+", used), key=lambda zeros: len(zeros[0]), default=None)
    periods = [least] * (int(values.max()) < 2 * least)
    periods += [1 << len(used) - unused.start()] if unused else []
    for period in periods:
        above = exact_sum(drifts := values % period)
        if _LEAST_WIDE_GAIN * (short := above + slack + 2) <= period:
            return Fold(period, short, 0, above, compact(values // period * short + drifts))
    return None
