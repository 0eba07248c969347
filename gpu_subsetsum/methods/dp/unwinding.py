"""Recover how often each reusable item is used, from a test of which totals are reachable."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.numbers.integers import Indices, Integers, holding, integer_array


def unwind_counts(
    values: Integers,
    end: int,
    reachable: Callable[[Integers], NDArray[np.bool_]],
    context: SolveContext,
) -> tuple[Indices, Integers]:
    """Take items out of a reachable `end` for as long as what is left stays reachable.

    What is reachable must stay so when any of the values is added. Then an item that cannot be
    taken out once never can again, and each is settled by one bisection.
    """
    candidates = np.flatnonzero(values <= end)
    values = holding(values, end)
    taken: dict[int, int] = {}
    while len(candidates := candidates[reachable(end - values[candidates])]):
        context.check()
        index = int(candidates[values[candidates].argmax()])
        item = int(values[index])
        copies, too_many = 1, end // item + 1
        while too_many - copies > 1:
            middle = (copies + too_many) // 2
            if reachable(np.array([end - middle * item], values.dtype))[0]:
                copies = middle
            else:
                too_many = middle
        taken[index], end = copies, end - copies * item
    return np.array(list(taken), np.int64), integer_array(taken.values())
