"""Meet in the middle, and Wagner's joins, on a CUDA device."""

from collections.abc import Sequence

import numpy as np

from gpu_subsetsum.backends.cpu.lists import CompiledLists
from gpu_subsetsum.backends.cuda.launching import on_device
from gpu_subsetsum.backends.cuda.meeting import PairSearch
from gpu_subsetsum.backends.lists.arrays import ArrayLists
from gpu_subsetsum.backends.lists.jobs import Array, Meeting, Slice


class Tuning:
    """Values that divide the work with the host. None affects which pairs are found."""

    # Every window visits every outer entry. With more, it does so a hundred times for each sum.
    most_outer_entries = 1 << 17
    # Where a slice has so many pairs, `near_sums` does not list them.
    most_listed_pairs = 1 << 12


class DeviceJoins(ArrayLists):
    @on_device
    def closest_pairs(
        self, meeting: Meeting, slices: Sequence[Slice], gap: int, limit: int
    ) -> list[tuple[int, int]]:
        host = CompiledLists(self.context)
        two_sided = [part for part in slices if part.lefts and part.wanted]
        outer_entries = len(meeting.lefts.outer) + len(meeting.wanted.outer)
        found = None
        if two_sided and outer_entries <= Tuning.most_outer_entries:
            found = PairSearch(self._copies(meeting), two_sided, limit, self.context).closest(gap)
        if found is None:
            return host.closest_pairs(meeting, slices, gap, limit)
        # Without wanted sums, only the few at a slice's upper edge matter.
        if one_sided := [part for part in slices if not part.wanted]:
            gap = found[-1][0] if len(found) == limit else gap
            found += host.closest_pairs(meeting, one_sided, gap, limit)
        return sorted(found)[:limit]

    @on_device
    def near_sums(self, meeting: Meeting, part: Slice, gap: int, spare: int) -> tuple[Array, Array]:
        pairs = self.closest_pairs(meeting, [part], gap, Tuning.most_listed_pairs)
        if len(pairs) < Tuning.most_listed_pairs:
            distances, lefts = np.array(pairs, np.int64).reshape(-1, 2).T
            lefts, wanted = np.unique(lefts), np.unique(lefts + distances)
        else:
            lefts, wanted = CompiledLists(self.context).near_sums(meeting, part, gap, spare)
        return self.put(lefts), self.put(wanted)
