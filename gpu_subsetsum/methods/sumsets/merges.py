"""The nodes of a sumset tree that add two sets: with a row of their own, or at one target."""

import math

from gpu_subsetsum.backends import rows
from gpu_subsetsum.backends.protocol import (
    Costs,
    Split,
    fft_length,
)
from gpu_subsetsum.methods.dp.intervals import Intervals
from gpu_subsetsum.methods.sumsets.joining import join_at
from gpu_subsetsum.methods.sumsets.nodes import Descent, Node, Reader
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.model.instance import Sense
from gpu_subsetsum.numbers.integers import as_float

_RUN_BYTES = 48  # Its two ends, and the arrays that find and join them.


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

    def question(self, cell: int, prefers_high: bool) -> Split:
        return Split(self.left.row, self.right.row, cell)

    def descend(self, cell: int, reply: int, context: SolveContext) -> Descent:
        return Descent((rows.require_member(reply, cell), cell - reply))


class Merge(Pair):
    """A sumset whose row is computed: by FFT, or by shift-or if it `may_shift` and that wins."""

    def __init__(self, left: Node, right: Node, cap: int, may_shift: bool) -> None:
        super().__init__(left, right, cap)
        self.may_shift = may_shift

    def _shift_work(self, costs: Costs) -> float:
        if not self.may_shift:
            return math.inf
        pairs = ((self.left, self.right), (self.right, self.left))
        return min(costs.shift_or(a.members * b.words, b.words) for a, b in pairs)

    def fft_cells(self, costs: Costs) -> int:
        """The length of the transform that this node may need; 0 if shift-or is sure to win."""
        length = fft_length(self.left.cells + self.right.cells - 1)
        return length if length * costs.fft_cell <= self._shift_work(costs) else 0

    def work(self, costs: Costs) -> float:
        return costs.node + (self.fft_cells(costs) * costs.fft_cell or self._shift_work(costs))

    def at_one_target(self) -> Node:
        return Join(self.left, self.right, self.span) if self.may_shift else self


class Join(Pair):
    """A sumset that has no row. Each question is put to the runs of its two children."""

    has_row = False

    @property
    def scratch_bytes(self) -> int:
        return 24 * self.words + int(_RUN_BYTES * self._most_runs)

    @property
    def _most_runs(self) -> float:
        return sum(min(child.members, child.cells / 2) for child in self.children)

    def work(self, costs: Costs) -> float:
        return costs.node + self._most_runs * costs.bucket

    def nearest(self, cell: int, sense: Sense, reader: Reader) -> int | None:
        runs = (rows.runs_of(reader.ask(child.row)) for child in self.children)
        left, right = (Intervals(*ends, 0) for ends in runs)
        found = join_at(left, right, cell, sense, reader.context)
        return None if found is None else found.point
