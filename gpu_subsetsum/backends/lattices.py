"""A lattice basis on the CPU, with a target to approach. Floats suggest; nothing here proves."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from gpu_subsetsum.model.context import SolveContext
from subsetsum_kernels.cpu import enumeration, reduction

Reals = NDArray[np.float64]

ROW_STEPS_PER_CALL = 1 << 22  # A kernel call cannot be interrupted.
_BLOCK_BUDGET = 1 << 16
_NODES_PER_CALL = 1 << 22
_NODES_PER_PART = 1 << 20


class Basis:
    """Each row is whole multiples of the generators. The last row is the point nearest the target.

    `embed` turns rows into vectors, the last one less the target.
    """

    def __init__(self, size: int, embed: Callable[[Reals], Reals]) -> None:
        self.size, self._embed = size, embed
        self.rows = np.eye(size + 1, size)
        self._shape = self._axes = np.zeros((size + 1, size + 1))

    @property
    def is_exact(self) -> bool:
        return bool(np.abs(self.rows).max() < 2.0**50)

    @property
    def heights(self) -> Reals:
        """The lengths of the orthogonalised vectors."""
        return np.abs(np.diagonal(self._shape)[:-1])

    def refresh(self) -> None:
        """Work the vectors out anew, which sheds all rounding errors."""
        self._axes, self._shape = self._embed(self.rows), np.zeros((self.size + 1,) * 2)
        reduction.orthogonalise(self._axes, self._shape)

    def drop_taller_than(self, height: float) -> None:
        """Keep the target's multiples of the last vectors, where no other multiple comes close."""
        low = np.flatnonzero(self.heights <= height)
        size = int(low[-1]) + 1 if len(low) else 0
        if size < self.size:
            self.rows, self.size = np.delete(self.rows, np.s_[size:-1], axis=0), size
            self.refresh()

    def lll(self) -> int:
        """Returns the row steps taken. If that is ROW_STEPS_PER_CALL, it has not finished."""
        return reduction.lll(self.rows, self._shape, 0, self.size, ROW_STEPS_PER_CALL)

    def bkz_tour(self, block: int) -> int:
        return reduction.bkz_tour(self.rows, self._shape, block, _BLOCK_BUDGET)

    def shuffle(self, seed: int) -> None:
        """Another basis of the same lattice. Very long vectors stay at the end."""
        rng = np.random.default_rng(seed)
        count = int(np.count_nonzero(self.heights <= 4 * self.heights[0]))
        rows = self.rows[rng.permutation(count)]
        rows[1:] += rows[:-1] * rng.integers(-1, 2, (count - 1, 1))
        self.rows[:count] = rows

    def point_in(
        self, box: Reals, bounds: Reals, nodes: Reals, context: SolveContext
    ) -> tuple[Reals | None, int]:
        """A row whose vector lies in the box, if the search finds one, and the nodes it visited.

        `nodes` estimates those on each level. The basis must be fresh.
        """
        parts = 1 + int(nodes.sum() / _NODES_PER_PART)
        level = int(np.flatnonzero(nodes >= min(nodes.max(), 64 * parts)).max())

        def search(part: int) -> tuple[Reals | None, int]:
            multiples, share = np.zeros(self.size), (level, parts, part)
            found, visited = enumeration.enumerate_points(
                self._shape, bounds, self._axes, box, share, _NODES_PER_CALL, multiples
            )
            return (self.rows[-1] + multiples @ self.rows[:-1] if found else None), visited

        outcomes = context.in_parallel(search, range(parts))
        point = next((point for point, _ in outcomes if point is not None), None)
        return point, sum(visited for _, visited in outcomes)
