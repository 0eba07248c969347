"""List the matches in the order of their cardinality.

Meet in the middle lists all sizes at once, or one size at a time. Where it cannot, as with counts,
each match is a solve of its own, and the rest of the selections are then partitioned.

Source: Lawler, "A procedure for computing the K best solutions to discrete optimization problems",
    Management Science, 1972.
Problem: all selections with a total in a window, fewest items first.
Cost: that of meet in the middle, or else up to k solves for each match of k items.
Limits: a size that no method can decide ends the listing with OutOfReach.
"""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from gpu_subsetsum.drivers.matches.search import MatchSearch, Picks
from gpu_subsetsum.drivers.selections import Selections
from gpu_subsetsum.methods.meet_in_middle import by_cardinality, horowitz_sahni
from gpu_subsetsum.methods.meet_in_middle.listing import MatchListing
from gpu_subsetsum.methods.shared import costs
from gpu_subsetsum.model.instance import Instance, Sense
from gpu_subsetsum.model.multiset import Multiset
from gpu_subsetsum.model.steps import Finished, Step, Steps, Task, Work
from gpu_subsetsum.numbers.integers import Integers, compact, exact_dot, exact_sum

Box = tuple[Integers, Integers]  # The least and the greatest number of copies of each item.


class Tuning:
    """Values that steer the listing. None affects whether it is right."""

    # Up to so many matches are found in one pass over all sizes, and then sorted.
    sorted_at_once = 2000
    # With more sizes left than this, those without a match are stepped over in ranges.
    many_sizes = 64


class Listing:
    """No match that is missing from `listed` has fewer items than one in it.

    `listed` is complete only once `steps` have finished.
    """

    def __init__(self, search: MatchSearch) -> None:
        self._search, self._context = search, search.context
        self._ranking = search.selections.ranking
        self._join: MatchListing | None = None
        self.listed: list[Picks] = []

    @property
    def unordered(self) -> list[Picks]:
        """What the latest join has found, in no order. It may have been cut short."""
        least, most = self._search.selections.sizes
        return [picks for picks in self._joined() if least <= len(picks) <= most]

    def steps(self, wanted: int, count: int | None) -> Steps:
        """Every match, though `wanted` are likely to be enough. `count` is theirs, if known."""
        if self._search.sizes is None:
            return
        size, most = self._search.sizes
        items = len(self._ranking.values)
        has_no_copies = self._ranking.size == items
        all_sizes_work, spent = math.inf, 0.0
        is_short = (count or 0) <= Tuning.sorted_at_once
        if has_no_copies and is_short and 0 < items <= horowitz_sahni.MAX_ITEMS:
            all_sizes_work = horowitz_sahni.meet_in_middle_work(items)
        while size <= most:
            one_size_work = math.inf
            if has_no_copies and size:
                one_size_work = by_cardinality.picks_work(items, size, self._context)
            spent += one_size_work
            if all_sizes_work <= min(self._context.horizon, spent):
                if (yield from self._list_all_sizes(size, most)):
                    return
                all_sizes_work = math.inf
            before = len(self.listed)
            is_whole = False
            if one_size_work < self._context.horizon:
                is_whole = yield from self._list_one_size(size, wanted)
            if not is_whole:
                yield from self._list_by_solving(size, set(self.listed[before:]))
            if one_size_work == math.inf and most - size > Tuning.many_sizes:
                size = yield from self._last_without_match(size, most)
            size += 1

    def _goal(self) -> Instance:
        search = self._search
        return Instance(self._ranking.values, search.high, Sense.AT_MOST, search.high - search.low)

    def _list_all_sizes(self, least: int, most: int) -> Work[bool]:
        """Returns whether it could: there may be too many matches, or too many equal sums."""
        items, context = len(self._ranking.values), self._context

        def steps() -> Steps:
            horowitz_sahni.require_room(items, context)
            sides = horowitz_sahni.two_halves(items, context)
            join = MatchListing(self._goal(), sides, items, Tuning.sorted_at_once + 1, context)
            yield from self._run_join(join, 2 ** (items / 2 + 1))

        outcome = yield from Task(steps(), context).within()
        found = self._joined()
        if not isinstance(outcome, Finished) or len(found) > Tuning.sorted_at_once:
            return False
        self.listed += sorted((picks for picks in found if least <= len(picks) <= most), key=len)
        return True

    def _list_one_size(self, size: int, wanted: int) -> Work[bool]:
        """Returns whether it has listed every match of that size."""
        items, context = len(self._ranking.values), self._context
        yield Step(by_cardinality.listing_work(items, size))
        sides = by_cardinality.picks_of(np.arange(items), size, context)
        join = MatchListing(self._goal(), sides, size, wanted, context, (size // 2, size))
        steps = self._run_join(join, by_cardinality.sum_count(items, size))
        outcome = yield from Task(steps, context).within()
        found = self._joined()
        self.listed += found
        return isinstance(outcome, Finished) and len(found) < wanted

    def _run_join(self, join: MatchListing, sums: float) -> Steps:
        self._join, charged = join, 0
        for work in join.steps(sums):
            yield Step(work + (len(join.found) - charged) * costs.MATCH)
            charged = len(join.found)

    def _joined(self) -> list[Picks]:
        positions = self._ranking.positions
        subsets = self._join.found if self._join else ()
        return sorted(
            tuple((position, 1) for position in sorted(positions[list(subset)].tolist()))
            for subset in subsets
        )

    def _last_without_match(self, size: int, most: int) -> Work[int]:
        """With copies there may be very many sizes, so ever longer ranges are ruled out."""
        search = self._search
        for power in itertools.count(3):
            last = min(most, size + (1 << power))
            if size == most:
                break
            if (yield from search.selections.hit(search.low, search.high, (size + 1, last))):
                break
            size = last
        return size

    def _list_by_solving(self, size: int, known: set[Picks]) -> Steps:
        search, values = self._search, self._search.multiset.values
        supply = search.multiset.available
        waiting: list[Iterator[Box]] = [iter([(np.zeros_like(supply), supply)])]
        while waiting:
            box = next(waiting[-1], None)
            if box is None:
                waiting.pop()
                continue
            least, most = box
            fixed, left = exact_dot(values, least), size - exact_sum(least)
            free = Selections(Multiset(values, compact(most - least)), 0, left, left, self._context)
            found = yield from free.hit(search.low - fixed, search.high - fixed)
            if found is None:
                continue
            taken = least.copy()
            taken[found.indices] += found.copies
            used = np.flatnonzero(taken)
            picks = tuple(zip(used.tolist(), taken[used].tolist(), strict=True))
            if picks not in known:
                self.listed.append(picks)
            waiting.append(_taking_less(least, most, taken))


def _taking_less(least: Integers, most: Integers, taken: Integers) -> Iterator[Box]:
    """Partition the other selections of this size by the first item of which they take less.

    The freest part comes first: it is the likeliest to hold a match.
    """
    for position in np.flatnonzero(taken > least).tolist():
        below = most.copy()
        below[position] = taken[position] - 1
        yield least, below
        least = least.copy()
        least[position] = taken[position]
