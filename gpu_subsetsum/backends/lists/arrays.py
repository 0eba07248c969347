"""The list operations in NumPy's sorts, searches and scans."""

from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np

from gpu_subsetsum.backends.lists.jobs import (
    POSITION_BITS,
    Array,
    Differences,
    Ends,
    Meeting,
    Pass,
    Passes,
    Runs,
    Slice,
    Swept,
)
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.numbers.integers import Indices

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")

_POSITION_MASK = (1 << POSITION_BITS) - 1


class Tuning:
    """Values that steer the joins. None affects whether an answer is valid."""

    # With fewer cells than this for each sum, a sieve would keep too many.
    sparse_cells = 8
    # Room for a sum while its slice is joined: itself, a sorted copy and a few arrays of positions.
    bytes_per_sum = 48
    # A k-tree's reach only sets the length of the next lists, so a sample will do: of about so many
    # joins of a level, and in each so many pairs, from at least so many entries.
    sampled_joins = 4
    sampled_pairs = 200
    least_sampled_entries = 16
    # The neighbours of a sampled entry are examined up to this many times its expected partners.
    neighbours_per_partner = 3


def can_sieve(meeting: Meeting, part: Slice, gap: int) -> bool:
    """Whether a slice's sums are words, and so far apart that few of them can have a partner."""
    in_words = meeting.lefts.inner.dtype != object
    return in_words and bool(part.wanted) and gap * Tuning.sparse_cells <= part.spacing


