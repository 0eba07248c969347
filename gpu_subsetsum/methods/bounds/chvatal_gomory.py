"""Bounds from whole-number weights: a rounding cut in the sense of Chvatal and Gomory.

Give each item a weight. A valid subset's weight is limited by a linear program, and being whole,
by that limit rounded. A second program turns this back into a limit on the total. Any weights give
a valid bound. Weights of one count the items; weights in steps of an approximate common divisor
prove the gaps between its multiples.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from gpu_subsetsum.methods.shared.periods import approximate_divisors
from gpu_subsetsum.model.instance import Incumbent, Sense
from gpu_subsetsum.numbers.integers import (
    Indices,
    Integers,
    approximate,
    exact_product,
    exact_sum,
    fitting_prefix,
    scattered,
)

_SAMPLE = 1 << 13


@dataclass(frozen=True)
class RoundingCut:
    """`order` runs from the items that serve the bound best, per weight, to those that do worst."""

    weights: Integers
    order: Indices
    limit: int
    bound: int


def candidate_weights(values: Integers, slack: int) -> Iterator[Integers]:
    """The most promising first. Counting seldom helps unless the items are alike, or few."""
    sizes = approximate(values)
    sample, largest = np.sort(sizes[scattered(len(sizes), _SAMPLE)]), sizes.max()
    finest = largest * max(2.0**-40, min(slack, top := int(values.max())) / top)
    counting = np.ones(len(values), np.int64)
    alike = sample[-1 - len(sample) // 10] < 2 * sample[len(sample) // 10]
    if alike:
        yield counting
    for step in approximate_divisors(sample):
        # Rounding gains less than a step, so one within the slack proves nothing that matters.
        if finest < step < largest / 1.5:
            yield np.rint(sizes / step).astype(np.int64)
    if not alike and len(values) < _SAMPLE:
        yield counting


def weigh(incumbent: Incumbent, weights: Integers) -> RoundingCut | None:
    values, sense = incumbent.instance.values, incumbent.sense
    unbounded = incumbent.instance.unbounded
    if unbounded and not weights.all():
        return None
    order = np.argsort(int(sense) * weights / approximate(values))
    most_weight = _relaxed(weights, values, incumbent.bound, order[::-1], sense, unbounded)
    limit = sense * math.floor(sense * most_weight)
    weighty = order[weights[order] > 0]
    bound = _relaxed(values, weights, limit, weighty, sense, unbounded)
    return RoundingCut(weights, order, limit, sense * math.floor(sense * bound))


def _relaxed(
    gains: Integers, sizes: Integers, room: int, order: Indices, sense: Sense, unbounded: bool
) -> Fraction:
    """The most gain within `room` (or the least that fills it) if items may be cut.

    By duality any price per size gives a valid value, so `order`, which came from floats, only
    has to suggest a good one.
    """
    critical = order[0 if unbounded else min(len(order) - 1, fitting_prefix(sizes[order], room)[0])]
    while True:
        gain, size = int(gains[critical]), int(sizes[critical])
        surplus = int(sense) * (exact_product(gains, size) - exact_product(sizes, gain))
        if not unbounded or surplus.max() <= 0:
            return Fraction(gain * room + sense * exact_sum(surplus[surplus > 0]), size)
        critical = surplus.argmax()
