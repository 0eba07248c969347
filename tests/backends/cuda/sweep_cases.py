"""Batches of passes, held against the host's passes. For the simulator and for a device."""

import numpy as np

from gpu_subsetsum.backends.lists.jobs import Passes
from gpu_subsetsum.methods.dp.intervals import Intervals
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.model.options import Options


def random_intervals(rng, size, slack, widest=4, widest_gap=30):
    widths = rng.integers(0, widest, size)
    strides = widths + slack + 2 + rng.integers(0, widest_gap, size)
    lows = np.cumsum(strides) - strides
    return Intervals(lows, lows + widths, slack)


def check_batch(lists, sums, items, floor, cap, room):
    """The batch must make just the passes that fit its room. Returns how many those are."""
    swept = lists.sweep_passes(
        Passes(sums.lows, sums.highs, items, floor, cap, sums.slack + 1, room)
    )
    context, changed, previous_length = SolveContext(Options(backend="cpu")), [], 0
    for item in items:
        before = sums.between(floor, cap)
        if len(before) + before.lows.searchsorted(cap - item, "right") > room:
            break
        previous_length, sums = len(sums), before.plus(item, item, cap, context)
        changed.append(sums is not before)
        floor += item
    assert swept.changed == changed
    assert swept.previous_length == previous_length
    assert swept.steps == context.counts["interval_steps"]
    assert np.array_equal(swept.lows, sums.lows) and np.array_equal(swept.highs, sums.highs)
    return len(changed)
