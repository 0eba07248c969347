"""Meet in the middle over four lists of choices, in the memory of Schroeppel and Shamir.

The sums of each side are never stored whole. Numbers past 60 bits are joined on their leading bits,
and the few pairs that those leave in doubt are added up exactly.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from operator import methodcaller
from typing import NamedTuple

import numpy as np

from gpu_subsetsum.backends.lists.jobs import Meeting, PairSums, Slice
from gpu_subsetsum.backends.lists.placement import on_lists
from gpu_subsetsum.caching import cached_property
from gpu_subsetsum.methods.meet_in_middle.slices import rounds
from gpu_subsetsum.methods.shared import costs
from gpu_subsetsum.methods.shared.subset_lists import SubsetList
from gpu_subsetsum.model.context import OutOfReach, SolveContext
from gpu_subsetsum.model.instance import Incumbent, Instance, total_of
from gpu_subsetsum.model.steps import Step, Steps
from gpu_subsetsum.numbers.integers import (
    Indices,
    Integers,
    compact,
    distinct,
    exact_sum,
    magnitude,
)

KEY_BITS = 60
_MOST_PAIRS = 1 << 12
# Subsets may be added up exactly for about as long as it took to make the sums.
_FREE_TRIES, _SUMS_PER_TRY = 512, 1 << 13


class _Crowded(Exception):
    """Too many pairs look alike and are not: their leading bits tie, or they share an item."""


@dataclass(frozen=True)
class Side:
    """One choice from each of two lists. The outer one is the shorter."""

    outer: SubsetList
    inner: SubsetList
    overlapping: bool = False

    @cached_property
    def sums(self) -> PairSums:
        return PairSums(distinct(self.outer.sums), distinct(self.inner.sums))

    def subsets(self, total: int) -> Iterator[Indices]:
        """Every way to make a total."""
        rests, inner = total - self.outer.sums, self.sums.inner
        found = inner[np.minimum(inner.searchsorted(rests), len(inner) - 1)] == rests
        for first in np.flatnonzero(found).tolist():
            for second in self.inner.places_of(rests[first]):
                own, others = self.outer.items_of(first), self.inner.items_of(second)
                # Lists that draw on the same items make a subset once for each of its items.
                if (
                    not self.overlapping
                    or not (len(own) and len(others))
                    or own.max() < others.min()
                ):
                    yield np.concatenate((own, others))


Sides = Callable[[Integers], tuple[Side, Side]]


class Keys(NamedTuple):
    """Numbers without their last `shift` bits. A subset's sum loses under `blur` units by that."""

    values: Integers
    shift: int = 0
    blur: int = 0


def leading_bits(values: Integers, picks: int, target: int) -> Keys:
    """Keys of which any `picks` add up within a word."""
    reach = magnitude(values) * picks
    if reach >> KEY_BITS:
        reach = min(reach, exact_sum(np.abs(values)))
    if (shift := max(reach, abs(target)).bit_length() - KEY_BITS) <= 0:
        return Keys(compact(values))
    keys = values.astype(object) >> shift
    lost = exact_sum(values) - (exact_sum(keys) << shift)
    return Keys(compact(keys), shift, min(picks, (lost >> shift) + 1))


