"""A bound from a divisor that all but a few items share.

Every subset of the few outliers is tried. The regular items can add only a multiple of the divisor
to it, and no more than their sum.

Source: Our own.
Problem: A bound on the best total in either sense, and the subsets of outliers that may reach it.
Cost: O(n + k 2^k) time and O(n + 2^k) memory, for k outliers.
Limits: Items are used once. The divisor is guessed from a sample and may be missed, but one that
    is used has been tested on every item.
"""

import math
from dataclasses import dataclass

import numpy as np

from gpu_subsetsum.model.instance import Incumbent, Sense
from gpu_subsetsum.numbers.integers import (
    Indices,
    Integers,
    bits_of,
    complement,
    exact_sum,
    holding,
    scattered,
    sums_by_mask,
)


class Tuning:
    """Values that steer the search. None affects whether an answer is valid."""

    # Every subset of the outliers is listed, so each one more doubles the work.
    most_outliers = 16
    # Items whose gcd is one guess. Fewer would often share a further factor by chance.
    block = 6
    # Items on which a guess is tested before all are.
    sample = 256
    # Subsets of the outliers that are handed on. Each may cost the caller a search.
    choices = 8


@dataclass(frozen=True)
class Outliers:
    """`choices` are subsets of the outliers, the most promising first."""

    regular: Indices
    choices: list[Indices]
    bound: int


def find_outliers(incumbent: Incumbent) -> Outliers | None:
    """None if no divisor is found."""
    values = incumbent.instance.values
    aim = incumbent.bound
    found = _nearly_common_divisor(values)
    if found is None:
        return None
    divisor, outliers = found
    regular = complement(outliers, len(values))
    most = exact_sum(values[regular])
    sums = sums_by_mask(holding(values[outliers], max(aim, most + exact_sum(values[outliers]))))
    # The best multiple of the divisor that the regular items could add to each sum.
    if incumbent.sense is Sense.AT_MOST:
        added = np.minimum((aim - sums) // divisor * divisor, most)
    else:
        added = np.maximum(-((sums - aim) // divisor) * divisor, 0)
    masks = np.flatnonzero((added >= 0) & (added <= most))
    # Among equally good choices, the one that leaves the regular items the most ways.
    masks = masks[np.argsort(np.abs(2 * added[masks] - most), kind="stable")]
    totals = sums + added
    masks = masks[np.argsort(np.abs(totals[masks] - aim), kind="stable")[: Tuning.choices]]
    choices = [outliers[bits_of(int(mask))] for mask in masks]
    return Outliers(regular, choices, int(totals[masks[0]]))


def _nearly_common_divisor(values: Integers) -> tuple[int, Indices] | None:
    """Of more blocks than outliers, one has none, and its gcd is likely the divisor."""
    sample = values[scattered(len(values), Tuning.sample)]
    allowed = min(Tuning.most_outliers, len(values) // 3)
    starts = range(0, min(len(sample), Tuning.block * 2 * Tuning.most_outliers), Tuning.block)
    divisors = {math.gcd(*sample[start : start + Tuning.block].tolist()) for start in starts}
    for divisor in sorted(divisors - {1}, reverse=True):
        if np.count_nonzero(sample % divisor) <= allowed:
            outliers = np.flatnonzero(values % divisor)
            if len(outliers) <= allowed:
                return divisor, outliers
    return None
