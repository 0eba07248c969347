"""Meet in the middle over four lists, in the memory of Schroeppel and Shamir.

Each side's sums are all pairs from two lists, and are never stored whole. In place of the authors'
heaps, the range of values is cut into slices, and the sums of one slice are made and matched at a
time. Numbers past 60 bits are joined on their leading bits, and the few pairs that those leave in
doubt are added up exactly. If too many are in doubt, the join starts again on the whole numbers.

Source: Schroeppel and Shamir, "A T = O(2^(n/2)), S = O(2^(n/4)) algorithm for certain NP-complete
    problems", SIAM Journal on Computing, 1981.
Problem: The subset nearest to the target on its valid side, of those that two `sides` can make.
Cost: O(a b log(a b)) time, and O(a + b) memory beside the slices of a round, for lists of a and b
    entries on each side.
Limits: Raises OutOfReach if too many pairs use an item twice, or if lists of wide numbers do not
    fit in memory.
"""

from collections.abc import Iterator
from contextlib import suppress
from operator import methodcaller
from typing import NamedTuple

import numpy as np

from gpu_subsetsum.backends.lists.jobs import Meeting, Slice
from gpu_subsetsum.backends.placement import on_lists
from gpu_subsetsum.methods.meet_in_middle.sides import Side, Sides, SortedSide
from gpu_subsetsum.methods.meet_in_middle.slices import rounds
from gpu_subsetsum.methods.shared import costs
from gpu_subsetsum.model.context import OutOfReach, SolveContext
from gpu_subsetsum.model.instance import Incumbent, Instance, total_of
from gpu_subsetsum.model.steps import Step, Steps
from gpu_subsetsum.numbers.integers import Indices, Integers, compact, exact_sum, magnitude

__all__ = ["SchroeppelShamir", "Side"]

KEY_BITS = 60  # Sums of keys, and their differences, must stay within a signed word.


class Tuning:
    """Values that steer the search. None affects whether an answer is valid."""

    # Pairs fetched at first, where the closest one may prove to be no valid subset.
    first_pairs = 8
    # When they were too few, so many times more are fetched, so that few rounds are run twice.
    pairs_growth = 8
    # With more pairs in doubt in one round, the keys no longer tell sums apart.
    most_pairs = 1 << 12
    # Subsets may be added up exactly for about as long as it took to make the sums: a few at the
    # start, a few more in each round, and one for every so many sums.
    free_tries = 512
    tries_per_round = 2
    sums_per_try = 1 << 13
    # A heuristic gives up sooner than a proof.
    heuristic_tries = 32
    # A heuristic's join is one step, priced beforehand. A small memory limit makes its slices tiny
    # and dear, so it stops at so many times that price, of which this much is for the slices.
    heuristic_overrun = 3
    fixed_work = 0.002


