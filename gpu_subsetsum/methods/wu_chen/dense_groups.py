"""Dense groups: items whose sums fill a solid middle, so that only the two ends need a tree.

The theorem of Galil and Margalit promises such a middle only at sizes beyond practice. Here it is
established at run time. A few seed items are swept until their sums hold a solid run; an item no
longer than the run extends it. The upper end is the lower one mirrored.
"""

from dataclasses import dataclass

import numpy as np

from gpu_subsetsum.backends import rows
from gpu_subsetsum.backends.protocol import Words
from gpu_subsetsum.methods.dp.checkpoints import CheckpointedSweep
from gpu_subsetsum.methods.shared.filling import fill
from gpu_subsetsum.methods.wu_chen.nodes import Node, OnHost, Reader
from gpu_subsetsum.methods.wu_chen.sparse_groups import size_classes
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.model.instance import Sense
from gpu_subsetsum.numbers.integers import (
    Indices,
    as_float,
    complement,
    exact_sum,
    prefix_sums,
    scattered,
)

_SEEDS = 64
_LEAST_CLASS = 24
_MAX_INTERVALS = 1 << 22
_DRAFT_INTERVALS = 1 << 13


@dataclass(frozen=True)
class DenseGroup:
    """The first items of an ascending array. Their sums are solid from `edge` to `total - edge`."""

    values: Indices
    seeds: CheckpointedSweep
    extenders: Indices
    edge: int
    total: int

    def recover(self, start: int) -> Indices:
        """A subset that sums to `start`, or up to the seeds' slack more."""
        end = start + self.seeds.sums.slack
        descending = self.extenders[::-1]
        taken = descending[fill(self.values[descending], end - self.edge)]
        return np.concatenate((self.seeds.recover(end - exact_sum(self.values[taken])), taken))


def find_dense_group(
    ascending: Indices, slack: int, cap: int, context: SolveContext, draft: bool = False
) -> DenseGroup | None:
    """Grow a run from the smallest size class that yields one."""
    longest = _DRAFT_INTERVALS if draft else _MAX_INTERVALS
    for members in size_classes(ascending, 1):
        if len(members) >= _LEAST_CLASS:
            seeds = members[scattered(len(members), _SEEDS)]
            group = _grow(
                ascending, seeds, int(ascending[members[-1]]), slack, cap, longest, context
            )
            if group and 4 * group.edge <= min(cap, group.total):
                return group
    return None


def _grow(
    ascending: Indices,
    seeds: Indices,
    largest: int,
    slack: int,
    cap: int,
    longest: int,
    context: SolveContext,
) -> DenseGroup | None:
    trail, total = CheckpointedSweep(slack, cap + slack, context), 0
    for count, seed in enumerate(seeds.tolist(), 1):
        total += int(ascending[seed])
        length = len(trail.sums)
        if total > cap or length > longest or not trail.sums.can_grow_to(length, context):
            return None
        trail.add(seed, int(ascending[seed]), 0, cap + slack)
        # Subset sums are symmetric, so the run around the middle ends at total - edge.
        middle = int(trail.sums.lows.searchsorted(total // 2, "right")) - 1
        edge = int(trail.sums.lows[middle])
        if trail.sums.highs[middle] == total - edge and total - 2 * edge >= largest:
            others = complement(seeds[:count], len(ascending))
            runs = prefix_sums(ascending[others])[:-1]
            too_long = np.flatnonzero(ascending[others] - (total - 2 * edge) > runs)
            extenders = others[: too_long[0]] if len(too_long) else others
            values = ascending[: count + len(extenders)]
            return DenseGroup(values, trail, extenders, edge, exact_sum(values))
    return None


class DenseSums(Node):
    """A dense group's sums, given those of its lower end. It answers questions without a row."""

    def __init__(self, group: DenseGroup, lower: Node, cap: int) -> None:
        cells = min(cap, group.total) // lower.unit + 1
        super().__init__(lower.unit, cells, (lower,), as_float(cells))
        self.group, self.lower = group, lower
        self._middle = range(group.edge // self.unit, (group.total - group.edge) // self.unit + 1)

    @property
    def error(self) -> int:
        return max(self.lower.error, self.group.seeds.sums.slack) + self.unit - 1

    @property
    def words(self) -> int:
        return 0

    @property
    def scratch_bytes(self) -> int:
        return 48 * self.lower.cells

    def _mirror(self) -> int:
        """Lower cell c stands for the complements in cell mirror - c."""
        return (self.group.total - self.lower.error) // self.unit

    def nearest(self, cell: int, sense: Sense, reader: Reader) -> int | None:
        top = cell if sense is Sense.AT_LEAST else min(cell, self.cells - 1)
        mirrored = self.lower.nearest(self._mirror() - top, sense.opposite, reader)
        found = (
            self.lower.nearest(top, sense, reader),
            None if mirrored is None else self._mirror() - mirrored,
            min(max(top, self._middle[0]), self._middle[-1]),
        )
        valid = (own for own in found if own is not None and sense * own <= sense * top)
        return max(
            (own for own in valid if 0 <= own < self.cells),
            key=lambda own: sense * own,
            default=None,
        )

    def recover(self, cell: int, reader: Reader) -> Indices:
        if cell < self.lower.cells and rows.holds(self.lower.read(reader), np.array([cell]))[0]:
            return self.lower.recover(cell, reader)
        if cell in self._middle:
            return self.group.recover(max(cell * self.unit, self.group.edge))
        return complement(self.lower.recover(self._mirror() - cell, reader), len(self.group.values))


class DenseRow(DenseSums, OnHost):
    """The same sums, written out."""

    @property
    def words(self) -> int:
        return self.row.words

    @property
    def scratch_bytes(self) -> int:
        return super().scratch_bytes + 24 * self.row.words

    def at_one_target(self) -> Node:
        return DenseSums(self.group, self.lower, self.span)

    def compute(self, reader: Reader) -> Words:
        cells = rows.members(self.lower.read(reader))
        if self._mirror() < self.cells + self.lower.cells:
            cells = np.concatenate((cells, self._mirror() - cells))
        row = rows.row_of(cells[(cells >= 0) & (cells < self.cells)], self.cells)
        rows.fill_range(row, self._middle.start, min(self._middle.stop, self.cells))
        return row
