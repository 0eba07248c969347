"""The plain question that all methods answer, and the best answer found so far."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from gpu_subsetsum.numbers.integers import Indices, Integers, exact_dot, exact_sum, no_indices


class Sense(IntEnum):
    """Which side of the target is allowed. A greater `sense * total` is always better."""

    AT_MOST = 1
    AT_LEAST = -1

    @property
    def opposite(self) -> "Sense":
        return Sense(-self)

    def divided(self, target: int, unit: int) -> int:
        """The target in a coarser unit, rounded toward the valid side."""
        return self * (self * target // unit)


@dataclass(frozen=True)
class Instance:
    """Get as close to `target` as positive integers allow, give or take `slack`."""

    values: Integers
    target: int
    sense: Sense = Sense.AT_MOST
    slack: int = 0
    unbounded: bool = False
    overshoot: bool = False  # The total may pass the target by up to `slack`.
    reach: int | None = None  # No total further than this from the target is of interest.
    unit: int = 1  # How many of the question's units one of these is worth, for reports alone.


@dataclass(frozen=True)
class Answer:
    """Distinct positions, how often each is used (None: once), and the proof."""

    indices: Indices
    counts: Integers | None
    total: int
    bound: int
    method: str

    @property
    def copies(self) -> Integers:
        return np.ones(len(self.indices), np.int64) if self.counts is None else self.counts

    @property
    def size(self) -> int:
        """How many items it takes, each copy counted."""
        return len(self.indices) if self.counts is None else exact_sum(self.counts)


def total_of(values: Integers, indices: Indices, counts: Integers | None = None) -> int:
    return exact_sum(values[indices]) if counts is None else exact_dot(values[indices], counts)


class Incumbent:
    """The best valid selection so far and the tightest bound. Methods only ever improve them.

    No sum lies between the bound and the target, so methods aim at the bound.
    """

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.sense, self.slack = instance.sense, instance.slack
        self.bound = instance.target
        self.method = "search"
        self.favoured: Indices | None = None  # Items in the order in which a bound would use them.
        self.indices = no_indices()
        self.counts: Integers | None = None
        if self.sense is Sense.AT_LEAST and instance.unbounded:
            self.indices = np.zeros(1, np.int64)
            self.counts = np.array([-(-instance.target // int(instance.values[0]))], object)
        elif self.sense is Sense.AT_LEAST:
            self.indices = np.arange(len(instance.values))
        self.total = total_of(instance.values, self.indices, self.counts)

    @property
    def gap(self) -> int:
        return self.sense * (self.bound - self.total)

    @property
    def settled(self) -> bool:
        reach = self.instance.reach
        out_of_reach = reach is not None and abs(self.instance.target - self.bound) > reach
        return out_of_reach or self.gap <= self.slack

    @property
    def floor(self) -> int:
        """The least sum that still matters."""
        return min(self.total, self.bound)

    @property
    def cap(self) -> int:
        """The greatest sum that still matters."""
        return max(self.total, self.bound)

    @property
    def bits(self) -> int:
        """How many bits of an item matter."""
        return (int(self.instance.values.max()) // (self.slack + 1)).bit_length()

    @property
    def goal(self) -> Instance:
        """What is left to do: a subset within the slack of the bound settles it."""
        return Instance(self.instance.values, self.bound, self.sense, self.slack)

    def offer(self, indices: Indices, counts: Integers | None = None) -> None:
        """Keep this selection if it is valid and better. One that overshoots is a last resort."""
        total = total_of(self.instance.values, indices, counts)
        excess = self.sense * (total - self.instance.target)
        allowed = self.slack if self.instance.overshoot and not self.settled else 0
        if excess <= allowed and self.sense * total > self.sense * self.total:
            self.indices, self.counts, self.total = indices, counts, total

    def tighten(self, bound: int) -> None:
        if self.sense * bound < self.sense * self.bound:
            self.bound = bound

    def absorb(self, answer: Answer) -> None:
        """Take the selection and the bound of a stand-in's answer, as far as they are better."""
        self.tighten(answer.bound)
        self.offer(answer.indices, answer.counts)
        self.method = answer.method

    def answer(self) -> Answer:
        return Answer(self.indices, self.counts, self.total, self.bound, self.method)
