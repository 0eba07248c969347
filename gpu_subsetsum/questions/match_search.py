"""Find and count the selections whose total lies in a window."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from gpu_subsetsum.methods.dp.counting import Window, count_selections
from gpu_subsetsum.methods.meet_in_middle import by_cardinality, horowitz_sahni
from gpu_subsetsum.methods.meet_in_middle.listing import MatchListing
from gpu_subsetsum.methods.shared import costs
from gpu_subsetsum.model.context import OutOfReach, SolveContext
from gpu_subsetsum.model.instance import Answer, Instance, Sense
from gpu_subsetsum.numbers.integers import compact, exact_dot, exact_sum, scattered
from gpu_subsetsum.questions.count_range import sizes_reaching
from gpu_subsetsum.questions.stock import Multiset
from gpu_subsetsum.questions.wishes import Selections

Picks = tuple[tuple[int, int], ...]  # (position, copies), by ascending position.

_SORTED_AT_ONCE = 2000  # Up to so many matches are all found in one pass, and then sorted.
_NEIGHBOURS = 30


def picks_of(answer: Answer) -> Picks:
    copies = [1] * len(answer.indices) if answer.counts is None else answer.counts.tolist()
    return tuple(zip(answer.indices.tolist(), copies, strict=True))


def size_of(picks: Picks) -> int:
    return sum(copies for _, copies in picks)


class MatchSearch:
    def __init__(
        self,
        stock: Multiset,
        low: int,
        high: int,
        fewest: int,
        most: int | None,
        context: SolveContext,
    ) -> None:
        # An item that is too large for the window even beside all negative ones is in no match.
        usable = (stock.values <= high - stock.least) | (stock.values <= 0)
        self._stock = Multiset(stock.values, np.where(usable, stock.available, 0))
        self._all = Selections.of(self._stock, high, fewest, most, context)
        self._low, self._high, self._context = low, high, context
        self.unsorted: list[Picks] = []  # What a join had found when a limit stopped it.
        self._sizes = (
            sizes_reaching(self._all.ranked, self._all.sizes, low, high) if low <= high else None
        )

    def count(self, work: float) -> int | None:
        """None if that would take longer, or too much memory."""
        if self._sizes is None:
            return 0
        ranked, (fewest, most) = self._all.ranked, self._all.sizes
        if len(ranked.values) * costs.ARRAY_CALL > 10 * work:
            return None
        window = Window(
            ranked.values.tolist(), ranked.supply.tolist(), self._low, self._high, fewest, most
        )
        possible = sizes_reaching(ranked, (1, ranked.size), self._low, self._high) or (1, 0)
        steps = count_selections(
            window, possible, min(work, self._context.work_left), self._context
        )
        try:
            while True:
                self._context.spend(next(steps).work)
        except StopIteration as end:
            count: int | None = end.value
            return count

    def count_near(self, picks: Picks) -> int:
        """The matches that differ from one in a few dozen items only: a lower bound."""
        stock, taken = self._stock, np.zeros_like(self._stock.available)
        taken[[position for position, _ in picks]] = [copies for _, copies in picks]
        inside, is_spare = np.flatnonzero(taken), taken < stock.available
        inside = inside[np.argsort(np.abs(stock.values[inside]))[: _NEIGHBOURS // 2]]
        is_spare[inside] = False
        outside = np.flatnonzero(is_spare)
        outside = outside[np.argsort(np.abs(stock.values[outside]))[: 4 * _NEIGHBOURS]]
        taken[inside] -= 1
        free = np.concatenate((inside, outside[scattered(len(outside), _NEIGHBOURS - len(inside))]))
        rest, size, (fewest, most) = (
            exact_dot(stock.values, taken),
            exact_sum(taken),
            self._all.sizes,
        )
        near = MatchSearch(
            Multiset(stock.values[free]),
            self._low - rest,
            self._high - rest,
            max(0, fewest - size),
            most - size,
            self._context,
        )
        return near.count(1.0) or 1

    def any_match(self) -> Picks | None:
        found = self._all.hit(self._low, self._high)
        return picks_of(found) if found else None

    def fewest_first(self, wanted: int, count: int | None) -> Iterator[Picks]:
        """Every match, though `wanted` are likely to be enough. `count` is theirs, if known."""
        if self._sizes is None:
            return
        (size, most), ranked, spent = self._sizes, self._all.ranked, 0.0
        items, single = len(ranked.values), ranked.size == len(ranked.values)
        at_once = math.inf
        if single and 0 < items <= horowitz_sahni.MAX_ITEMS and (count or 0) <= _SORTED_AT_ONCE:
            at_once = horowitz_sahni.meet_in_middle_work(items)
        while size <= most:
            by_count = (
                by_cardinality.picks_work(items, size, self._context)
                if single and size
                else math.inf
            )
            if at_once <= min(self._context.horizon, (spent := spent + by_count)):
                at_once, found = math.inf, self._gathered(None, _SORTED_AT_ONCE + 1)
                if found is not None and len(found) <= _SORTED_AT_ONCE:
                    yield from sorted((own for own in found if size <= len(own) <= most), key=len)
                    return
            found = self._gathered(size, wanted) if by_count < self._context.horizon else None
            yield from found or ()
            if found is None or len(found) == wanted:
                seen = set(found or ())
                yield from (picks for picks in self._by_solving(size) if picks not in seen)
            size = self._next_size(size, most, skips=not found and by_count == math.inf)

    def _next_size(self, size: int, most: int, skips: bool) -> int:
        """With copies there may be very many sizes, so runs without a match are stepped over."""
        for span in (
            (1 << turn for turn in itertools.count(3)) if skips and most - size > 64 else ()
        ):
            last = min(most, size + span)
            if size == most or self._all.of_sizes(size + 1, last).hit(self._low, self._high):
                break
            size = last
        return size + 1

    def _gathered(self, size: int | None, most: int) -> list[Picks] | None:
        """By the join, for one size or for all. None if equal sums crowd it out."""
        ranked, context = self._all.ranked, self._context
        items = len(ranked.values)
        goal = Instance(ranked.values, self._high, Sense.AT_MOST, self._high - self._low)
        if size is None:
            horowitz_sahni.require_room(items, context)
            join, sums = (
                MatchListing(goal, horowitz_sahni.two_halves(items, context), items, most, context),
                2 ** (items / 2 + 1),
            )
        else:
            context.spend(by_cardinality.listing_work(items, size))
            sides, sums = (
                by_cardinality.picks_of(np.arange(items), size),
                by_cardinality.sum_count(items, size),
            )
            join = MatchListing(goal, sides, size, most, context, (size // 2, size))
        try:
            with context.stage("join"):
                for work in join.steps(sums):
                    context.spend(work)
        except OutOfReach:
            return None
        finally:
            found = [
                tuple((at, 1) for at in sorted(ranked.positions[list(own)].tolist()))
                for own in join.found
            ]
            self.unsorted = [
                own for own in found if self._all.sizes[0] <= len(own) <= self._all.sizes[1]
            ]
        return sorted(found)

    def _by_solving(self, size: int) -> Iterator[Picks]:
        """Lawler's method: solve, then part the other selections by where they first take less.

        Of two selections of one size, each takes less of some item than the other.
        """
        values, supply = self._stock.values, self._stock.available
        waiting: list[Iterator[tuple[np.ndarray, np.ndarray]]] = [iter([(supply * 0, supply)])]
        while waiting:
            if (limits := next(waiting[-1], None)) is None:
                waiting.pop()
                continue
            self._context.spend(10 * costs.ARRAY_CALL + len(values) * costs.ITEM_SORT)
            least, most = limits
            fixed, left = exact_dot(values, least), size - exact_sum(least)
            free = Selections.of(
                Multiset(values, compact(most - least)), 0, left, left, self._context
            )
            if found := free.hit(self._low - fixed, self._high - fixed):
                taken = least.copy()
                taken[found.indices] += 1 if found.counts is None else found.counts
                used = np.flatnonzero(taken)
                yield picks_of(replace(found, indices=used, counts=taken[used]))
                waiting.append(_taking_less(least, most, taken))


def _taking_less(
    least: np.ndarray, most: np.ndarray, taken: np.ndarray
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """The freest part comes first: it is the likeliest to hold a match."""
    for at in np.flatnonzero(taken > least).tolist():
        below = most.copy()
        below[at] = taken[at] - 1
        yield least, below
        least = least.copy()
        least[at] = taken[at]
