"""Cut the range in which two sets of sums meet into slices that memory holds, and into rounds."""

from collections.abc import Iterator

from gpu_subsetsum.backends.lists.jobs import Meeting, Slice
from gpu_subsetsum.backends.lists.placement import uses_device
from gpu_subsetsum.methods.shared import costs
from gpu_subsetsum.model.context import SolveContext

FIRST_ROUND = 1 << 14
SLICE_BYTES = 48  # For each sum of a slice, when none can be sieved out.
_LONGEST_SLICE = 1 << 21
_LONGEST_DEVICE_SLICE = 1 << 24
_LONGEST_WIDE_SLICE = 1 << 16  # A sort of more Python integers could not be stopped in time.
_LONGEST_ROUND = 1 << 28
_SLICES_IN_A_ROUND = 8  # At least, so that threads end a round together.
_WORTH_A_THREAD = 1 << 17


def rounds(
    meeting: Meeting, stop: int, sums: float, context: SolveContext
) -> Iterator[list[Slice]]:
    """Slices that hold every left sum below `stop`, the fullest first: a hit is likeliest there.

    Each round is half of all before it, so an early hit wastes little. Nothing here depends
    on the number of threads. `sums` estimates how many there are in all.
    """
    lefts, wanted = meeting.lefts, meeting.wanted
    stop = min(stop, lefts.most + 1, wanted.most + 1)
    waiting = [(meeting.edge(lefts.least), meeting.edge(stop))] if lefts.least < stop else []
    fullest = (lefts.least + lefts.most + wanted.least + wanted.most) // 4
    # Finding an edge takes a search for each outer entry, which a slice must repay.
    shortest = FIRST_ROUND * max(1, (len(lefts.outer) + len(wanted.outer)) // 512)
    done = 0
    while waiting:
        size = min(_LONGEST_ROUND, max(shortest, min(8 * done, 1 << 22), done))
        limit = min(size, max(_WORTH_A_THREAD, size // _SLICES_IN_A_ROUND))
        limit = min(limit, _longest_slice(meeting, size, sums - done, context))
        slices, taken = [], 0
        while waiting and 2 * taken < size:
            low, high = waiting.pop()
            counts = int((high.lefts - low.lefts).sum()), int((high.wanted - low.wanted).sum())
            if all(counts) and sum(counts) > limit and high.value - low.value > 1:
                half = meeting.edge((low.value + high.value) // 2)
                parts = [(low, half), (half, high)]
                waiting += parts if fullest > half.value else parts[::-1]
            elif counts[0]:
                slices.append(Slice(low, high, counts[0] if counts[1] else 1, counts[1]))
                taken += slices[-1].lefts + counts[1]
        done += taken
        if slices:
            yield slices


def _longest_slice(meeting: Meeting, size: int, ahead: float, context: SolveContext) -> int:
    longest, bytes_each = _LONGEST_SLICE, SLICE_BYTES
    if meeting.lefts.inner.dtype == object:
        longest, bytes_each = _LONGEST_WIDE_SLICE, 4 * SLICE_BYTES
    elif uses_device(size * costs.PAIR_SUM, ahead * costs.PAIR_SUM, context):
        longest = _LONGEST_DEVICE_SLICE
    while min(longest, size) > 64 and not context.fits(2 * min(longest, size) * bytes_each):
        longest //= 2
    return longest
