"""The join as a way to list subsets, and not just to find the best."""

from dataclasses import replace

from gpu_subsetsum.methods.meet_in_middle.schroeppel_shamir import SchroeppelShamir, Sides
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.model.instance import Instance
from gpu_subsetsum.numbers.integers import Indices

_TRIES_PER_MATCH = 64  # A subset comes up again for each way to part it in two.


class MatchListing(SchroeppelShamir):
    """Finds up to `most` distinct subsets whose total is within the slack of the target."""

    def __init__(
        self,
        goal: Instance,
        sides: Sides,
        picks: int,
        most: int,
        context: SolveContext,
        left_share: tuple[int, int] | None = None,
    ) -> None:
        beaten = goal.target - goal.sense * (goal.slack + 1)
        super().__init__(replace(goal, slack=0), sides, picks, beaten, context, left_share)
        self.found: set[tuple[int, ...]] = set()
        self._most, self._limit = most, 256
        self._most_pairs = max(self._most_pairs, min(1 << 16, _TRIES_PER_MATCH * most))

    def _take(self, subset: Indices, shortfall: int) -> bool:
        key = tuple(sorted(subset.tolist()))
        if 0 <= shortfall < (self._shortfall or 0) and key not in self.found:
            self.found.add(key)
            self._tries_left += _TRIES_PER_MATCH
        if len(self.found) == self._most:
            self._shortfall = 0
        return bool(self._shortfall)
