"""The caller's question, parsed once."""

import math
from dataclasses import dataclass
from fractions import Fraction

from gpu_subsetsum.caching import cached_property
from gpu_subsetsum.model.instance import Sense
from gpu_subsetsum.model.multiset import Multiset
from gpu_subsetsum.model.options import Options
from gpu_subsetsum.numbers.amounts import (
    Amounts,
    Number,
    aligned,
    exact_number,
    read_amounts,
    read_counts,
)

PROBLEMS = ("subset_sum", "partition", "unbounded")


def read_multiset(
    items: object, counts: object, unbounded: bool = False
) -> tuple[Amounts, Multiset]:
    amounts = read_amounts(items)
    available = None if counts is None else read_counts(aligned(counts, items), len(amounts))
    return amounts, Multiset(amounts.values, available, unbounded)


@dataclass(frozen=True)
class Problem:
    """A question with a target. The multiset, `target` and `tolerance` count in the items' unit."""

    kind: str
    amounts: Amounts
    multiset: Multiset
    given_target: Number
    options: Options

    @classmethod
    def parse(
        cls, kind: str, items: object, target: object, counts: object, options: Options
    ) -> "Problem":
        amounts, multiset = read_multiset(items, counts, kind == "unbounded")
        if kind == "partition":
            return cls(kind, amounts, multiset, amounts.number(multiset.total // 2), options)
        return cls(kind, amounts, multiset, exact_number(target, "target"), options)

    @cached_property
    def target(self) -> Fraction:
        return self.amounts.units(self.given_target)

    @cached_property
    def given_tolerance(self) -> Number | None:
        given = self.options.tolerance
        return None if given is None else exact_number(given, "tolerance")

    @cached_property
    def tolerance(self) -> Fraction | None:
        given = self.given_tolerance
        return None if given is None else self.amounts.units(given)

    @property
    def sizes(self) -> tuple[int, int | None]:
        """The least and the greatest number of items that a selection may have."""
        most = self.options.max_items
        return int(self.options.min_items or 0), None if most is None else int(most)

    @property
    def sides(self) -> list[tuple[int, Sense]]:
        """The whole targets to aim at from below and from above, where mode and totals allow."""
        sides = []
        if self.options.mode != "at_least" and self.target >= self.multiset.least:
            sides.append((math.floor(self.target), Sense.AT_MOST))
        if self.options.mode != "at_most" and self.target <= self.multiset.most:
            sides.append((math.ceil(self.target), Sense.AT_LEAST))
        return sides

    def window(self, distance: Fraction) -> tuple[int, int]:
        """The least and the greatest valid total that lie so near the target."""
        low = self.target if self.options.mode == "at_least" else self.target - distance
        high = self.target if self.options.mode == "at_most" else self.target + distance
        return math.ceil(low), math.floor(high)
