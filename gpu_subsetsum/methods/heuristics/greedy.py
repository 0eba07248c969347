"""A first incumbent, by greedy filling.

To reach at least a target, it fills the complement. With reusable items it makes two tries, one
that starts with copies of the largest item and one with copies of the smallest.

Source: Folklore.
Problem: Offer a valid selection near the incumbent's bound.
Cost: O(n) time for each of at most MAX_ROUNDS passes, and O(n) memory.
Limits: Proves nothing.
"""

import numpy as np

from gpu_subsetsum.methods.shared.filling import MAX_ROUNDS, fill
from gpu_subsetsum.model.instance import Incumbent, Sense
from gpu_subsetsum.numbers.integers import (
    Indices,
    Integers,
    complement,
    exact_sum,
    integer_array,
)


def offer_greedy(incumbent: Incumbent) -> None:
    values = incumbent.instance.values
    aim = incumbent.bound
    if incumbent.instance.unbounded:
        for first in (int(values.argmax()), int(values.argmin())):
            incumbent.offer(*_fill_with_copies(values, aim, incumbent.sense, first))
    elif incumbent.sense is Sense.AT_MOST:
        incumbent.offer(fill(values, aim))
    else:
        left_out = fill(values, exact_sum(values) - aim)
        incumbent.offer(complement(left_out, len(values)))


def _fill_with_copies(
    values: Integers, room: int, sense: Sense, index: int
) -> tuple[Indices, Integers]:
    """Copies of one item, then of the largest that still fits, and so on."""
    counts: dict[int, int] = {}
    for _ in range(MAX_ROUNDS):
        counts[index], room = divmod(room, int(values[index]))
        fitting = np.where(values <= room, values, 0)
        index = int(fitting.argmax())
        if not fitting[index]:
            break
    if sense is Sense.AT_LEAST and room:
        smallest = int(values.argmin())
        copies_to_cover = -(-room // int(values[smallest]))
        counts[smallest] = counts.get(smallest, 0) + copies_to_cover
    used = {index: count for index, count in counts.items() if count}
    return np.array(list(used), np.int64), integer_array(used.values())
