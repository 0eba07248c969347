"""Meet in the middle in the memory of Schroeppel and Shamir: 2^(n/2) time, 2^(n/4) space.

The two halves' sums are never stored whole. They are made from four quarter lists, one slice of
values at a time, so that each slice is sorted and matched in the cache.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from gpu_subsetsum.methods.shared import costs
from gpu_subsetsum.model.instance import Incumbent, Instance
from gpu_subsetsum.model.run import OutOfReach, Run
from gpu_subsetsum.model.steps import Step, Steps
from gpu_subsetsum.numbers.integers import (
    WORD_LIMIT,
    Indices,
    Integers,
    bits_of,
    compact,
    exact_sum,
    holding,
    ranks_within,
    sums_by_mask,
)

Find = TypeVar("Find")

MAX_ITEMS, MAX_WIDE_ITEMS = 76, 60  # Past these one slice could not be stopped in time.
SLICE_SUMS = 1 << 17
_DIRECT_ITEMS = 14  # So few are listed outright.


def _pair_seconds(wide: bool) -> float:
    return costs.PAIR_SUM * (costs.WIDE_FACTOR if wide else 1)


def _slice_sums(quarter_sums: int, wide: bool) -> int:
    """Enough to repay finding the slice's edges, which takes a pass over a quarter list."""
    return max(SLICE_SUMS // (costs.WIDE_FACTOR if wide else 1), 8 * quarter_sums)


def halves_seconds(count: int, wide: bool) -> float:
    calls = 5 if count <= _DIRECT_ITEMS else 25
    return float(calls * costs.ARRAY_CALL + 2 ** (count / 2 + 1) * _pair_seconds(wide))


def halves(incumbent: Incumbent, run: Run) -> Steps:
    values = incumbent.instance.values
    wide = exact_sum(values) >= WORD_LIMIT
    slice_sums = _slice_sums(2 ** -(-len(values) // 4), wide)
    size = slice_sums * (200 if wide else 48)
    if len(values) > 2 * _DIRECT_ITEMS and not run.fits(size):
        raise OutOfReach(run.shortage("meet in the middle", size))
    seconds = halves_seconds(len(values), wide)
    step = min(seconds, slice_sums * _pair_seconds(wide))
    yield Step(step, seconds)
    goal = Instance(values, incumbent.bound, incumbent.sense, incumbent.slack)
    for subset in _better_subsets(goal, run):
        if subset is not None:
            incumbent.offer(subset)
        seconds = max(step, seconds - step)
        yield Step(step, seconds)
    if not incumbent.settled:  # The search stops early only at a sum that settles it.
        incumbent.tighten(incumbent.total)


def closest_subset(goal: Instance, run: Run) -> Indices | None:
    """The best subset, or any within the slack of the target. None if no subset is valid."""
    return _last(_better_subsets(goal, run))


def closest_of_four(lists: Sequence[Integers], goal: Instance, run: Run) -> list[int] | None:
    """A position in each list, such that the four entries sum as close to the target as can be."""
    return _last(_better_positions(lists, goal, run))


def _last(finds: Iterator[Find | None]) -> Find | None:
    return next(reversed([find for find in finds if find is not None]), None)


def _better_subsets(goal: Instance, run: Run) -> Iterator[Indices | None]:
    """After each slice, a better subset than before, or None."""
    values = holding(goal.values, max(exact_sum(goal.values), abs(goal.target)))
    if len(values) <= _DIRECT_ITEMS:
        shortfalls = int(goal.sense) * (goal.target - sums_by_mask(values))
        if len(valid := np.flatnonzero(shortfalls >= 0)):
            yield bits_of(int(valid[shortfalls[valid].argmin()]))
        return
    quarters = [np.arange(first, len(values), 4) for first in (0, 2, 1, 3)]
    for masks in _better_positions([sums_by_mask(values[own]) for own in quarters], goal, run):
        parts = [own[bits_of(mask)] for own, mask in zip(quarters, masks or (), strict=False)]
        yield np.concatenate(parts) if masks else None


def _better_positions(
    lists: Sequence[Integers], goal: Instance, run: Run
) -> Iterator[list[int] | None]:
    sign = int(goal.sense)
    reach = max(abs(goal.target), sum(int(entries.max()) for entries in lists))
    signed = [sign * holding(entries, reach) for entries in lists]
    ordered = [_distinct(entries) for entries in signed]
    left, right = _Pairs(*ordered[:2]), _Pairs(*ordered[2:])
    best: tuple[int, int] | None = None
    for match in _slice_matches(left, right, sign * goal.target, run):
        if match is None or (best and sum(match) <= sum(best)):
            yield None
            continue
        best, parts = match, (*left.split(match[0]), *right.split(match[1]))
        yield [int((own == part).argmax()) for own, part in zip(signed, parts, strict=True)]
        if sign * goal.target - sum(best) <= goal.slack:
            return


def _distinct(entries: Integers) -> Integers:
    ordered = np.sort(entries)
    return ordered[np.concatenate(([True], ordered[1:] != ordered[:-1]))]


class _Pairs(NamedTuple):
    """All sums of an entry of `outer` and one of `inner`. A cut counts the inner ones for each."""

    outer: Integers
    inner: Integers

    @property
    def least(self) -> int:
        return int(self.outer[0] + self.inner[0])

    @property
    def most(self) -> int:
        return int(self.outer[-1] + self.inner[-1])

    def cut(self, limit: int) -> Indices:
        return self.inner.searchsorted(limit - self.outer, "right")

    def between(self, starts: Indices, stops: Indices) -> Integers:
        sizes = stops - starts
        sums: Integers = self.inner[ranks_within(sizes, starts)]
        sums += np.repeat(self.outer, sizes)
        return sums

    def last_before(self, cut: Indices) -> Integers:
        """The greatest sum under a cut, in an array that is empty if there is none."""
        sums: Integers = (self.outer + self.inner[cut - 1])[cut > 0]
        return sums.max(keepdims=True) if len(sums) else sums

    def split(self, total: int) -> tuple[int, int]:
        matches = self.inner[self.cut(total) - 1] + self.outer == total
        first = int(self.outer[matches.argmax()])
        return first, total - first


class _Edge(NamedTuple):
    """The left sums up to `value`, and the right sums that would fit beside a greater one."""

    value: int
    lefts: Indices
    rights: Indices


def _slice_matches(
    left: _Pairs, right: _Pairs, target: int, run: Run
) -> Iterator[tuple[int, int] | None]:
    """Bisect the range of left sums into slices, the fullest first: a hit is likeliest there."""
    limit = _slice_sums(len(left.outer), left.outer.dtype == object)

    def edge(value: int) -> _Edge:
        return _Edge(value, left.cut(value), right.cut(target - value - 1))

    slices = [(edge(left.least - 1), edge(min(left.most, target - right.least)))]
    fullest = (left.least + left.most - right.least - right.most + 2 * target) // 4
    while slices:
        run.check()
        low, high = slices.pop()
        lefts, rights = int((high.lefts - low.lefts).sum()), int((low.rights - high.rights).sum())
        if lefts <= 0:
            continue
        if rights and lefts + rights > limit and high.value - low.value > 1:
            half = edge((low.value + high.value) // 2)
            parts = [(low, half), (half, high)]
            slices += parts if fullest > half.value else parts[::-1]
            continue
        # The last partner before the slice suits every left sum in it, so the greatest is best.
        greatest = int(left.last_before(high.lefts)[0])
        matches = [(greatest, int(partner)) for partner in right.last_before(high.rights)]
        if rights:
            run.counts["pair_sums"] += lefts + rights
            sums = left.between(low.lefts, high.lefts)
            partners = right.between(high.rights, low.rights)
            matches += _closest_pair(sums, partners, high.value, target)
        yield max(matches, key=sum, default=None)


def _closest_pair(
    sums: Integers, partners: Integers, high: int, target: int
) -> list[tuple[int, int]]:
    """Sort the partners among the rooms that the sums leave; the last bit tells them apart.

    The best pair, if there is a valid one, is a partner directly before a room.
    """
    keys = np.concatenate((partners - (target - high), high - sums))
    keys <<= 1
    keys[len(partners) :] |= 1
    keys = compact(keys) if keys.dtype == object else keys
    keys.sort()
    is_room = (keys & 1).astype(bool)
    before = np.flatnonzero(is_room[1:] > is_room[:-1])
    if not len(before):
        return []
    at = before[(keys[before + 1] - keys[before]).argmin()]
    return [(high - (int(keys[at + 1]) >> 1), (int(keys[at]) >> 1) + target - high)]
