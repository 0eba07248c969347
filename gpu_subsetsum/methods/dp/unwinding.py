"""Recover how often each item is used, from a test of which totals are reachable.

The largest item that leaves a reachable total is taken out as often as that stays so. An item that
cannot be taken out once never can again, so each is settled by one bisection.

Source: Folklore.
Problem: The counts behind a reachable total, for items that may repeat.
Cost: O(k (n + log t)) tests and O(n) memory, for a total of t that uses k different items.
Limits: What is reachable must stay so when any of the items is added.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.numbers.integers import WORD_LIMIT, Indices, Integers, holding, integer_array


def unwind_counts(
    values: Integers,
    end: int,
    reachable: Callable[[Integers], NDArray[np.bool_]],
    context: SolveContext,
) -> tuple[Indices, Integers]:
    """Take items out of a reachable `end`. Returns their positions and their counts."""
    candidates = np.flatnonzero(values <= end)
    values = holding(values, end)
    taken: dict[int, int] = {}
    while len(candidates := candidates[reachable(end - values[candidates])]):
        context.check()
        index = int(candidates[values[candidates].argmax()])
        item = int(values[index])
        copies = 1
        too_many = end // item + 1
        while too_many - copies > 1:
            if too_many > WORD_LIMIT:  # A wide count takes a turn for each of its bits.
                context.check()
            middle = (copies + too_many) // 2
            if reachable(np.array([end - middle * item], values.dtype))[0]:
                copies = middle
            else:
                too_many = middle
        taken[index] = copies
        end -= copies * item
    return np.array(list(taken), np.int64), integer_array(taken.values())
