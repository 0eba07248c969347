"""The question that the ways of counting answer."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Window:
    """Selections of `fewest` to `most` items with a total from `low` to `high`.

    There are supply[i] alike copies of values[i], at least one.
    """

    values: list[int]
    supply: list[int]
    low: int
    high: int
    fewest: int
    most: int

    @property
    def holds_zero(self) -> bool:
        """Whether the total of the empty selection is in range."""
        return self.low <= 0 <= self.high
