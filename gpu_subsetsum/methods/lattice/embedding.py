"""An instance as a point to approach in a lattice, after Coster, Joux, LaMacchia and others.

Each item has a coordinate that counts its copies, centred on their expected number and in units of
their deviation. One more coordinate is the miss of the target, weighted by 2^exponent. A solution
is then about sqrt(n) from the point, and with fewer items than bits nothing else is that close.
"""

import math

import numpy as np
from numpy.typing import NDArray

from gpu_subsetsum.model.instance import Incumbent
from gpu_subsetsum.numbers.integers import Indices, Integers, exact_sum, scattered

Reals = NDArray[np.float64]

MAX_REUSABLE = 48  # More would only add solutions, and cost.
_MOST_COPIES = 1 << 20  # Those past this are taken beforehand.


class Embedding:
    def __init__(self, incumbent: Incumbent) -> None:
        values, slack, aim = incumbent.instance.values, incumbent.slack, incumbent.bound
        self.unbounded = incumbent.instance.unbounded
        count = min(len(values), MAX_REUSABLE) if self.unbounded else len(values)
        self.positions = np.sort(scattered(len(values), count))
        self._items = values[self.positions].astype(object)
        self._taken = np.zeros(count, object)
        if self.unbounded:
            self._taken = np.maximum(aim // (count * self._items) - _MOST_COPIES, 0)
            self._centres = (
                (aim - self._taken * self._items * count) / (count * self._items)
            ).astype(float)
            variances, most = self._centres * (1 + self._centres), count * (1 + self._centres)
            excess = 2 * math.sqrt(8 * count)
        else:
            share = max(aim / exact_sum(values), 1 / count)
            share = 0.5 if share > 0.4 else share  # Then every subset is equally far.
            self._centres, most = np.full(count, share), np.ones(count)
            variances = self._centres * (1 - self._centres)
            excess = math.sqrt(count / variances[0]) * (1 - 2 * share)
        self._weights = 1 / np.sqrt(np.maximum(variances, 0.01))
        # Doubled, so that the middle of the slack is a whole number.
        self._doubled_aim = 2 * (aim - sum(self._taken * self._items)) - incumbent.sense * slack
        self.last_exponent = -slack.bit_length() - 1 if slack else count.bit_length() // 2 + 1
        self.exponent = min(self.last_exponent, -max(self._items.max(), aim >> 24).bit_length())
        reach = slack / (1 << -self.last_exponent) if slack else 0.0
        self.box = np.array(
            [
                [*(-self._centres * self._weights), -reach],
                [*((most - self._centres) * self._weights), reach],
            ]
        )
        self.squared_radius = count + excess + reach**2 + 1e-6

    @property
    def bits(self) -> int:
        """What is still to be weighed in."""
        return self.last_exponent - self.exponent

    @property
    def mean_height(self) -> float:
        """The n-th root of the lattice's volume, once all bits are in."""
        logs = np.log2(self._weights).sum() + max(0, self.bits)
        return float(2 ** min(50, logs / len(self._weights)))

    def vectors(self, rows: Reals) -> Reals:
        misses = 2 * rows.astype(np.int64).astype(object).dot(self._items)
        misses[-1] -= self._doubled_aim
        weighted = (misses << max(0, self.exponent)) / (1 << max(0, -self.exponent))
        vectors = np.column_stack((rows * self._weights, weighted.astype(np.float64)))
        vectors[-1, :-1] -= self._centres * self._weights
        return vectors

    def selection(self, row: Reals) -> tuple[Indices, Integers | None] | None:
        """What a row chooses, if it is a valid choice."""
        copies = row.astype(np.int64) + self._taken
        if copies.min() < 0 or (copies.max() > 1 and not self.unbounded):
            return None
        used = np.flatnonzero(copies)
        return self.positions[used], copies[used] if self.unbounded else None