class ArrayLists:
    """The operations in NumPy. A subclass replaces them by kernels, on the CPU or a device."""

    name = "cpu"
    has_declined = False  # Whether a device has left its operation to the host.
    threaded_entries: float = 1 << 15  # Fewer are done before another thread has woken.

    def __init__(self, context: SolveContext) -> None:
        self.context = context

    def put(self, array: np.ndarray) -> Array:
        """From the host to where the operations run. `get` is the way back."""
        return array

    def get(self, array: Array) -> np.ndarray:
        return np.asarray(array)

    def each(
        self, operation: Callable[[Task], Outcome], tasks: Sequence[Task], entries: int, room: int
    ) -> list[Outcome]:
        """Do tasks of so many `entries` in all, each of which takes `room` bytes for a while."""
        return self.context.in_parallel(operation, tasks, room, entries >= self.threaded_entries)

    def sweep_pass(self, job: Pass) -> tuple[Ends, Ends] | None:
        """The new lows and highs, or None if nothing changes."""
        return self._merged(np.asarray(job.lows), np.asarray(job.highs), job)

    def sweep_passes(self, job: Passes) -> Swept | None:
        """None where a batch would gain nothing, as on the host. Go on pass by pass then."""
        return None

    def join_runs(self, left: Runs, right: Runs, aim: int, upward: bool) -> tuple[int, int] | None:
        """The two runs whose sum comes nearest to `aim` from below, or else `upward` of it."""
        lows, highs = map(np.asarray, left)
        other_lows, other_highs = map(np.asarray, right)
        # An entry without a partner reads position 0, and is dropped below.
        if upward:
            partners = np.searchsorted(other_highs, aim - highs)
            valid = partners < len(other_lows)
            misses = lows + other_lows[partners * valid] - aim
        else:
            partners = np.searchsorted(other_lows, aim - lows, side="right") - 1
            valid = partners >= 0
            misses = aim - highs - other_highs[partners * valid]
        paired = np.flatnonzero(valid)
        if not len(paired):
            return None
        best = int(paired[int(np.maximum(misses[paired], 0).argmin())])
        return best, int(partners[best])

    def _merged(self, old_lows: Array, old_highs: Array, job: Pass) -> tuple[Array, Array] | None:
        # The ends may be sorted apart: a gap opens where as many intervals have ended as begun.
        lows = np.concatenate((old_lows, old_lows[: job.shifted] + job.least))
        lows = np.sort(lows, kind="stable")
        highs = np.concatenate((old_highs, old_highs[: job.shifted] + job.most))
        highs = np.sort(highs, kind="stable")
        gaps = np.ones(len(lows) + 1, dtype=bool)
        gaps[1:-1] = lows[1:] - highs[:-1] > job.spacing
        lows, highs = lows[gaps[:-1]], highs[gaps[1:]]
        highs[-1:] = np.minimum(highs[-1:], job.ceiling)
        same = len(lows) == len(old_lows) and ((lows == old_lows) & (highs == old_highs)).all()
        return None if same else (lows, highs)

    def near_sums(self, meeting: Meeting, part: Slice, gap: int, spare: int) -> tuple[Array, Array]:
        """Left sums of the slice, and wanted sums, among which are all partners.

        Where one side has no sums of its own, each outer entry gives just its `spare` nearest.
        """
        low, high = part.low, part.high
        beyond = np.minimum(meeting.wanted.cut(high.value + gap), high.wanted + spare)
        first = low.lefts if part.wanted else np.maximum(low.lefts, high.lefts - spare)
        left_outer, left_inner, wanted_outer, wanted_inner = *meeting.lefts, *meeting.wanted
        lefts = self.pair_sums(left_outer, left_inner, first, high.lefts)
        wanted = self.pair_sums(wanted_outer, wanted_inner, low.wanted, beyond)
        if not can_sieve(meeting, part, gap):
            return lefts, wanted
        return self._sieved(lefts, wanted, part, gap)

    def _sieved(self, lefts: Array, wanted: Array, part: Slice, gap: int) -> tuple[Array, Array]:
        """Drop most sums that have no partner, which costs less than to sort them.

        A cell is wider than the gap, so a wanted sum lies in its partner's cell or in the next.
        """
        start = part.low.value
        span = part.high.value - start
        shift = max(gap, part.spacing // (2 * Tuning.sparse_cells)).bit_length()
        left_cells, wanted_cells = lefts - start, wanted - start
        left_cells >>= shift
        wanted_cells >>= shift
        marks = np.zeros((span >> shift) + 3, dtype=bool)
        marks[left_cells] = True
        marks[1:] = marks[1:] | marks[:-1]
        kept = np.flatnonzero(marks[wanted_cells])
        marks[:] = False
        marks[wanted_cells[kept]] = True
        return lefts[(marks[:-1] | marks[1:])[left_cells]], wanted[kept]

    def pair_sums(self, outer: Array, inner: Array, starts: Indices, stops: Indices) -> Array:
        """The sums outer[i] + inner[starts[i] : stops[i]], for one i after another."""
        if len(starts) == 1:
            return inner[int(starts[0]) : int(stops[0])] + outer
        sizes = stops - starts
        return inner[self._ranges(starts, sizes)] + np.repeat(outer, sizes)

    def _ranges(self, starts: Array, sizes: Array) -> Array:
        """The ranges of these starts and sizes, concatenated."""
        ends = np.cumsum(sizes)
        return np.arange(int(ends[-1])) - np.repeat(ends - sizes - starts, sizes)

    def closest_pairs(
        self, meeting: Meeting, slices: Sequence[Slice], gap: int, limit: int
    ) -> list[tuple[int, int]]:
        """The least `limit` of (y - x, x), over distinct partners whose left sum is in a slice."""

        def closest(part: Slice) -> list[tuple[int, int]]:
            return self._closest(*self.near_sums(meeting, part, gap, limit), gap, limit)

        # The longest go first, so that threads end together.
        slices = sorted(slices, key=lambda part: -part.lefts - part.wanted)
        sizes = [part.lefts + part.wanted for part in slices]
        found = self.each(closest, slices, sum(sizes), Tuning.bytes_per_sum * max(sizes))
        return sorted(pair for pairs in found for pair in pairs)[:limit]

    def _closest(self, lefts: Array, wanted: Array, gap: int, limit: int) -> list[tuple[int, int]]:
        if not len(lefts) or not len(wanted):
            return []
        if limit == 1:
            return self._very_closest(lefts, wanted, gap)
        lefts, wanted = self._distinct(np.sort(lefts)), self._distinct(np.sort(wanted))
        below = lefts.searchsorted(wanted, side="right") - 1
        distances = np.where(below >= 0, wanted - lefts[below], gap + 1)
        if len(wanted) > limit:
            gap = min(gap, int(np.partition(distances, limit - 1)[limit - 1]))
        # A wanted sum whose nearest partner is not among the closest has none that is.
        best = np.flatnonzero(distances <= gap)
        best = best[np.argsort(distances[best], kind="stable")[:limit]]
        if not len(best):
            return []
        wanted = wanted[best]
        stops = below[best] + 1
        sizes = np.minimum(stops - lefts.searchsorted(wanted - gap), limit)
        partners = lefts[self._ranges(stops - sizes, sizes)]
        distances = np.repeat(wanted, sizes) - partners
        order = np.lexsort((partners, distances))[:limit]
        return list(zip(distances[order].tolist(), partners[order].tolist(), strict=True))

    def _very_closest(self, lefts: Array, wanted: Array, gap: int) -> list[tuple[int, int]]:
        """Sort both together, with a last bit to tell them apart. The best pair are neighbours."""
        keys = np.concatenate((lefts, wanted))
        keys <<= 1
        keys[len(lefts) :] |= 1
        keys.sort()
        is_wanted = (keys & 1).astype(bool)
        before = np.flatnonzero(is_wanted[1:] > is_wanted[:-1])
        if not len(before):
            return []
        at = int(before[(keys[before + 1] - keys[before]).argmin()])
        x, y = (key >> 1 for key in keys[at : at + 2].tolist())
        return [(y - x, x)] if y - x <= gap else []

    def _distinct(self, ordered: Array) -> Array:
        new = np.ones(len(ordered), dtype=bool)
        new[1:] = ordered[1:] != ordered[:-1]
        return ordered[new]

    def with_limb_moved_up(self, words: Array, limb_bits: int) -> Array:
        """A k-tree list whose first two rows have become one. It overwrites `words`."""
        words[1] += words[0] << limb_bits
        return words[1:]

    def sort_keys(self, level: Sequence[Array], drop: int) -> list[Array]:
        """For each k-tree list, ascending (leading word >> drop) << POSITION_BITS | position."""
        sizes = [words.shape[1] for words in level]
        positions = np.arange(max(sizes))

        def keys(words: Array) -> Array:
            packed = words[0] >> drop
            packed <<= POSITION_BITS
            packed |= positions[: len(packed)]
            packed.sort()
            return packed

        return self.each(keys, level, sum(sizes), 8 * max(sizes))

    def reach_for(self, keys: Sequence[Array], length: int) -> int:
        """The distance within which two lists have about `length` pairs, by a sample of a few."""
        samples = []
        wanted = 0.0
        joins_apart = max(1, len(keys) // 2 // Tuning.sampled_joins)
        for at in range(0, len(keys), 2 * joins_apart):
            lefts, rights = keys[at], keys[at + 1]
            partners = length / len(lefts)
            entries = max(Tuning.least_sampled_entries, Tuning.sampled_pairs / partners)
            step = max(1, int(len(lefts) / entries))
            radius = 2 + int(Tuning.neighbours_per_partner * partners)
            samples.append(self._sampled_distances(lefts, rights, step, radius))
            wanted += partners * -(-len(lefts) // step)
        distances = np.concatenate([self.get(sample) for sample in samples])
        distances = distances[distances >= 0]
        rank = min(int(wanted), len(distances) - 1)
        return int(np.partition(distances, rank)[rank]) >> POSITION_BITS

    def _sampled_distances(self, lefts: Array, rights: Array, step: int, radius: int) -> Array:
        """From every `step`-th left key to `radius` right ones on each side. Negative ones pad."""
        sample = lefts[::step]
        places = np.searchsorted(rights, sample)[:, None] + np.arange(-radius, radius)
        inside = (places >= 0) & (places < len(rights))
        return np.abs(rights[places * inside] - sample[:, None])[inside]

    def close_differences(
        self, level: Sequence[Array], keys: Sequence[Array], reach: int, most: int
    ) -> list[Differences]:
        """For each two lists, the first `most` differences whose keys are within `reach`."""
        span = reach << POSITION_BITS
        joined = []
        for at in range(0, len(level), 2):
            self.context.check()
            lefts, rights = keys[at], keys[at + 1]
            starts = np.searchsorted(rights, (lefts & ~_POSITION_MASK) - span)
            stops = np.searchsorted(rights, (lefts | _POSITION_MASK) + span, side="right")
            sizes = stops - starts
            # Each entry keeps as many partners as those before it have left room for.
            sizes = np.maximum(np.minimum(sizes, most - np.cumsum(sizes) + sizes), 0)
            pairs = np.stack((np.repeat(lefts, sizes), rights[self._ranges(starts, sizes)]))
            pairs = (pairs & _POSITION_MASK).astype(np.int32)
            joined.append(Differences(level[at][:, pairs[0]] - level[at + 1][:, pairs[1]], pairs))
        return joined
