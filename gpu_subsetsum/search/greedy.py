"""Greedy filling, in a few passes over the items."""

import numpy as np

from gpu_subsetsum.instance import Incumbent, Sense
from gpu_subsetsum.integers import (
    Indices,
    Integers,
    complement,
    exact_sum,
    fitting_prefix,
    integer_array,
)

_MAX_ROUNDS = 64  # Each round at least halves the room.


def fill(values: Integers, room: int) -> Indices:
    """Take items in order while they fit, then the largest that still does, and repeat."""
    count, total = fitting_prefix(values, room)
    taken, room = [np.arange(count)], room - total
    candidates = count + np.flatnonzero(values[count:] <= room)
    for _ in range(_MAX_ROUNDS):
        if not len(candidates):
            break
        largest = int(values[candidates].argmax())
        candidates[[0, largest]] = candidates[[largest, 0]]
        count, total = fitting_prefix(values[candidates], room)
        taken.append(candidates[:count])
        room -= total
        candidates = candidates[count:][values[candidates[count:]] <= room]
    return np.concatenate(taken)


def offer_greedy(incumbent: Incumbent) -> None:
    values, aim = incumbent.instance.values, incumbent.bound
    if incumbent.instance.unbounded:
        for first in (int(values.argmax()), int(values.argmin())):
            incumbent.offer(*_fill_with_copies(values, aim, incumbent.sense, first))
    elif incumbent.sense is Sense.AT_MOST:
        incumbent.offer(fill(values, aim))
    else:
        incumbent.offer(complement(fill(values, exact_sum(values) - aim), len(values)))


def _fill_with_copies(
    values: Integers, aim: int, sense: Sense, index: int
) -> tuple[Indices, Integers]:
    """Copies of one item, then of the largest that still fits, and so on."""
    counts: dict[int, int] = {}
    for _ in range(_MAX_ROUNDS):
        counts[index], aim = divmod(aim, int(values[index]))
        fitting = np.where(values <= aim, values, 0)
        if not fitting[index := int(fitting.argmax())]:
            break
    if sense is Sense.AT_LEAST and aim:
        smallest = int(values.argmin())
        counts[smallest] = counts.get(smallest, 0) + -(-aim // int(values[smallest]))
    used = {index: count for index, count in counts.items() if count}
    return np.array(list(used), np.int64), integer_array(used.values())
