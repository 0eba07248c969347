"""The nodes of a sumset tree. Each is a set of cells; cell c stands for the value c * unit.

Errors are one-sided. Every cell has a subset whose sum lies in [value, value + error], and every
subset that sums to at most the cap has such a cell. Cell 0 is always set, for the empty subset.
The nodes that add two sets are in `merges`.

Making a node only plans it. `evaluation` computes its row, and `backtracking` finds the subsets.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple, Protocol

import numpy as np

from gpu_subsetsum.backends import rows
from gpu_subsetsum.backends.protocol import (
    Costs,
    Row,
    Scan,
    Split,
    Words,
    shift_or_words,
)
from gpu_subsetsum.methods.sumsets.leaf_oracle import subset_reaching, subset_summing
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.model.instance import Sense
from gpu_subsetsum.numbers.integers import Indices, as_float, distinct, no_indices

Question = Scan | Split | Row  # To ask for a Row is to fetch its words.

_WRITTEN_WORD_WORK = 6e-9  # To clear a word of fresh memory, and to copy it twice.


class Reader(Protocol):
    """What a node may ask of the computed rows."""

    context: SolveContext

    def ask(self, question: Question) -> Any: ...


class Descent(NamedTuple):
    """One step of backtracking: a cell for each child, and the items that the node itself takes.

    `lift` turns all items taken in and below the node into the labels that its parent knows.
    """

    cells: tuple[int, ...] = ()
    labels: Indices = no_indices()
    lift: Callable[[Indices], Indices] | None = None


class Node:
    """No more than `members` cells are set. `rounding` is the error that the node itself adds."""

    has_row = True  # Whether it takes words in the arena.

    def __init__(self, unit: int, cells: int, children: tuple["Node", ...], members: float) -> None:
        self.unit, self.cells, self.children, self.members = unit, cells, children, members
        self.offset = self.rounding = 0

    @property
    def row(self) -> Row:
        return Row(self.offset, self.cells)

    @property
    def words(self) -> int:
        return (self.cells + 63) // 64

    @property
    def span(self) -> int:
        return (self.cells - 1) * self.unit

    @property
    def scratch_bytes(self) -> int:
        """Host memory for a while, to write the row or to run its oracle."""
        return 24 * self.words

    @property
    def kept_bytes(self) -> int:
        """Host memory that its oracle holds, beside the rows."""
        return 0

    @property
    def added_error(self) -> int:
        return self.rounding

    @property
    def error(self) -> int:
        return self.added_error + sum(child.error for child in self.children)

    def work(self, costs: Costs) -> float:
        return costs.node + costs.shift_or(self.words, self.words)

    def on_grid(self, step: int) -> "Node":
        """The same set rounded down to multiples of `step`. This adds step - gcd(step, unit)."""
        return self if step == self.unit else Regrid(self, step)

    def at_one_target(self) -> "Node":
        """A stand-in for a root, which need only answer `nearest` and backtrack."""
        return self

    def nearest(self, cell: int, sense: Sense, reader: Reader) -> int | None:
        """The member nearest to `cell` on its valid side."""
        at_most = sense is Sense.AT_MOST
        ends = (0, cell + 1) if at_most else (cell, self.cells)
        start, stop = (min(max(end, 0), self.cells) for end in ends)
        found: int = reader.ask(Scan(self.row, start, stop, greatest=at_most))
        return None if found < 0 else found

    def question(self, cell: int, prefers_high: bool) -> Question | None:
        """What `descend` must know from the rows. A bucket has a low and a high member to offer."""
        return None

    def descend(self, cell: int, reply: Any, context: SolveContext) -> Descent:
        raise NotImplementedError


class OnHost(Node):
    """A node whose row the controller writes."""

    def work(self, costs: Costs) -> float:
        return costs.node + self.words * _WRITTEN_WORD_WORK

    def compute(self, reader: Reader) -> Words:
        raise NotImplementedError


class Zero(Node):
    """The sums of no items. All such nodes share the arena's first word."""

    has_row = False

    def __init__(self, unit: int) -> None:
        super().__init__(unit, 1, (), 1)

    def work(self, costs: Costs) -> float:
        return 0.0

    def on_grid(self, step: int) -> Node:
        return Zero(step)


