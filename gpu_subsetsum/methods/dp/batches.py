"""Add several items in one call to a list of sums that lies on a device.

Pass by pass, the host would wait for the device five times an item: to trim the list, to see how
much of it moves, and to learn its new length. In a batch the device does all that by itself.

Source: Our own.
Problem: The intervals that `between` and `plus` would give, item after item.
Cost: That of the passes, and one wait for the device.
Limits: A batch ends early if the list outgrows its buffers, so the caller must offer the rest anew.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from gpu_subsetsum.backends.lists.jobs import Passes
from gpu_subsetsum.backends.placement import on_lists, uses_device
from gpu_subsetsum.methods.dp.intervals import Intervals
from gpu_subsetsum.model.context import SolveContext


class Tuning:
    """Values that size a batch. None affects whether an answer is valid."""

    # With more passes the wait would weigh little less, and a sweep would overshoot its end more.
    most_passes = 32
    # Queued passes cannot be stopped. By their traffic, so many steps take a fraction of a second.
    most_steps = 1 << 29
    # The buffers let the list grow by this factor before the batch's last pass.
    growth = 1.5


class Batch(NamedTuple):
    """The sums after a few items, which items added some, and the length before the last pass."""

    sums: Intervals
    changed: list[bool]
    previous_length: int


def batch_size(sums: Intervals, previous_length: int) -> int:
    """How many passes should fit the buffers, if the list goes on growing as in its last pass."""
    size = min(Tuning.most_passes, Tuning.most_steps // (2 * len(sums)))
    if len(sums) > previous_length:
        growth = len(sums) / max(1, previous_length)
        size = min(size, 1 + int(math.log(Tuning.growth, growth)))
    return max(1, size)


def plus_some(
    sums: Intervals,
    items: Sequence[int],
    floor: int,
    cap: int,
    context: SolveContext,
    ahead: float = 0,
) -> Batch:
    """Add the first item, and maybe more. The floor rises by each item that has been offered."""
    longest = int(max(len(sums), min(Tuning.growth * len(sums), sums.longest(cap))))
    work = sums.pass_work()
    if (
        sums.is_on_device
        and sums.can_grow_to(longest, context)
        and uses_device(work, ahead, context)
    ):
        job = Passes(sums.lows, sums.highs, items, floor, cap, sums.slack + 1, 2 * longest)
        swept = on_lists(lambda lists: lists.sweep_passes(job), len(items) * work, ahead, context)
        if swept is not None:
            context.counts["interval_steps"] += swept.steps
            after = Intervals(swept.lows, swept.highs, sums.slack)
            return Batch(after, swept.changed, swept.previous_length)
    before = sums.between(floor, cap)
    after = before.plus(items[0], items[0], cap, context, ahead)
    return Batch(after, [after is not before], len(sums))


def plus_all(
    sums: Intervals, items: Sequence[int], floor: int, cap: int, context: SolveContext
) -> Intervals:
    """As `plus_some`, until no item is left."""
    done, size = 0, 1
    while done < len(items):
        context.check()
        offered = items[done : done + size]
        sums, changed, previous_length = plus_some(sums, offered, floor, cap, context)
        floor += sum(offered[: len(changed)])
        done += len(changed)
        size = batch_size(sums, previous_length)
    return sums
