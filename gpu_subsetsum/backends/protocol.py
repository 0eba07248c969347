"""What a backend must do for the sumset trees.

A row is a set of cells 0, 1, ..., packed 64 to a word. All rows of a tree lie in one zeroed array,
the arena, which stays where the backend computes. A backend gets many stages of jobs at once, and
many searches at once, so that a device need not wait for the host in between. Every job leaves the
bits past its row's last cell zero, and can safely be repeated.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from gpu_subsetsum.errors import ContractError
from gpu_subsetsum.numbers.integers import Indices

Arena = Any
Words = NDArray[np.uint64]


class Row(NamedTuple):
    """The place of a row: its first word in the arena, and how many cells it has."""

    offset: int
    cells: int

    @property
    def words(self) -> int:
        return (self.cells + 63) // 64

    @property
    def stop(self) -> int:
        return self.offset + self.words


class ItemsJob(NamedTuple):
    """target = source + the subset sums of `items`."""

    source: Row
    items: Indices
    target: Row


class RegridJob(NamedTuple):
    """target = {cell * unit // step for each cell of source}."""

    source: Row
    unit: int
    step: int
    target: Row


class SumsetJob(NamedTuple):
    """target = left + right. If it `may_shift`, a sparse row may be added by shift-or."""

    left: Row
    right: Row
    target: Row
    may_shift: bool = False

    @property
    def length(self) -> int:
        return fft_length(self.left.cells + self.right.cells - 1)


class Stage(NamedTuple):
    """Jobs that read only the rows of earlier stages. `fraction` of the tree is done before it."""

    blocks: Sequence[ItemsJob] = ()
    regrids: Sequence[RegridJob] = ()
    sumsets: Sequence[SumsetJob] = ()
    fraction: float | None = None


class Scan(NamedTuple):
    """Asks for a row's least member from `start` up to `stop`, or else for its greatest."""

    row: Row
    start: int
    stop: int
    greatest: bool = False


class Split(NamedTuple):
    """Asks for the least member of `left` that a member of `right` completes to `total`."""

    left: Row
    right: Row
    total: int


@dataclass(frozen=True)
class Costs:
    """Seconds per unit of work. They steer plans and never affect correctness."""

    cached_word: float  # Shift-or in a row of up to `cache_words`.
    word: float  # Shift-or in a longer row.
    cache_words: int
    fft_cell: float  # One cell of padded length, through all three transforms.
    bucket: float  # One cell of a regridded row.
    node: float  # The host's bookkeeping for one node of a tree.
    fft_bytes: int  # Host memory for each cell of padded length.
    shifts_sets: bool  # Whether a sparse row may be added by shift-or.
    launch: float = 0.0  # Host time for each kernel launch.

    def launches(self, items: int, words: int) -> float:
        """The work of the launches that add so many items to a row.

        A row of up to `cache_words` shares one launch with its whole stage. A longer row takes one
        for every two items.
        """
        return 0.0 if words <= self.cache_words else self.launch * items / 2

    def shift_or(self, words: float, row_words: int) -> float:
        return words * (self.cached_word if row_words <= self.cache_words else self.word)

    def prefers_shifts(self, members: int, words: int, length: int) -> bool:
        return self.shift_or(members * words, words) < length * self.fft_cell


class Backend(Protocol):
    name: str
    costs: Costs

    def allocate(self, words: int) -> Arena: ...

    def store(self, arena: Arena, offset: int, words: Words) -> None: ...

    def fetch(self, arena: Arena, rows: Sequence[Row]) -> list[Words]: ...

    def choose_products(self, values: Indices, rho: int, products: Indices) -> Indices:
        """For each value, the position of the product p that leaves the least remainder modulo
        rho * p. Of several, the first."""

    def compute(self, arena: Arena, stages: Sequence[Stage]) -> list[int]:
        """Returns, for each RegridJob in turn, the greatest cell * unit % step of its source."""

    def scan(self, arena: Arena, scans: Sequence[Scan]) -> list[int]:
        """The members asked for, or -1. Each range lies within its row, and may be empty."""

    def split(self, arena: Arena, splits: Sequence[Split]) -> list[int]:
        """The members asked for, or -1."""


@lru_cache(maxsize=4096)
def fft_length(cells: int) -> int:
    """A padded length: a multiple of 64, and 8, 9, 10, 12 or 15 times a power of two.

    So few lengths keep batches large, and all are fast in pocketfft and cuFFT.
    """
    power = max(64, 1 << max(0, (cells - 1).bit_length() - 4))
    return next(m * power for m in (1, 2, 3, 4, 5, 6, 8, 9, 10, 12, 15, 16) if m * power >= cells)


def by_length(jobs: Sequence[SumsetJob]) -> dict[int, list[SumsetJob]]:
    batches: dict[int, list[SumsetJob]] = {}
    for job in jobs:
        batches.setdefault(job.length, []).append(job)
    return batches


def signal_type(length: int) -> type[np.floating[Any]]:
    """At length 2^k and roundoff u, a count is off by under (12k + 3) u 2^(k - 1) (Percival 2003).

    That is below a quarter up to k = 15 in float32, and up to k = 41 in float64.
    """
    return np.float32 if length <= 1 << 15 else np.float64


def require_whole_counts(doubtful: int) -> None:
    """A count that is off by more than a quarter means faulty arithmetic."""
    if doubtful:
        raise ContractError(f"an FFT gave {doubtful} counts that are far from whole numbers")


def shift_or_words(top: int, items: Indices, cells: int) -> int:
    """The words that shift-or touches to add `items` to sums that reach up to cell `top`."""
    reach = np.minimum(top + np.cumsum(items, dtype=np.float64), cells)
    return int(np.maximum(reach - items, 0).sum()) // 64 + len(items)
