"""Bounds from whole-number weights: a rounding cut in the sense of Chvatal and Gomory.

Give each item a weight. A valid subset's weight is limited by a linear program, and being whole,
by that limit rounded. A second program turns this back into a limit on the total. Any weights give
a valid bound. Weights of one bound the cardinality; weights in steps of an approximate common
divisor prove the gaps between its multiples.

Source: Chvatal, "Edmonds polytopes and a hierarchy of combinatorial problems", Discrete
    Mathematics, 1973. The choice of weights is our own.
Problem: A bound on the best total in either sense, for items that are used once or may repeat.
Cost: O(n log n) time and O(n) memory for each set of weights.
Limits: Floats only suggest the weights and the order. The bound is computed exactly.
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


class Tuning:
    """Values that steer the search. None affects whether an answer is valid."""

    # Items in which a common step is sought. More would add work for every large instance.
    sample = 1 << 13
    # Items are alike if they differ by less than this factor, but for a tenth at each end.
    alike_ratio = 2
    # The least step, as a share of the largest item. Floats must still round its multiples well.
    finest_step = 2.0**-40
    # The largest item must hold so many steps, or it would round to a weight of one.
    fewest_steps = 1.5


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
    sample = np.sort(sizes[scattered(len(sizes), Tuning.sample)])
    largest = sizes.max()
    largest_value = int(values.max())
    finest = largest * max(Tuning.finest_step, min(slack, largest_value) / largest_value)
    counting = np.ones(len(values), np.int64)
    tenth = len(sample) // 10
    alike = sample[-1 - tenth] < Tuning.alike_ratio * sample[tenth]
    if alike:
        yield counting
    for step in approximate_divisors(sample):
        # Rounding gains less than a step, so one within the slack proves nothing that matters.
        if finest < step < largest / Tuning.fewest_steps:
            yield np.rint(sizes / step).astype(np.int64)
    if not alike and len(values) < Tuning.sample:
        yield counting


def rounding_cut(incumbent: Incumbent, weights: Integers) -> RoundingCut | None:
    """The cut for these weights. None if an item of no weight may repeat: that gives no bound."""
    values = incumbent.instance.values
    sense = incumbent.sense
    unbounded = incumbent.instance.unbounded
    if unbounded and not weights.all():
        return None
    order = np.argsort(int(sense) * weights / approximate(values))
    most_weight = _relaxed(weights, values, incumbent.bound, order[::-1], sense, unbounded)
    limit = sense * math.floor(sense * most_weight)
    with_weight = order[weights[order] > 0]
    bound = _relaxed(values, weights, limit, with_weight, sense, unbounded)
    return RoundingCut(weights, order, limit, sense * math.floor(sense * bound))


def _relaxed(
    gains: Integers, sizes: Integers, room: int, order: Indices, sense: Sense, unbounded: bool
) -> Fraction:
    """The most gain within `room` (or the least that fills it) if items may be cut.

    By duality any price per size gives a valid value, so `order`, which came from floats, only
    has to suggest a good one.
    """
    if unbounded:
        critical = order[0]
    else:
        fitting, _ = fitting_prefix(sizes[order], room)
        critical = order[min(len(order) - 1, fitting)]
    while True:
        # The price is that of the critical item. A surplus is what an item gains beyond it.
        gain = int(gains[critical])
        size = int(sizes[critical])
        surplus = int(sense) * (exact_product(gains, size) - exact_product(sizes, gain))
        if not unbounded or surplus.max() <= 0:
            return Fraction(gain * room + sense * exact_sum(surplus[surplus > 0]), size)
        critical = surplus.argmax()  # An item that may repeat must have no surplus.
