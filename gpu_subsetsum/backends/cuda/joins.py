"""Meet in the middle, and Wagner's joins, on a CUDA device."""

from collections.abc import Iterator, Sequence

import cupy
import numpy as np

from gpu_subsetsum.backends.cpu.lists import CompiledLists
from gpu_subsetsum.backends.cuda.launching import launch, on_device
from gpu_subsetsum.backends.cuda.meeting import PairSearch
from gpu_subsetsum.backends.lists.arrays import ArrayLists
from gpu_subsetsum.backends.lists.jobs import POSITION_BITS, Array, Differences, Meeting, Slice
from subsetsum_kernels.cuda import wagner


class Tuning:
    """Values that divide the work with the host. None affects which pairs are found."""

    # Every window visits every outer entry. With more, it does so a hundred times for each sum.
    most_outer_entries = 1 << 17
    # The slices were cut for a device. On the host, a longer one could not be stopped in time.
    longest_host_slice = 1 << 21


class DeviceJoins(ArrayLists):
    @on_device
    def closest_pairs(
        self, meeting: Meeting, slices: Sequence[Slice], gap: int, limit: int
    ) -> list[tuple[int, int]]:
        """Sums that suit no hash table, by their clusters or their lists, go to the host."""
        host = CompiledLists(self.context)
        two_sided = [part for part in slices if part.lefts and part.wanted]
        outer_entries = len(meeting.lefts.outer) + len(meeting.wanted.outer)
        found = None
        is_suited = outer_entries <= Tuning.most_outer_entries and self.name not in meeting.unsuited
        if two_sided and is_suited:
            found = PairSearch(self._copies(meeting), two_sided, limit, self.context).closest(gap)
            if found is None:
                meeting.unsuited.add(self.name)  # Its later slices will cluster as much.
        if found is None:
            self.has_declined = True
            pieces = [piece for part in slices for piece in _short_pieces(meeting, part)]
            return host.closest_pairs(meeting, pieces, gap, limit)
        # Without wanted sums, only the few at a slice's upper edge matter.
        if one_sided := [part for part in slices if not part.wanted]:
            gap = found[-1][0] if len(found) == limit else gap
            found += host.closest_pairs(meeting, one_sided, gap, limit)
        return sorted(found)[:limit]

    def _copies(self, meeting: Meeting) -> list[Array]:
        """The meeting's four lists, which are sent to a backend only once."""
        if self.name not in meeting.copies:
            meeting.copies[self.name] = list(map(self.put, (*meeting.lefts, *meeting.wanted)))
        return meeting.copies[self.name]

    @on_device
    def with_limb_moved_up(self, words: Array, limb_bits: int) -> Array:
        launch(wagner.move_limb_up, words.shape[1], words, limb_bits)
        return words[1:]

    @on_device
    def sort_keys(self, level: Sequence[Array], drop: int) -> list[Array]:
        sorted_keys = []
        for words in level:
            self.context.check()
            keys = cupy.empty(words.shape[1], np.int64)
            launch(wagner.pack_keys, len(keys), words[0], drop, POSITION_BITS, keys)
            keys.sort()
            sorted_keys.append(keys)
        return sorted_keys

    @on_device
    def reach_for(self, keys: Sequence[Array], length: int) -> int:
        return super().reach_for(keys, length)

    def _sampled_distances(self, lefts: Array, rights: Array, step: int, radius: int) -> Array:
        distances = cupy.empty(2 * radius * -(-len(lefts) // step), np.int64)
        launch(wagner.sample_distances, len(distances), lefts, rights, step, radius, distances)
        return distances

    @on_device
    def close_differences(
        self, level: Sequence[Array], keys: Sequence[Array], reach: int, most: int
    ) -> list[Differences]:
        """All joins of the level are launched before their lengths are fetched, in one wait."""
        counts = cupy.empty(len(level) // 2, np.int64)
        flat = []
        for join in range(len(counts)):
            self.context.check()
            both = slice(2 * join, 2 * join + 2)
            flat.append(_join(level[both], keys[both], reach, most, counts[join : join + 1]))
        rows = len(level[0])
        return [
            Differences(_in_rows(words, rows, count), _in_rows(pairs, 2, count))
            for (words, pairs), count in zip(flat, counts.get().tolist(), strict=True)
        ]


def _short_pieces(meeting: Meeting, part: Slice) -> Iterator[Slice]:
    """Bisect a slice by value until the host can take its pieces."""
    is_short = part.lefts + part.wanted <= Tuning.longest_host_slice
    if is_short or not part.wanted or part.high.value - part.low.value == 1:
        yield part
        return
    middle = meeting.edge((part.low.value + part.high.value) // 2)
    for low, high in (part.low, middle), (middle, part.high):
        if lefts := int((high.lefts - low.lefts).sum()):
            wanted = int((high.wanted - low.wanted).sum())
            # Without wanted sums only a few left ones are made, so they count as one.
            yield from _short_pieces(meeting, Slice(low, high, lefts if wanted else 1, wanted))


def _join(
    two_words: Sequence[Array], two_keys: Sequence[Array], reach: int, most: int, count: Array
) -> tuple[Array, Array]:
    """The flat words and pairs of one join, with room for `most` entries."""
    entries = len(two_keys[0])
    starts, sizes = cupy.empty(entries, np.int32), cupy.empty(entries, np.int64)
    launch(wagner.find_partners, entries, *two_keys, reach, POSITION_BITS, starts, sizes)
    ends = cupy.cumsum(sizes)
    words = cupy.empty(len(two_words[0]) * most, np.int64)
    pairs = cupy.empty(2 * most, np.int32)
    inputs = (*two_words, *two_keys, POSITION_BITS, starts, ends)
    launch(wagner.subtract_partners, most, *inputs, words, pairs, count)
    return words, pairs


def _in_rows(flat: Array, rows: int, length: int) -> Array:
    return flat[: rows * length].reshape(rows, length)
