"""Greedy filling, in a few vectorised passes over the items.

The first pass takes items in the given order while they fit. Each later pass starts with the
largest item that still fits, and goes on in order.

Source: Folklore.
Problem: Choose positive items whose sum is at most `room`, and leaves little of it.
Cost: O(n) time for each of at most MAX_ROUNDS passes, and O(n) memory.
Limits: Proves nothing. Past 64 bits, the passes may end while an item still fits.
"""

import numpy as np

from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.numbers.integers import Indices, Integers, fitting_prefix

# Each round at least halves the room, so this many use up any room that fits in a word.
MAX_ROUNDS = 64


def fill(values: Integers, room: int, context: SolveContext | None = None) -> Indices:
    """The positions of the items taken. With a `context`, its limits hold between the passes."""
    count, total = fitting_prefix(values, room)
    taken = [np.arange(count)]
    room -= total
    candidates = count + np.flatnonzero(values[count:] <= room)
    for _ in range(MAX_ROUNDS):
        if not len(candidates):
            break
        if context is not None:
            context.check()
        largest = int(values[candidates].argmax())
        candidates[[0, largest]] = candidates[[largest, 0]]
        count, total = fitting_prefix(values[candidates], room)
        taken.append(candidates[:count])
        room -= total
        untaken = candidates[count:]
        candidates = untaken[values[untaken] <= room]
    return np.concatenate(taken)
