"""Subset Sum as a closest vector problem.

Each item has a coordinate that counts its copies, centred on their expected number and in units of
their deviation. One more coordinate is the miss of the target, weighted by 2^exponent. A solution
is then about sqrt(n) from the target point, and with fewer items than bits nothing else is that
close. The exponent starts low and is raised, so that the items' bits enter a few at a time.

Source: Coster, Joux, LaMacchia, Odlyzko, Schnorr and Stern, "Improved Low-Density Subset Sum
    Algorithms", Computational Complexity, 1992.
Problem: Map integer coefficients to lattice vectors in float64, and back to selections.
Cost: O(n^2) products of an item and a word, and O(n^2) floats, for the vectors of a basis.
Limits: Of reusable items it uses only a sample, and only counts near the expected ones.
"""

import math

import numpy as np
from numpy.typing import NDArray

from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.model.instance import Incumbent
from gpu_subsetsum.numbers.integers import Indices, Integers, exact_sum, scattered

Reals = NDArray[np.float64]


class Tuning:
    """Values that steer the search. None affects whether an answer is valid."""

    # More reusable items would only add solutions, and cost.
    most_reusable = 48
    # Expected copies past this are taken beforehand, which keeps the coefficients exact in floats.
    most_copies = 1 << 20
    # With a larger share of the items expected, the centre is 1/2: every subset is equally far.
    even_share = 0.4
    # An item that is hardly ever taken must not stretch its coordinate without bound.
    least_variance = 0.01
    # The target's first miss may have so many bits, which a single LLL pass can remove.
    first_miss_bits = 24
    # A weighted miss past this many bits means that the basis has broken down.
    # Its square would soon overflow a float.
    most_miss_bits = 500
    # Products on so many bits in all take a small fraction of a second.
    bits_per_check = 1 << 30


def embedded_positions(incumbent: Incumbent) -> Indices:
    """The items that get a coordinate."""
    available = len(incumbent.instance.values)
    count = min(available, Tuning.most_reusable) if incumbent.instance.unbounded else available
    return np.sort(scattered(available, count))


class Embedding:
    """A row is whole copies of each embedded item, and the last row of a basis is the target's.

    The vector of a solution lies in `box` (a row of lower limits and one of upper limits), and is
    expected within `squared_radius` of the origin.
    """

    def __init__(self, incumbent: Incumbent, positions: Indices, context: SolveContext) -> None:
        self.positions = positions
        self._context = context
        self._unbounded = incumbent.instance.unbounded
        self._items = incumbent.instance.values[positions].astype(object)
        count, aim, slack = len(positions), incumbent.bound, incumbent.slack

        # `excess` allows for the spread of a solution's squared length around its mean, `count`.
        if self._unbounded:
            self._taken, self._centres, taken_total = self._expected_copies(aim)
            variances = self._centres * (1 + self._centres)  # Of a geometric distribution.
            most_copies = count * (1 + self._centres)
            excess = 2 * math.sqrt(8 * count)
        else:
            total = exact_sum(self._items)
            share = max(min(aim, total) / total, 1 / count)
            if share > Tuning.even_share:
                share = 0.5
            self._taken = np.zeros(count, object)
            taken_total = 0
            self._centres = np.full(count, share)
            variances = self._centres * (1 - self._centres)
            most_copies = np.ones(count)
            excess = math.sqrt(count / variances[0]) * (1 - 2 * share)
        self._weights = 1 / np.sqrt(np.maximum(variances, Tuning.least_variance))

        # Misses are doubled, so that the middle of the slack is a whole number.
        self._doubled_aim = 2 * (aim - taken_total) - incumbent.sense * slack
        if slack:
            self._last_exponent = -slack.bit_length() - 1
            allowed_miss = slack / (1 << -self._last_exponent)
        else:
            # Then the least miss is longer than a solution.
            self._last_exponent = count.bit_length() // 2 + 1
            allowed_miss = 0.0
        self._item_bits: int = self._items.max().bit_length()
        first_bits = max(self._item_bits, aim.bit_length() - Tuning.first_miss_bits)
        self._exponent = min(self._last_exponent, -first_bits)

        lower = [*(-self._centres * self._weights), -allowed_miss]
        upper = [*((most_copies - self._centres) * self._weights), allowed_miss]
        self.box = np.array([lower, upper])
        self.squared_radius = count + excess + allowed_miss**2 + 1e-6

    def _expected_copies(self, aim: int) -> tuple[Integers, Reals, int]:
        """If each item makes an equal part of `aim`: copies taken now, copies left, total taken."""
        count = len(self._items)
        taken = np.zeros(count, object)
        left = np.zeros(count)
        taken_total = 0
        for at, item in enumerate(self._items):
            self._context.check()  # Dividing wide numbers takes quadratic time.
            taken[at] = max(aim // (count * item) - Tuning.most_copies, 0)
            part = taken[at] * item
            left[at] = (aim - part * count) / (count * item)
            taken_total += part
        return taken, left, taken_total

    @property
    def bits_left(self) -> int:
        """The bits that have yet to enter."""
        return self._last_exponent - self._exponent

    def admit_bits(self, most: int) -> None:
        self._exponent += min(most, self.bits_left)

    @property
    def mean_norm(self) -> float:
        """The geometric mean of the Gram-Schmidt norms, once all bits are in."""
        log_volume = np.log2(self._weights).sum() + self.bits_left
        return float(2 ** min(50, log_volume / len(self._weights)))  # Capped to stay a float.

    def vectors(self, rows: Reals) -> Reals | None:
        """The vector of each row, the last one less the target. None if floats cannot hold them."""
        misses = 2 * self._totals(rows)
        misses[-1] -= self._doubled_aim
        if np.abs(misses).max().bit_length() + self._exponent > Tuning.most_miss_bits:
            return None
        weighted = (misses << max(0, self._exponent)) / (1 << max(0, -self._exponent))
        vectors = np.column_stack((rows * self._weights, weighted.astype(np.float64)))
        vectors[-1, :-1] -= self._centres * self._weights
        return vectors

    def _totals(self, rows: Reals) -> Integers:
        """The exact total of each row."""
        copies = rows.astype(np.int64).astype(object)
        totals = np.empty(len(rows), object)
        at_once = max(1, Tuning.bits_per_check // (len(self._items) * self._item_bits))
        for start in range(0, len(rows), at_once):
            self._context.check()
            totals[start : start + at_once] = copies[start : start + at_once].dot(self._items)
        return totals

    def selection(self, row: Reals) -> tuple[Indices, Integers | None] | None:
        """The items that a row chooses and their counts, if it is a valid choice."""
        copies = row.astype(np.int64) + self._taken
        if copies.min() < 0 or (copies.max() > 1 and not self._unbounded):
            return None
        used = np.flatnonzero(copies)
        counts = copies[used] if self._unbounded else None
        return self.positions[used], counts
