"""Dense groups: items whose sums fill a solid middle, so that only the two ends need a tree.

A few `seeds` have sums that are solid over some range. An item no longer than that range extends
it, and so does every later item that is no longer than the range has become. The lower end is a
capped tree of all the items, and the upper end is the lower one mirrored.

Source: Wu and Chen, arXiv 2212.02883, Sections 6.2 and 7.2.
Problem: Find the longest prefix of some ascending items that is dense, and answer for its sums.
Cost: O(n) beside the seeds, and O(n) to recover a sum in the middle.
Limits: The seeds come from one octave, which must hold some dozens of items.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from gpu_subsetsum.backends import rows
from gpu_subsetsum.backends.protocol import Scan, Words
from gpu_subsetsum.methods.shared.filling import fill
from gpu_subsetsum.methods.sumsets.nodes import Descent, Node, OnHost, Reader
from gpu_subsetsum.methods.wu_chen.seeds import Seeding, Seeds
from gpu_subsetsum.methods.wu_chen.sparse_groups import size_classes
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.model.instance import Sense
from gpu_subsetsum.numbers.integers import Indices, as_float, complement, exact_sum, prefix_sums


class Tuning:
    """Values that steer the search. None affects whether an answer is valid."""

    # Fewer items are seldom solid, and cheap enough as sparse ones.
    least_class = 24
    # A group pays only if its lower end is at most this part of the range.
    longest_end = 1 / 4


@dataclass(frozen=True)
class DenseGroup:
    """The first items of an ascending array. Their sums are solid from `edge` to `total - edge`.

    The seeds count their positions from `first_seed`.
    """

    values: Indices
    seeds: Seeds
    first_seed: int
    extenders: Indices
    slack: int
    total: int

    @property
    def edge(self) -> int:
        return self.seeds.edge

    def recover(self, start: int) -> Indices:
        """A subset that sums to `start`, or up to the slack more."""
        end = start + self.slack
        descending = self.extenders[::-1]
        taken = descending[fill(self.values[descending], end - self.edge)]
        seeds = self.seeds.recover(end - exact_sum(self.values[taken]))
        return np.concatenate((self.first_seed + seeds, taken))


def find_dense_group(
    ascending: Indices,
    slack: int,
    cap: int,
    seeding: Seeding,
    context: SolveContext,
    is_draft: bool = False,
) -> DenseGroup | None:
    """Grow a solid range from the smallest size class that yields one."""
    for members in size_classes(ascending, 1):
        if len(members) < Tuning.least_class:
            continue
        if seeds := seeding(ascending[members], slack, cap, context, is_draft):
            group = _extended(ascending, seeds, int(members[0]), slack)
            if group.edge <= Tuning.longest_end * min(cap, group.total):
                return group
    return None


def _extended(ascending: Indices, seeds: Seeds, first_seed: int, slack: int) -> DenseGroup:
    others = complement(first_seed + seeds.positions, len(ascending))
    gained = prefix_sums(ascending[others])[:-1]
    too_long = np.flatnonzero(ascending[others] - (seeds.total - 2 * seeds.edge) > gained)
    extenders = others[: too_long[0]] if len(too_long) else others
    values = ascending[: len(seeds.positions) + len(extenders)]
    return DenseGroup(values, seeds, first_seed, extenders, slack, exact_sum(values))


class DenseSums(Node):
    """A dense group's sums, given those of its lower end. It answers questions without a row."""

    has_row = False

    def __init__(self, group: DenseGroup, lower: Node, cap: int) -> None:
        cells = min(cap, group.total) // lower.unit + 1
        super().__init__(lower.unit, cells, (lower,), as_float(cells))
        self.group, self.lower = group, lower
        self._middle = range(group.edge // self.unit, (group.total - group.edge) // self.unit + 1)

    @property
    def added_error(self) -> int:
        return max(0, self.group.slack - self.lower.error) + self.unit - 1

    @property
    def scratch_bytes(self) -> int:
        return 48 * self.lower.cells

    def _mirror(self) -> int:
        """Lower cell c stands for the complements in cell mirror - c."""
        return (self.group.total - self.lower.error) // self.unit

    def nearest(self, cell: int, sense: Sense, reader: Reader) -> int | None:
        aim = cell if sense is Sense.AT_LEAST else min(cell, self.cells - 1)
        mirrored = self.lower.nearest(self._mirror() - aim, sense.opposite, reader)
        candidates = (
            self.lower.nearest(aim, sense, reader),
            None if mirrored is None else self._mirror() - mirrored,
            min(max(aim, self._middle[0]), self._middle[-1]),
        )
        inside = (found for found in candidates if found is not None and 0 <= found < self.cells)
        valid = (found for found in inside if sense * found <= sense * aim)
        return max(valid, key=lambda found: sense * found, default=None)

    def question(self, cell: int, prefers_high: bool) -> Scan | None:
        return Scan(self.lower.row, cell, cell + 1) if cell < self.lower.cells else None

    def descend(self, cell: int, reply: int | None, context: SolveContext) -> Descent:
        if reply == cell:
            return Descent((cell,))
        if cell in self._middle:
            return Descent((0,), self.group.recover(max(cell * self.unit, self.group.edge)))
        left_out = partial(complement, size=len(self.group.values))
        return Descent((self._mirror() - cell,), lift=left_out)


class DenseRow(DenseSums, OnHost):
    """The same sums, written out."""

    has_row = True

    @property
    def scratch_bytes(self) -> int:
        return super().scratch_bytes + 24 * self.words

    def at_one_target(self) -> Node:
        return DenseSums(self.group, self.lower, self.span)

    def compute(self, reader: Reader) -> Words:
        cells = rows.members(reader.ask(self.lower.row))
        if self._mirror() < self.cells + self.lower.cells:
            cells = np.concatenate((cells, self._mirror() - cells))
        row = rows.row_of(cells[(cells >= 0) & (cells < self.cells)], self.cells)
        rows.fill_range(row, self._middle.start, min(self._middle.stop, self.cells))
        return row
