"""Cut the range in which two sets of sums meet into slices that memory holds, and into rounds.

A range with too many sums is bisected by value. The slices come out nearest to the middle of the
sums first, where a hit is likeliest. Rounds grow with the work done, so an early hit wastes little.

Source: Our own.
Problem: Slices that together hold every left sum below a given value.
Cost: O(a log b) time and O(a) memory for each edge, with outer lists of a and inner lists of b.
Limits: A single value is never cut, and may hold a sum for each outer entry. Nothing here depends
    on the number of threads.
"""

import sys
from collections.abc import Iterator

from gpu_subsetsum.backends.lists.jobs import Edge, Meeting, Slice
from gpu_subsetsum.backends.placement import uses_device
from gpu_subsetsum.methods.shared import costs
from gpu_subsetsum.methods.shared.wide_numbers import ranks_of_rests
from gpu_subsetsum.model.context import SolveContext

_SUM_BYTES = 48  # For each sum of a slice, when none can be sieved out.
_LEAST_WIDE_SUM_BYTES = 192
_POSITION_BYTES = 8  # An edge holds a position for each outer entry.


class Tuning:
    """Values that steer the search. None affects whether an answer is valid."""

    # Sums in the first round: few, since an easy instance ends there.
    first_round = 1 << 14
    # Finding an edge takes a search for each outer entry, which a slice must repay. So the first
    # round is as long again for every so many outer entries.
    outer_entries_per_first_round = 512
    # Short rounds are mostly overhead, so up to this many sums they grow faster, by this factor.
    short_round = 1 << 22
    short_round_growth = 8
    # A round is one step, so other methods wait while it runs.
    longest_round = 1 << 28
    # At least so many slices in a round, so that threads end it together.
    slices_in_a_round = 8
    # Fewer sums do not repay a thread.
    worth_a_thread = 1 << 17
    # A longer slice could not be stopped in time: on the CPU, on a device, in Python integers.
    longest_slice = 1 << 21
    longest_device_slice = 1 << 24
    longest_wide_slice = 1 << 16
    # A slice is not made shorter than this to save memory.
    shortest_slice = 64


def rounds(
    meeting: Meeting, stop: int, sums: float, context: SolveContext
) -> Iterator[list[Slice]]:
    """Slices that hold every left sum below `stop`. `sums` estimates how many there are in all."""
    lefts, wanted = meeting.lefts, meeting.wanted
    stop = min(stop, lefts.most + 1, wanted.most + 1)
    if lefts.least >= stop:
        return
    waiting = [(_edge(meeting, lefts.least, context), _edge(meeting, stop, context))]
    fullest = (lefts.least + lefts.most + wanted.least + wanted.most) // 4
    edge_bytes = _POSITION_BYTES * (len(lefts.outer) + len(wanted.outer))
    done = 0
    while waiting:
        size = _round_size(meeting, done)
        limit = min(size, max(Tuning.worth_a_thread, size // Tuning.slices_in_a_round))
        limit = min(limit, _longest_slice(meeting, size, sums - done, context))
        slices = []
        taken = 0
        while waiting and 2 * taken < size:
            low, high = waiting.pop()
            left_count = int((high.lefts - low.lefts).sum())
            wanted_count = int((high.wanted - low.wanted).sum())
            if not left_count:
                continue
            if not wanted_count:
                left_count = 1  # Only the greatest left sums can have a partner, in a later slice.
            elif left_count + wanted_count > limit and high.value - low.value > 1:
                middle = _edge(meeting, (low.value + high.value) // 2, context)
                halves = [(low, middle), (middle, high)]
                waiting += halves if fullest > middle.value else halves[::-1]
                continue
            slices.append(Slice(low, high, left_count, wanted_count))
            taken += left_count + wanted_count
            if not context.fits(2 * len(slices) * edge_bytes):
                break  # The edges of a round may take half of the memory.
        done += taken
        if slices:
            yield slices


def _edge(meeting: Meeting, value: int, context: SolveContext) -> Edge:
    """Where sums cluster, a single slice may need an edge for every bit of their width."""
    context.check()
    lefts, wanted = meeting.lefts, meeting.wanted
    return Edge(
        value,
        ranks_of_rests(lefts.inner, value, lefts.outer, context),
        ranks_of_rests(wanted.inner, value, wanted.outer, context),
    )


def _round_size(meeting: Meeting, done: int) -> int:
    """A round ends once it holds half this many sums. `done` were in the rounds before it."""
    outer_entries = len(meeting.lefts.outer) + len(meeting.wanted.outer)
    first = Tuning.first_round * max(1, outer_entries // Tuning.outer_entries_per_first_round)
    short = min(Tuning.short_round_growth * done, Tuning.short_round)
    return min(Tuning.longest_round, max(first, short, done))


def _longest_slice(meeting: Meeting, size: int, ahead: float, context: SolveContext) -> int:
    longest = Tuning.longest_slice
    bytes_each = _SUM_BYTES
    if meeting.lefts.inner.dtype == object:
        longest = Tuning.longest_wide_slice
        widest = max(abs(meeting.lefts.least), abs(meeting.lefts.most))
        bytes_each = max(_LEAST_WIDE_SUM_BYTES, _SUM_BYTES + 2 * sys.getsizeof(widest))
    elif uses_device(size * costs.PAIR_SUM, ahead * costs.PAIR_SUM, context):
        longest = Tuning.longest_device_slice
    while True:
        length = min(longest, size)
        if length <= Tuning.shortest_slice or context.fits(2 * length * bytes_each):
            return longest
        longest //= 2
