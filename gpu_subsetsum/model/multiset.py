"""The caller's items as integers of any sign, each with its multiplicity."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gpu_subsetsum.caching import cached_property
from gpu_subsetsum.model.instance import Sense
from gpu_subsetsum.numbers.integers import Indices, Integers, complement, exact_dot, exact_sum


class Aim(NamedTuple):
    """What is asked of a multiset. The fields mean what they do in an `Instance`."""

    target: int
    sense: Sense
    slack: int = 0
    reach: int | None = None
    overshoot: bool = False


@dataclass(frozen=True)
class Multiset:
    """Without `counts` there is one of each value, or any number if it is `unbounded`."""

    values: Integers
    counts: Integers | None = None
    unbounded: bool = False

    @cached_property
    def all_positive(self) -> bool:
        return not len(self.values) or int(self.values.min()) > 0

    @cached_property
    def least(self) -> int:
        """The least total there is."""
        return 0 if self.all_positive else self._sum(np.minimum(self.values, 0))

    @cached_property
    def total(self) -> int:
        return self._sum(self.values)

    @property
    def most(self) -> float:
        """The greatest total there is."""
        return math.inf if self.unbounded and len(self.values) else self.total - self.least

    @cached_property
    def available(self) -> Integers:
        return np.ones(len(self.values), np.int64) if self.counts is None else self.counts

    @property
    def size(self) -> int:
        return len(self.values) if self.counts is None else exact_sum(self.counts)

    def without(self, indices: Indices, counts: Integers | None) -> tuple[Indices, Integers]:
        """The items that a selection leaves, and how many of each."""
        if self.counts is None:
            rest = complement(indices, len(self.values))
            return rest, np.ones(len(rest), np.int64)
        left = self.counts.copy()
        left[indices] -= 1 if counts is None else counts
        rest = np.flatnonzero(left)
        return rest, left[rest]

    def _sum(self, values: Integers) -> int:
        return exact_sum(values) if self.counts is None else exact_dot(values, self.counts)
