"""The nodes of a sumset tree. Each is a set of cells; cell c stands for the value c * unit.

Errors are one-sided. Every cell has a subset whose sum lies in [value, value + error], and every
subset that sums to at most the cap has such a cell. `recover` is the oracle that finds the subset.
Making a node only plans it: `evaluation` computes the rows.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from gpu_subsetsum.backends import rows
from gpu_subsetsum.backends.protocol import (
    WIDE_BUCKET,
    Costs,
    Row,
    Words,
    fft_length,
    shift_or_words,
)
from gpu_subsetsum.methods.dp.intervals import Intervals
from gpu_subsetsum.methods.wu_chen.joining import join_at
from gpu_subsetsum.methods.wu_chen.leaf_oracle import subset_reaching
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.model.instance import Sense
from gpu_subsetsum.numbers.integers import Indices, as_float, no_indices

_RUN_BYTES = 48  # Its two ends, and the arrays that find and join them.


class Reader(Protocol):
    """What an oracle may ask of the computed rows."""

    context: SolveContext
    prefers_high: bool  # Which of a bucket's two extrema to follow.

    def words(self, start: int, stop: int) -> Words: ...


@dataclass(eq=False)
class Node:
    unit: int
    cells: int
    children: tuple["Node", ...]
    members: float  # No more cells than this are set.
    offset: int = field(default=0, init=False)
    rounding: int = field(default=0, init=False)  # The error that this node itself adds.

    @property
    def row(self) -> Row:
        return Row(self.offset, self.cells)

    @property
    def span(self) -> int:
        return (self.cells - 1) * self.unit

    @property
    def words(self) -> int:
        return self.row.words

    @property
    def scratch_bytes(self) -> int:
        """Host memory for a while, to write the row or to run its oracle."""
        return 24 * self.row.words

    @property
    def kept_bytes(self) -> int:
        """Host memory that its oracle holds, beside the rows."""
        return 0

    @property
    def error(self) -> int:
        return self.rounding + sum(child.error for child in self.children)

    def read(self, reader: Reader, cells: int | None = None) -> Words:
        """The row, or at least its first `cells`."""
        row = Row(self.offset, self.cells if cells is None else min(cells, self.cells))
        return reader.words(row.offset, row.stop)

    def work(self, costs: Costs) -> float:
        return costs.node + costs.shift_or(self.words, self.words)

    def nearest(self, cell: int, sense: Sense, reader: Reader) -> int | None:
        """The member nearest to `cell` on its valid side."""
        find = rows.last_member if sense is Sense.AT_MOST else rows.first_member
        return find(self.read(reader), cell)

    def at_one_target(self) -> "Node":
        """A stand-in for a root, which need only answer `nearest` and `recover`."""
        return self

    def recover(self, cell: int, reader: Reader) -> Indices:
        raise NotImplementedError


class OnHost(Node):
    """A node whose row the controller writes."""

    def compute(self, reader: Reader) -> Words:
        raise NotImplementedError


class Zero(OnHost):
    """The sums of no items."""

    def __init__(self, unit: int) -> None:
        super().__init__(unit, 1, (), 1)

    def compute(self, reader: Reader) -> Words:
        return np.ones(1, np.uint64)

    def recover(self, cell: int, reader: Reader) -> Indices:
        return no_indices()


class Choice(OnHost):
    """At most one of some items, each rounded down to a cell."""

    def __init__(self, values: Indices, labels: Indices, unit: int) -> None:
        self.items, firsts = np.unique(values // unit, return_index=True)
        self.labels = labels[firsts]
        super().__init__(unit, int(self.items.max(initial=0)) + 1, (), len(self.items) + 1)
        self.rounding = int((values % unit).max(initial=0))

    def compute(self, reader: Reader) -> Words:
        return rows.row_of(np.append(self.items, 0), self.cells)

    def recover(self, cell: int, reader: Reader) -> Indices:
        return self.labels[self.items == cell] if cell else no_indices()


class Extend(Node):
    """A set plus the subset sums of a block of items, given in cells."""

    def __init__(self, source: Node, items: Indices, labels: Indices, cap: int) -> None:
        cells = min(source.cells + sum(items.tolist()), cap // source.unit + 1)
        members = min(as_float(cells), source.members * 2.0 ** min(len(items), 100))
        super().__init__(source.unit, cells, (source,), members)
        self.source, self.items, self.labels = source, items, labels

    def work(self, costs: Costs) -> float:
        words = shift_or_words(self.source.cells - 1, self.items, self.cells)
        launches = costs.launches(len(self.items), self.words)
        return costs.node + launches + costs.shift_or(words, self.words)

    def recover(self, cell: int, reader: Reader) -> Indices:
        source = self.source.read(reader, cell + 1)
        taken = subset_reaching(source, self.items, cell, reader.context)
        rest = self.source.recover(cell - int(self.items[taken].sum()), reader)
        return np.concatenate((rest, self.labels[taken]))


class Regrid(Node):
    """A set on another grid. Each bucket remembers its least and its greatest member."""

    def __init__(self, source: Node, step: int) -> None:
        cells = source.span // step + 1
        super().__init__(step, cells, (source,), min(as_float(cells), source.members))
        common = math.gcd(source.unit, step)
        self.source, self.ratio = source, (source.unit // common, step // common)
        self.common_unit = common
        self.keeps_extrema = step // source.unit >= WIDE_BUCKET
        self.rounding = step - common  # The worst case, until the real one is known.

    @property
    def words(self) -> int:
        return self.row.words + (self.cells if self.keeps_extrema else 0)

    def work(self, costs: Costs) -> float:
        return costs.node + self.cells * costs.bucket + self.source.words * costs.word

    def source_cell(self, cell: int, reader: Reader) -> int:
        unit, step = self.ratio
        begin = -(-cell * step // unit)
        if self.keeps_extrema:
            extrema = int(reader.words(self.row.stop + cell, self.row.stop + cell + 1)[0])
            return begin + (extrema >> 32 if reader.prefers_high else extrema & 0xFFFFFFFF)
        end = min(-(-(cell + 1) * step // unit), self.source.cells)
        words = reader.words(
            self.source.offset + begin // 64, self.source.offset + (end + 63) // 64
        )
        found = rows.members(words) + begin // 64 * 64
        return int(found[(found >= begin) & (found < end)][-1 if reader.prefers_high else 0])

    def recover(self, cell: int, reader: Reader) -> Indices:
        return self.source.recover(self.source_cell(cell, reader), reader)


class Pair(Node):
    """The sumset of two sets on one grid."""

    def __init__(self, left: Node, right: Node, cap: int) -> None:
        cells = min(left.cells + right.cells - 1, cap // left.unit + 1)
        members = min(as_float(cells), left.members * right.members)
        super().__init__(left.unit, cells, (left, right), members)
        self.left, self.right = left, right

    @property
    def error(self) -> int:
        # Asking a doubled child twice would take time exponential in the depth.
        return 2 * self.left.error if self.left is self.right else super().error

    def split(self, cell: int, reader: Reader) -> int:
        """The left cell of a pair that makes `cell`."""
        left, right = self.left.read(reader, cell + 1), self.right.read(reader, cell + 1)
        return rows.find_split(left, right, cell)

    def recover(self, cell: int, reader: Reader) -> Indices:
        left = self.split(cell, reader)
        parts = self.left.recover(left, reader), self.right.recover(cell - left, reader)
        return np.concatenate(parts)


class Merge(Pair):
    """A sumset whose row is computed."""

    def _shift_work(self, costs: Costs) -> float:
        pairs = ((self.left, self.right), (self.right, self.left))
        shifts = (costs.shift_or(a.members * b.row.words, b.row.words) for a, b in pairs)
        return min(shifts) if costs.shifts_sets else math.inf

    def fft_cells(self, costs: Costs) -> int:
        """The length of the transform that this node may need; 0 if shift-or is sure to win."""
        length = fft_length(self.left.cells + self.right.cells - 1)
        return length if length * costs.fft_cell <= self._shift_work(costs) else 0

    def work(self, costs: Costs) -> float:
        return costs.node + (self.fft_cells(costs) * costs.fft_cell or self._shift_work(costs))

    def at_one_target(self) -> Node:
        return Join(self.left, self.right, self.span)


class Join(Pair):
    """A sumset that has no row. Each question is put to the runs of its two children."""

    @property
    def words(self) -> int:
        return 0

    @property
    def scratch_bytes(self) -> int:
        return 24 * self.row.words + int(_RUN_BYTES * self._most_runs)

    @property
    def _most_runs(self) -> float:
        return sum(min(child.members, child.cells / 2) for child in self.children)

    def work(self, costs: Costs) -> float:
        return costs.node + self._most_runs * costs.bucket

    def nearest(self, cell: int, sense: Sense, reader: Reader) -> int | None:
        left, right = (Intervals(*rows.runs_of(own.read(reader)), 0) for own in self.children)
        found = join_at(left, right, cell, sense, reader.context)
        return None if found is None else found.point


class Relabel(Node):
    """The same row, for items that were rounded or bundled before they entered `source`."""

    def __init__(self, source: Node, items_of: Callable[[Indices], Indices], rounding: int) -> None:
        super().__init__(source.unit, source.cells, (source,), source.members)
        self.source, self.items_of, self.rounding = source, items_of, rounding

    @property
    def words(self) -> int:
        return 0

    def nearest(self, cell: int, sense: Sense, reader: Reader) -> int | None:
        return self.source.nearest(cell, sense, reader)

    def at_one_target(self) -> Node:
        return Relabel(self.source.at_one_target(), self.items_of, self.rounding)

    def recover(self, cell: int, reader: Reader) -> Indices:
        return self.items_of(self.source.recover(cell, reader))
