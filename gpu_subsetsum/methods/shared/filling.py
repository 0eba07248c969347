"""Fill a room greedily, in a few passes over the items."""

import numpy as np

from gpu_subsetsum.numbers.integers import (
    Indices,
    Integers,
    fitting_prefix,
)

MAX_ROUNDS = 64  # Each round at least halves the room.


def fill(values: Integers, room: int) -> Indices:
    """Take items in order while they fit, then the largest that still does, and repeat."""
    count, total = fitting_prefix(values, room)
    taken, room = [np.arange(count)], room - total
    candidates = count + np.flatnonzero(values[count:] <= room)
    for _ in range(MAX_ROUNDS):
        if not len(candidates):
            break
        largest = int(values[candidates].argmax())
        candidates[[0, largest]] = candidates[[largest, 0]]
        count, total = fitting_prefix(values[candidates], room)
        taken.append(candidates[:count])
        room -= total
        candidates = candidates[count:][values[candidates[count:]] <= room]
    return np.concatenate(taken)
