"""What the list operations take and give."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from gpu_subsetsum.numbers.integers import Indices, Integers

Array = Any  # A NumPy or a CuPy array, as its operation's backend has it.
Ends = Any  # Ascending numbers: a NumPy array, or a `ResidentArray` that answers like one.

POSITION_BITS = 24  # A list of Wagner's k-tree has fewer than 2^24 entries.


class Pass(NamedTuple):
    """Merge sorted intervals with the first `shifted` of them moved up by [least, most].

    Neighbours at most `spacing` apart are joined, and the last is cut off at `ceiling`. No old
    interval ends above that, and no moved one starts above it.
    """

    lows: Ends
    highs: Ends
    shifted: int
    least: int
    most: int
    spacing: int
    ceiling: int


class Passes(NamedTuple):
    """For each item, drop the intervals wholly outside [floor, cap], and make a `Pass` up to `cap`.

    One interval always stays, and the floor rises by each item. The passes end before one that
    would merge more than `room` intervals, which is at least twice as many as there are at first.
    """

    lows: Ends
    highs: Ends
    items: Sequence[int]
    floor: int
    cap: int
    spacing: int
    room: int


class Swept(NamedTuple):
    """The intervals after some `Passes`, and for each pass that was made whether it added sums."""

    lows: Ends
    highs: Ends
    changed: list[bool]
    previous_length: int  # Before the last pass.
    steps: int  # The intervals that all passes merged.


class Runs(NamedTuple):
    """Disjoint intervals in ascending order, by their first and last members."""

    lows: Ends
    highs: Ends


class PairSums(NamedTuple):
    """All sums of an entry of `outer` and one of `inner`. Both ascend."""

    outer: Integers
    inner: Integers

    @property
    def least(self) -> int:
        return int(self.outer[0] + self.inner[0])

    @property
    def most(self) -> int:
        return int(self.outer[-1] + self.inner[-1])

    def cut(self, value: int) -> Indices:
        """For each outer entry, how many of its sums lie below `value`."""
        return self.inner.searchsorted(value - self.outer)

    def taken_from(self, target: int) -> "PairSums":
        """The sums target - s, for each of these sums s."""
        return PairSums(target - self.outer[::-1], -self.inner[::-1])


class Edge(NamedTuple):
    """Where both sides of a join reach a value, as the `cut` of each."""

    value: int
    lefts: Indices
    wanted: Indices


class Slice(NamedTuple):
    """The sums of both sides from one edge up to another, and how many they are."""

    low: Edge
    high: Edge
    lefts: int
    wanted: int

    @property
    def spacing(self) -> int:
        """The mean distance between the sums of the fuller side."""
        return (self.high.value - self.low.value) // max(self.lefts, self.wanted)


@dataclass(frozen=True)
class Meeting:
    """Two sets of sums. A left sum x and a wanted sum y are partners if 0 <= y - x <= some gap."""

    lefts: PairSums
    wanted: PairSums
    copies: dict[str, list[Array]] = field(default_factory=dict)  # The four lists, by backend.
    unsuited: set[str] = field(default_factory=set)  # The backends that have given up on it.

    def edge(self, value: int) -> Edge:
        return Edge(value, self.lefts.cut(value), self.wanted.cut(value))


class Differences(NamedTuple):
    """A list of Wagner's k-tree. Entry k is left entry pairs[0, k] less right entry pairs[1, k].

    `words` has a column for each entry. Its first row leads, and the others carry lower bits.
    """

    words: Array
    pairs: Array
