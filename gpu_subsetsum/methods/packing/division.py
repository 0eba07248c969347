"""Items of 0 or more in several parts: the best division so far, and the tightest bound."""

import numpy as np

from gpu_subsetsum.numbers.integers import Indices, Integers, exact_sum, holding


class Division:
    """No division has a largest part below `bound`. `groups` holds the positions in each part.

    Several searches work on it in turns. `revision` tells one that it has changed in the meantime.
    """

    def __init__(
        self, values: Integers, groups: list[Indices], equal_sizes: bool, method: str
    ) -> None:
        self.total = exact_sum(values)
        self.values, self.equal_sizes = holding(values, self.total), equal_sizes
        self.groups, self.totals, self.method = groups, self._totals_of(groups), method
        self.bound = -(-self.total // len(groups))
        self.slack = self.revision = 0

    def _totals_of(self, groups: list[Indices]) -> Integers:
        return np.array([self.values[group].sum() for group in groups], self.values.dtype)

    @property
    def largest(self) -> int:
        return int(self.totals.max())

    @property
    def enough(self) -> int:
        """A largest part of no more than this settles the question."""
        return self.bound + self.slack

    @property
    def settled(self) -> bool:
        return self.largest <= self.enough

    def tighten(self, bound: int) -> None:
        self.bound = max(self.bound, bound)

    def record(self, parts: list[int], totals: Integers | list[int], method: str) -> None:
        """Take note that the groups of these parts have changed."""
        self.totals[parts], self.method = totals, method
        self.revision += 1

    def offer(self, parts: list[int], groups: list[Indices], method: str, revision: int) -> None:
        """Deal the items of some parts anew, if that makes the largest of them smaller.

        The items are those that the parts had at `revision`. After any other change it is too late.
        """
        totals = self._totals_of(groups)
        if revision == self.revision and totals.max() < self.totals[parts].max():
            for part, group in zip(parts, groups, strict=True):
                self.groups[part] = group
            self.record(parts, totals, method)

    def offer_whole(self, groups: list[Indices], method: str) -> None:
        self.offer(list(range(len(groups))), groups, method, self.revision)

    def of_parts(self, parts: list[int]) -> tuple["Division", Indices]:
        """Some parts as a division of their own, and the positions of its items."""
        chosen = [self.groups[part] for part in parts]
        positions, ends = np.concatenate(chosen), np.cumsum([len(group) for group in chosen])
        groups = np.split(np.arange(len(positions)), ends[:-1])
        return Division(self.values[positions], groups, self.equal_sizes, self.method), positions