class SchroeppelShamir:
    """Looks for ever better subsets of at most `picks` items, and stops at one within the slack.

    `sides` makes the lists from keys that stand for the items. `total` is the one to beat, if any.
    A subset's left sum is at most `left_share` of it, if that is given as (numerator, denominator).
    """

    def __init__(
        self,
        goal: Instance,
        sides: Sides,
        picks: int,
        total: int | None,
        context: SolveContext,
        left_share: tuple[int, int] | None = None,
    ) -> None:
        # With the signs turned, a greater total is better in either sense.
        self._values, self._target = int(goal.sense) * goal.values, goal.sense * goal.target
        self._slack, self._sides, self._picks, self._context = goal.slack, sides, picks, context
        self._left_share = left_share
        self._shortfall = None if total is None else self._target - goal.sense * total
        self._keys = leading_bits(self._values, picks, self._target)
        self._limit = 8 if self._keys.shift or left_share else 1
        self._most_pairs, self._tries_left = _MOST_PAIRS, _FREE_TRIES
        self.best: Indices | None = None

    @property
    def _sum_work(self) -> float:
        return costs.WIDE_PAIR_SUM if self._keys.values.dtype == object else costs.PAIR_SUM

    def steps(self, sums: float) -> Iterator[float]:
        """Announce the seconds of each round, then do it. `sums` estimates the whole work."""
        try:
            try:
                yield from self._rounds(sums)
            except _Crowded:
                if not self._keys.shift:
                    raise
                self._keys = Keys(self._values.astype(object))
                self._tries_left = _FREE_TRIES
                yield costs.SLICE  # The race learns of the new cost before the lists are made.
                yield from self._rounds(sums)
        except _Crowded:
            raise OutOfReach("too many sums use an item twice") from None

    def improving(self, incumbent: Incumbent, sums: float, remaining: float) -> Steps:
        """The steps of a method that needs `remaining` seconds, and offers what it finds."""
        for work in self.steps(sums):
            if self.best is not None:
                incumbent.offer(self.best)
            factor = self._sum_work / costs.PAIR_SUM
            yield Step(work, max(remaining * factor, work))
            remaining -= work / factor
            shortfall = self._target - incumbent.sense * incumbent.total
            self._shortfall = min(self._shortfall or 0, shortfall)
        if self.best is not None:
            incumbent.offer(self.best)

    def finished(self, sums: float) -> Indices | None:
        """For a search, which takes the best so far where a proof would turn to wide numbers."""
        self._most_pairs, self._tries_left = 8 * self._limit, _FREE_TRIES // 16
        with suppress(_Crowded):
            for _ in self._rounds(sums):
                self._context.check()
        return self.best

    def _rounds(self, sums: float) -> Iterator[float]:
        keys, shift, _ = self._keys
        left, right = self._sides(keys)
        target, each = self._target >> shift, self._sum_work
        meeting = Meeting(left.sums, right.sums.taken_from(target))
        stop = meeting.lefts.most + 1
        if self._left_share:
            stop = (target + self._picks) * self._left_share[0] // self._left_share[1] + 1
        for slices in rounds(meeting, stop, sums, self._context):
            if self._shortfall is not None and self._shortfall <= self._slack:
                return
            count = sum(part.lefts + part.wanted for part in slices)
            yield (work := count * each + len(slices) * costs.SLICE)
            self._context.counts["pair_sums"] += count
            sums, self._tries_left = sums - count, self._tries_left + 2 + count // _SUMS_PER_TRY
            for distance, x in self._pairs(meeting, slices, work, sums * each):
                self._confirm(left, x, right, target - x - distance)

    def _gap(self, meeting: Meeting) -> int:
        """How far below the target's key the key of a better subset can lie."""
        widest, (_, shift, blur) = meeting.wanted.most - meeting.lefts.least, self._keys
        if self._shortfall is None:
            return widest
        if self._shortfall <= self._slack:
            return -1
        return min(widest, (self._shortfall - 1 >> shift) + blur + bool(shift))

    def _pairs(
        self, meeting: Meeting, slices: list[Slice], work: float, ahead: float
    ) -> Iterator[tuple[int, int]]:
        """The pairs that may still be better, closest first. The gap shrinks as they are tried."""
        tried = 0
        while (gap := self._gap(meeting)) >= 0:
            limit, in_words = self._limit, meeting.lefts.inner.dtype != object
            operation = methodcaller("closest_pairs", meeting, slices, gap, limit)
            pairs = on_lists(operation, work, ahead, self._context, in_words)
            for pair in pairs[tried:]:
                if pair[0] > self._gap(meeting):
                    break
                tried += 1
                yield pair
            complete = tried < limit or pairs[-1][0] > self._gap(meeting)
            if not complete and limit >= self._most_pairs:
                raise _Crowded
            if not complete or tried > 1:  # The next round is longer, and must not be run twice.
                self._limit = min(self._most_pairs, max(limit, 8 * tried))
            if complete:
                return

    def _confirm(self, left: Side, x: int, right: Side, y: int) -> None:
        pairs = ((own, other) for own in left.subsets(x) for other in right.subsets(y))
        for parts in pairs:
            self._context.check()
            if (tries := self._tries_left) < 1:
                raise _Crowded
            self._tries_left = tries - 1
            subset = np.concatenate(parts)
            if len(set(subset.tolist())) < len(subset):
                continue
            if not self._take(subset, self._target - total_of(self._values, subset)):
                return

    def _take(self, subset: Indices, shortfall: int) -> bool:
        """Returns whether other subsets with the same keys may matter."""
        if shortfall >= 0 and (self._shortfall is None or shortfall < self._shortfall):
            self.best, self._shortfall = subset, shortfall
        return bool(self._keys.shift)
