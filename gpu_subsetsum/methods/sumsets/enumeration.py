"""The exact sumset of sets that are too sparse for a tree, by listing all pairs.

Source: Folklore.
Problem: Find every sum up to a cap that takes one element from each set.
Cost: O(p log p) time and O(p) memory for each set, with p pairs of a sum so far and an element.
Limits: Raises OutOfReach if the pairs of one set are too many for the memory or for one step.
"""

import numpy as np

from gpu_subsetsum.methods.shared import costs
from gpu_subsetsum.model.context import OutOfReach, SolveContext
from gpu_subsetsum.model.steps import Step, Work
from gpu_subsetsum.numbers.integers import Indices, Integers, holding

_PAIR_BYTES = 40  # A sum, its place, and the sort's copies.


class Tuning:
    """Values that steer the search. None affects whether an answer is valid."""

    # A longer sort could not be stopped in time.
    most_pairs = 1 << 23


class Enumerated:
    """The ascending `sums`. For each set, `origins` has the pair that made each sum so far."""

    def __init__(self, sums: Integers, origins: list[Indices], sizes: list[int]) -> None:
        self.sums, self._origins, self._sizes = sums, origins, sizes

    def positions(self, total: int) -> list[int]:
        place, found = int(self.sums.searchsorted(total)), []
        for origins, size in zip(self._origins[::-1], self._sizes[::-1], strict=True):
            place, position = divmod(int(origins[place]), size)
            found.append(position)
        return found[::-1]


def enumerate_sums(sets: list[Integers], cap: int, context: SolveContext) -> Work[Enumerated]:
    """For elements from 0 to the cap."""
    sums, origins, kept = holding(np.zeros(1, np.int64), cap), [], 0
    for elements in sets:
        pairs, width = len(sums) * len(elements), costs.width_factor(sums)
        if pairs * width > Tuning.most_pairs or not context.fits(kept + pairs * _PAIR_BYTES):
            raise OutOfReach("the sets have too many sums to list them pair by pair")
        yield Step(pairs * width * costs.ITEM_SORT)
        sums, firsts = np.unique(np.add.outer(sums, elements), return_index=True)
        fitting = sums <= cap
        sums = sums[fitting]
        origins.append(firsts[fitting])
        kept += origins[-1].nbytes
        context.counts["pair_sums"] += pairs
    return Enumerated(sums, origins, [len(elements) for elements in sets])
