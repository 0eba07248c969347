"""Meet in the middle as a way to list subsets, and not just to find the best.

The total to beat is set just outside the window and stays there, so every pair inside comes up.

Source: That of `schroeppel_shamir`. Its use for listing is folklore.
Problem: Every subset whose total is within the slack of the target, or `most` of them.
Cost: That of `schroeppel_shamir`, and O(n) memory for each match.
Limits: `found` is complete only if `steps` runs to its end without OutOfReach.
"""

from dataclasses import replace

from gpu_subsetsum.methods.meet_in_middle.schroeppel_shamir import SchroeppelShamir
from gpu_subsetsum.methods.meet_in_middle.sides import Sides
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.model.instance import Instance
from gpu_subsetsum.numbers.integers import Indices


class Tuning:
    """Values that steer the search. None affects whether an answer is valid."""

    # A subset comes up again for each way to part it in two.
    tries_per_match = 64
    # Pairs fetched at first. Every pair in the window matters, not just the closest.
    first_pairs = 256
    # However many matches are wanted, no round fetches more pairs: they all become Python objects.
    most_pairs = 1 << 16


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
        self._most = most
        likely_pairs = min(Tuning.most_pairs, Tuning.tries_per_match * most)
        self._most_pairs = max(self._most_pairs, likely_pairs)

    def _first_pair_limit(self) -> int:
        return Tuning.first_pairs

    def _take(self, subset: Indices, shortfall: int) -> bool:
        key = tuple(sorted(subset.tolist()))
        if 0 <= shortfall < (self._shortfall or 0) and key not in self.found:
            self.found.add(key)
            self._tries_left += Tuning.tries_per_match
        if len(self.found) == self._most:
            self._shortfall = 0  # Nothing can beat this, so the join ends.
        return bool(self._shortfall)
