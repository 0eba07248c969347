"""The operations of the sumset trees on the CPU: shift-or kernels, and FFTs where those win."""

from collections.abc import Sequence

import numpy as np

from gpu_subsetsum.backends import prices, rows
from gpu_subsetsum.backends.protocol import (
    ItemsJob,
    RegridJob,
    Row,
    Scan,
    Split,
    Stage,
    SumsetJob,
    Words,
    by_length,
    shift_or_words,
)
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.numbers.integers import Indices
from subsetsum_kernels.cpu import extrema, rounding, shift_or, split


class Tuning:
    """Values that cut the work into calls. None affects a result."""

    # A kernel call cannot be interrupted. A multiple of 64, so that no two threads share a word.
    buckets_per_call = 1 << 20
    # Each takes some nanoseconds.
    divisions_per_call = 1 << 24
    # Less work than either of these is done before a thread would have started.
    threaded_words = 1 << 20
    threaded_buckets = 1 << 17


def _view(arena: Words, row: Row) -> Words:
    return arena[row.offset : row.stop]


def _trim(arena: Words, targets: list[Row]) -> None:
    """Clear the bits past each row's last cell."""
    offsets, cells = np.array(targets).T
    arena[offsets + (cells - 1) // 64] &= ~np.uint64(0) >> (-cells % 64).astype(np.uint64)


class CpuBackend:
    """A `Backend` whose arena is a NumPy array."""

    name = "cpu"

    def __init__(self, context: SolveContext) -> None:
        self.context = context
        self.costs = prices.CPU

    def allocate(self, words: int) -> Words:
        return np.zeros(words, np.uint64)

    def store(self, arena: Words, offset: int, words: Words) -> None:
        arena[offset : offset + len(words)] = words

    def fetch(self, arena: Words, rows: Sequence[Row]) -> list[Words]:
        return [_view(arena, row) for row in rows]

    def choose_products(self, values: Indices, rho: int, products: Indices) -> Indices:
        chosen = np.empty(len(values), np.int64)
        size = max(1, Tuning.divisions_per_call // len(products))
        for start in range(0, len(values), size):
            self.context.check()
            piece = slice(start, start + size)
            rounding.choose_products(values[piece], rho, products, chosen[piece])
        return chosen

    def compute(self, arena: Words, stages: Sequence[Stage]) -> list[int]:
        excess = []
        for stage in stages:
            self.context.fraction = stage.fraction
            self.context.check()
            if stage.blocks:
                self._add_items(arena, stage.blocks)
            excess += self._regrid(arena, stage.regrids)
            if stage.sumsets:
                self._add_sets(arena, stage.sumsets)
        return excess

    def scan(self, arena: Words, scans: Sequence[Scan]) -> list[int]:
        return [
            (extrema.greatest if greatest else extrema.least)(_view(arena, row), start, stop)
            for row, start, stop, greatest in scans
        ]

    def split(self, arena: Words, splits: Sequence[Split]) -> list[int]:
        found = []
        for left, right, total in splits:
            self.context.check()
            found.append(split.find_split(_view(arena, left), _view(arena, right), total))
        return found

    def _add_items(self, arena: Words, jobs: Sequence[ItemsJob]) -> None:
        rounds: list[list[tuple[Words, Indices, int]]] = []
        work = 0
        for source, items, target in jobs:
            row = _view(arena, target)
            top = source.cells - 1
            row[: source.words] = _view(arena, source)
            work += shift_or_words(top, items, target.cells)
            # A row's calls must run in order, so each round takes one call from every row.
            for turn, piece in enumerate(rows.calls_for(items, target.words)):
                if turn == len(rounds):
                    rounds.append([])
                rounds[turn].append((row, piece, top))
                top = min(target.cells, top + sum(piece.tolist()))
        for calls in rounds:
            if work < Tuning.threaded_words:
                for call in calls:
                    shift_or.add_items(*call)
            else:
                self.context.in_parallel(lambda call: shift_or.add_items(*call), calls)
        _trim(arena, [job.target for job in jobs])
        self.context.counts["bitset_words"] += work

    def _regrid(self, arena: Words, jobs: Sequence[RegridJob]) -> list[int]:
        def fill(task: tuple[int, int]) -> int:
            number, first = task
            job = jobs[number]
            stop = min(first + Tuning.buckets_per_call, job.target.cells)
            source, target = _view(arena, job.source), _view(arena, job.target)
            return extrema.regrid(source, job.unit, job.step, first, stop, target)

        tasks = [
            (number, first)
            for number, job in enumerate(jobs)
            for first in range(0, job.target.cells, Tuning.buckets_per_call)
        ]
        threaded = sum(job.target.cells for job in jobs) > Tuning.threaded_buckets
        excess = [0] * len(jobs)
        found = self.context.in_parallel(fill, tasks) if threaded else map(fill, tasks)
        for (number, _), error in zip(tasks, found, strict=True):
            excess[number] = max(excess[number], error)
        return excess

    def _add_sets(self, arena: Words, jobs: Sequence[SumsetJob]) -> None:
        dense = [job for job in jobs if not (job.may_shift and self._add_by_shifts(arena, job))]
        if dense:
            from gpu_subsetsum.backends.cpu import fft  # Late, as it loads SciPy.

            for length, batch in by_length(dense).items():
                fft.convolve(arena, batch, length, self.context)
                self.context.counts["fft_cells"] += length * len(batch)
        _trim(arena, [job.target for job in jobs])

    def _add_by_shifts(self, arena: Words, job: SumsetJob) -> bool:
        """Shift one row by each member of the other, if that is cheaper than an FFT."""
        left, right = _view(arena, job.left), _view(arena, job.right)
        left_count = int(np.bitwise_count(left).sum())
        right_count = int(np.bitwise_count(right).sum())
        if left_count * len(right) <= right_count * len(left):
            count, sparse, shifted = left_count, left, right
        else:
            count, sparse, shifted = right_count, right, left
        if not self.costs.prefers_shifts(count, len(shifted), job.length):
            return False
        for shifts in rows.calls_for(rows.members(sparse), len(shifted)):
            self.context.check()
            shift_or.add_shifted(_view(arena, job.target), shifted, shifts)
        self.context.counts["bitset_words"] += count * len(shifted)
        return True
