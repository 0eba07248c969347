"""A first answer by greedy filling."""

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
    for _ in range(MAX_ROUNDS):
        counts[index], aim = divmod(aim, int(values[index]))
        fitting = np.where(values <= aim, values, 0)
        if not fitting[index := int(fitting.argmax())]:
            break
    if sense is Sense.AT_LEAST and aim:
        smallest = int(values.argmin())
        counts[smallest] = counts.get(smallest, 0) + -(-aim // int(values[smallest]))
    used = {index: count for index, count in counts.items() if count}
    return np.array(list(used), np.int64), integer_array(used.values())
