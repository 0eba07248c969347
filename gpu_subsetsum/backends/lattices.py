"""A lattice basis on the CPU, with a target to approach. Floats suggest; nothing here proves.

This cuts the work of the reduction and enumeration kernels into calls that end in time.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from gpu_subsetsum.model.context import SolveContext
from subsetsum_kernels.cpu import enumeration, reduction

Reals = NDArray[np.float64]


class Tuning:
    """Values that steer the search. None affects whether an answer is valid."""

    # A kernel call cannot be interrupted, and a row step is slow in hundreds of dimensions.
    row_steps_per_call = 1 << 19
    # After so many, LLL stops for a refresh, as its rounding errors add up.
    row_steps_per_pass = 1 << 22
    # Nodes, and then row steps, for one block of BKZ, so that a hard block cannot hold up a tour.
    block_budget = 1 << 16
    # An enumeration is split into parts of about so many nodes, for threads and for checks.
    nodes_per_part = 1 << 20
    # A part that runs far past its estimate is cut off.
    most_nodes_per_part = 1 << 22
    least_nodes_per_part, most_overrun = 1 << 16, 2
    # The split is made on a level with so many subtrees for each part, which evens the parts out.
    subtrees_per_part = 64
    # Vectors over this many times as long as the first would spoil those that they are added to.
    most_shuffled_ratio = 4


_MOST_COEFFICIENT = 2.0**50  # Floats hold whole numbers exactly up to 2^53.


class Basis:
    """Each row is whole multiples of the generators. The last row is the point nearest the target.

    `embed` turns rows into vectors, the last one less the target, or gives None if they overflow.
    """

    def __init__(
        self, size: int, embed: Callable[[Reals], Reals | None], context: SolveContext
    ) -> None:
        self.size = size
        self.rows = np.eye(size + 1, size)
        self._embed = embed
        self._context = context
        self._has_overflowed = False
        # The vectors are the lower triangular factor times the orthonormal axes.
        self._factor = np.zeros((size + 1, size + 1))
        self._axes = np.zeros((size + 1, size + 1))

    @property
    def is_sound(self) -> bool:
        """Whether floats still hold the rows and their vectors. If not, the basis is of no use."""
        return not self._has_overflowed and bool(np.abs(self.rows).max() < _MOST_COEFFICIENT)

    @property
    def gram_schmidt_norms(self) -> Reals:
        return np.abs(np.diagonal(self._factor)[:-1])

    def refresh(self) -> None:
        """Work the vectors out anew from the rows, which sheds their rounding errors."""
        vectors = self._embed(self.rows)
        if vectors is None:
            self._has_overflowed = True
            return
        self._axes = vectors
        self._factor = np.zeros((self.size + 1, self.size + 1))
        reduction.orthogonalise(self._axes, self._factor)

    def drop_longer_than(self, norm: float) -> None:
        """Drop the last vectors with long Gram-Schmidt norms. The target keeps its multiples."""
        short = np.flatnonzero(self.gram_schmidt_norms <= norm)
        size = int(short[-1]) + 1 if len(short) else 0
        if size < self.size:
            self.rows = np.delete(self.rows, np.s_[size:-1], axis=0)
            self.size = size
            self.refresh()

    def lll(self) -> tuple[int, bool]:
        """One pass of LLL. Returns the row steps taken, and whether it reached its end."""
        row = row_steps = 0
        while row < self.size and row_steps < Tuning.row_steps_per_pass:
            self._context.check()
            budget = min(Tuning.row_steps_per_call, Tuning.row_steps_per_pass - row_steps)
            row, taken = reduction.lll(self.rows, self._factor, row, self.size, budget)
            row_steps += taken
        row_steps += reduction.size_reduce(self.rows, self._factor, self.size)
        return row_steps, row_steps < Tuning.row_steps_per_pass

    def bkz_tour(self, block: int) -> int:
        """One tour of BKZ. Returns the row steps taken."""
        first = row_steps = 0
        while first < self.size - 1:
            self._context.check()
            first, taken = reduction.bkz_blocks(
                self.rows,
                self._factor,
                first,
                block,
                Tuning.block_budget,
                Tuning.row_steps_per_call,
            )
            row_steps += taken
        return row_steps

    def shuffle(self, seed: int) -> None:
        """Change to another basis of the same lattice. Very long vectors stay at the end."""
        rng = np.random.default_rng(seed)
        norms = self.gram_schmidt_norms
        count = int(np.count_nonzero(norms <= Tuning.most_shuffled_ratio * norms[0]))
        rows = self.rows[rng.permutation(count)]
        rows[1:] += rows[:-1] * rng.integers(-1, 2, (count - 1, 1))
        self.rows[:count] = rows

    def point_in(self, box: Reals, bounds: Reals, nodes: Reals) -> tuple[Reals | None, int]:
        """A row whose vector is in the box, if one is found within `bounds`, and the nodes visited.

        `nodes` estimates those on each level. The basis must be fresh.
        """
        parts = 1 + int(nodes.sum() / Tuning.nodes_per_part)
        subtrees = min(nodes.max(), Tuning.subtrees_per_part * parts)
        split_level = int(np.flatnonzero(nodes >= subtrees).max())

        overrun = Tuning.least_nodes_per_part + int(Tuning.most_overrun * nodes.sum())
        budget = min(overrun, Tuning.most_nodes_per_part)

        def search(part: int) -> tuple[Reals | None, int]:
            multiples = np.zeros(self.size)
            share = (split_level, parts, part)
            found, visited = enumeration.enumerate_points(
                self._factor, bounds, self._axes, box, share, budget, multiples
            )
            return self.rows[-1] + multiples @ self.rows[:-1] if found else None, visited

        points, visited = zip(*self._context.in_parallel(search, range(parts)), strict=True)
        return next((point for point in points if point is not None), None), sum(visited)