class _Crowded(Exception):
    """Too many pairs look alike and are not: their leading bits tie, or they share an item."""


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
    shift = max(reach, abs(target)).bit_length() - KEY_BITS
    if shift <= 0:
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
        self._values = int(goal.sense) * goal.values
        self._target = goal.sense * goal.target
        self._slack = goal.slack
        self._sides = sides
        self._picks = picks
        self._context = context
        self._left_share = left_share
        # How far the total to beat lies below the target.
        self._shortfall = None if total is None else self._target - goal.sense * total
        self._keys = leading_bits(self._values, picks, self._target)
        self._pair_limit = self._first_pair_limit()
        self._most_pairs = Tuning.most_pairs
        self._tries_left = Tuning.free_tries
        self.best: Indices | None = None

    def steps(self, sums: float) -> Iterator[float]:
        """Announce the work of each round, then do it. `sums` estimates how many there are.

        If this ends without OutOfReach, no subset that matters has been missed.
        """
        try:
            try:
                yield from self._rounds(sums)
            except _Crowded:
                if not self._keys.shift:
                    raise
                self._keys = Keys(self._values.astype(object))
                self._pair_limit = self._first_pair_limit()
                self._tries_left = Tuning.free_tries
                yield costs.SLICE  # The portfolio learns of the new cost before the lists are made.
                yield from self._rounds(sums)
        except _Crowded:
            raise OutOfReach("too many sums use an item twice") from None

    def improving(self, incumbent: Incumbent, sums: float, remaining: float) -> Steps:
        """The steps of a method that has `remaining` work, and offers what it finds."""
        for work in self.steps(sums):
            if self.best is not None:
                incumbent.offer(self.best)
            slowdown = self._sum_work / costs.PAIR_SUM
            yield Step(work, max(remaining * slowdown, work))
            remaining -= work / slowdown
            # Another method may have improved the incumbent meanwhile.
            shortfall = self._target - incumbent.sense * incumbent.total
            self._shortfall = min(self._shortfall or 0, shortfall)
        if self.best is not None:
            incumbent.offer(self.best)

    def finished(self, sums: float) -> Indices | None:
        """For a heuristic, which takes the best so far where a proof would turn to wide numbers."""
        self._most_pairs = Tuning.pairs_growth * self._pair_limit
        self._tries_left = Tuning.heuristic_tries
        work_left = Tuning.heuristic_overrun * (sums * costs.PAIR_SUM + Tuning.fixed_work)
        with suppress(_Crowded):
            for work in self._rounds(sums):
                work_left -= work
                if work_left < 0:
                    break
                self._context.check()
        return self.best

    @property
    def _sum_work(self) -> float:
        return costs.WIDE_PAIR_SUM if self._keys.values.dtype == object else costs.PAIR_SUM

    def _first_pair_limit(self) -> int:
        """With exact keys and sides that share no item, the closest pair is the best subset."""
        return Tuning.first_pairs if self._keys.shift or self._left_share else 1

    def _rounds(self, sums: float) -> Iterator[float]:
        """A left sum x pairs with a right sum y if the wanted sum target - y is just above x."""
        left, right = self._sorted_sides()
        target = self._target >> self._keys.shift
        sum_work = self._sum_work
        meeting = Meeting(left.sums, right.sums.taken_from(target))
        stop = meeting.lefts.most + 1
        if self._left_share:
            numerator, denominator = self._left_share
            stop = (target + self._picks) * numerator // denominator + 1
        for slices in rounds(meeting, stop, sums, self._context):
            if self._shortfall is not None and self._shortfall <= self._slack:
                return
            count = sum(part.lefts + part.wanted for part in slices)
            work = count * sum_work + len(slices) * costs.SLICE
            yield work
            self._context.counts["pair_sums"] += count
            sums -= count
            self._tries_left += Tuning.tries_per_round + count // Tuning.sums_per_try
            for distance, left_sum in self._pairs(meeting, slices, work, sums * sum_work):
                self._confirm(left, left_sum, right, target - left_sum - distance)

    def _sorted_sides(self) -> tuple[SortedSide, SortedSide]:
        left, right = self._sides(self._keys.values)
        sorted_left = SortedSide(left, self._context)
        if right is left:
            return sorted_left, sorted_left
        return sorted_left, SortedSide(right, self._context)

    def _gap(self, meeting: Meeting) -> int:
        """How far below the target's key the key of a better subset can lie. Negative if done."""
        widest = meeting.wanted.most - meeting.lefts.least
        if self._shortfall is None:
            return widest
        if self._shortfall <= self._slack:
            return -1
        gap = (self._shortfall - 1) >> self._keys.shift
        if self._keys.shift:
            gap += self._keys.blur + 1  # The items have lost their last bits, as has the target.
        return min(widest, gap)

    def _pairs(
        self, meeting: Meeting, slices: list[Slice], work: float, ahead: float
    ) -> Iterator[tuple[int, int]]:
        """(distance, left sum) for each pair of a round that may still be better, closest first.

        The caller tries each pair, which may shrink the gap. Only the closest few are fetched. If
        the last of them is still within the gap, the round is run again to fetch more.
        """
        in_words = meeting.lefts.inner.dtype != object
        tried = 0
        while (gap := self._gap(meeting)) >= 0:
            limit = self._pair_limit
            fetch = methodcaller("closest_pairs", meeting, slices, gap, limit)
            pairs = on_lists(fetch, work, ahead, self._context, in_words)
            for distance, left_sum in pairs[tried:]:  # A second run starts with the same pairs.
                if distance > self._gap(meeting):
                    break
                tried += 1
                yield distance, left_sum
            may_be_more = tried >= limit and pairs[-1][0] <= self._gap(meeting)
            if may_be_more and limit >= self._most_pairs:
                raise _Crowded
            if may_be_more or tried > 1:  # The next round is longer, and should not be run twice.
                self._pair_limit = min(self._most_pairs, max(limit, Tuning.pairs_growth * tried))
            if not may_be_more:
                return

    def _confirm(self, left: SortedSide, left_sum: int, right: SortedSide, right_sum: int) -> None:
        """Add up exactly the subsets behind a pair of sums."""
        for left_items in left.subsets(left_sum):
            for right_items in right.subsets(right_sum):
                self._context.check()
                if self._tries_left < 1:
                    raise _Crowded
                self._tries_left -= 1
                subset = np.concatenate((left_items, right_items))
                if len(set(subset.tolist())) < len(subset):
                    continue  # Both sides use the same item.
                if not self._take(subset, self._target - total_of(self._values, subset)):
                    return

    def _take(self, subset: Indices, shortfall: int) -> bool:
        """Keep a subset if it is better. Returns whether others with the same keys may matter."""
        if shortfall >= 0 and (self._shortfall is None or shortfall < self._shortfall):
            self.best = subset
            self._shortfall = shortfall
        return bool(self._keys.shift)