class Choice(OnHost):
    """At most one of some values, each rounded down to a cell."""

    def __init__(self, values: Indices, labels: Indices, unit: int) -> None:
        super().__init__(unit, int(values.max(initial=0)) // unit + 1, (), len(values) + 1)
        self.values, self.labels = values, labels
        self.rounding = int((values % unit).max(initial=0))

    def on_grid(self, step: int) -> Node:
        return Choice(self.values, self.labels, step)

    def compute(self, reader: Reader) -> Words:
        return rows.row_of(distinct(np.append(self.values // self.unit, 0)), self.cells)

    def descend(self, cell: int, reply: None, context: SolveContext) -> Descent:
        above = self.values - cell * self.unit
        inside = np.flatnonzero((above >= 0) & (above < self.unit))
        return Descent(labels=self.labels[inside[[above[inside].argmin()]]])


class Extend(Node):
    """A set plus the subset sums of a block of items, which are given in cells."""

    def __init__(self, source: Node, items: Indices, labels: Indices, cap: int) -> None:
        cells = min(source.cells + sum(items.tolist()), cap // source.unit + 1)
        members = min(as_float(cells), source.members * 2.0 ** min(len(items), 100))
        super().__init__(source.unit, cells, (source,), members)
        self.source, self.items, self.labels = source, items, labels

    def work(self, costs: Costs) -> float:
        words = shift_or_words(self.source.cells - 1, self.items, self.cells)
        launches = costs.launches(len(self.items), self.words)
        return costs.node + launches + costs.shift_or(words, self.words)

    def question(self, cell: int, prefers_high: bool) -> Row | None:
        source = self.source
        return None if isinstance(source, Zero) else Row(source.offset, min(source.cells, cell + 1))

    def descend(self, cell: int, reply: Words | None, context: SolveContext) -> Descent:
        if reply is None:
            taken = subset_summing(self.items, cell, context)
        else:
            taken = subset_reaching(reply, self.items, cell, context)
        return Descent((cell - sum(self.items[taken].tolist()),), self.labels[taken])


class Regrid(Node):
    """A set on another grid. The extrema of a bucket lead back to the source."""

    def __init__(self, source: Node, step: int) -> None:
        cells = source.span // step + 1
        super().__init__(step, cells, (source,), min(as_float(cells), source.members))
        self.source, self.common_unit = source, math.gcd(source.unit, step)
        self.ratio = source.unit // self.common_unit, step // self.common_unit
        self.rounding = step - self.common_unit  # The worst case, until the real one is known.

    def work(self, costs: Costs) -> float:
        visited = min(self.cells, self.source.cells)
        return costs.node + visited * costs.bucket + (self.source.words + self.words) * costs.word

    def question(self, cell: int, prefers_high: bool) -> Scan:
        unit, step = self.ratio
        start, stop = (-(-bucket * step // unit) for bucket in (cell, cell + 1))
        return Scan(self.source.row, start, min(stop, self.source.cells), prefers_high)

    def descend(self, cell: int, reply: int, context: SolveContext) -> Descent:
        return Descent((rows.require_member(reply, cell),))


class Relabel(Node):
    """The same row, for items that were rounded or bundled before they entered `source`."""

    has_row = False

    def __init__(self, source: Node, items_of: Callable[[Indices], Indices], rounding: int) -> None:
        super().__init__(source.unit, source.cells, (source,), source.members)
        self.source, self.items_of, self.rounding = source, items_of, rounding

    @property
    def scratch_bytes(self) -> int:
        return 0

    def work(self, costs: Costs) -> float:
        return 0.0

    def at_one_target(self) -> Node:
        return Relabel(self.source.at_one_target(), self.items_of, self.rounding)

    def nearest(self, cell: int, sense: Sense, reader: Reader) -> int | None:
        return self.source.nearest(cell, sense, reader)

    def descend(self, cell: int, reply: None, context: SolveContext) -> Descent:
        return Descent((cell,), lift=self.items_of)
