"""A divisor that all but a few items share: try every subset of the few."""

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

MAX_OUTLIERS = 16
_BLOCK = 6
_SAMPLE = 256


@dataclass(frozen=True)
class Outliers:
    """`choices` are subsets of the outliers, the most promising first."""

    regular: Indices
    choices: list[Indices]
    bound: int


def find_outliers(incumbent: Incumbent) -> Outliers | None:
    values, aim = incumbent.instance.values, incumbent.bound
    found = _nearly_common_divisor(values)
    if found is None:
        return None
    divisor, outliers = found
    regular = complement(outliers, len(values))
    most = exact_sum(values[regular])
    sums = sums_by_mask(holding(values[outliers], max(aim, most + exact_sum(values[outliers]))))
    if incumbent.sense is Sense.AT_MOST:
        added = np.minimum((aim - sums) // divisor * divisor, most)
    else:
        added = np.maximum(-((sums - aim) // divisor) * divisor, 0)
    masks = np.flatnonzero((added >= 0) & (added <= most))
    # Among equally good choices, the one that leaves the regular items the most ways.
    masks = masks[np.argsort(np.abs(2 * added[masks] - most), kind="stable")]
    masks = masks[np.argsort(np.abs((sums + added)[masks] - aim), kind="stable")[:8]]
    choices = [outliers[bits_of(int(mask))] for mask in masks]
    return Outliers(regular, choices, int((sums + added)[masks[0]]))


def _nearly_common_divisor(values: Integers) -> tuple[int, Indices] | None:
    """Of more blocks than outliers, one has none, and its gcd is likely the divisor."""
    sample = values[scattered(len(values), _SAMPLE)]
    allowed = min(MAX_OUTLIERS, len(values) // 3)
    starts = range(0, min(len(sample), _BLOCK * 2 * MAX_OUTLIERS), _BLOCK)
    divisors = {math.gcd(*sample[start : start + _BLOCK].tolist()) for start in starts}
    for divisor in sorted(divisors - {1}, reverse=True):
        if np.count_nonzero(sample % divisor) <= allowed:
            outliers = np.flatnonzero(values % divisor)
            if len(outliers) <= allowed:
                return divisor, outliers
    return None
