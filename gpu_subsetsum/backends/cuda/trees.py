"""The sumset trees on a CUDA device. The rows stay there, and only answers come back.

Each call plans all its launches in a `JobQueue`, so it uploads one table and waits once.
"""

import itertools
from collections.abc import Sequence
from typing import Any

import cupy
import numpy as np

from gpu_subsetsum.backends import prices
from gpu_subsetsum.backends.cuda.bitsets import plan_items
from gpu_subsetsum.backends.cuda.convolutions import Convolver
from gpu_subsetsum.backends.cuda.job_queue import JobQueue, batches
from gpu_subsetsum.backends.cuda.launching import launch, on_device
from gpu_subsetsum.backends.protocol import (
    Arena,
    Row,
    Scan,
    Split,
    Stage,
    SumsetJob,
    Words,
    require_whole_counts,
    shift_or_words,
)
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.numbers.integers import Indices
from subsetsum_kernels.cuda import backtracking, extrema, rounding
from subsetsum_kernels.cuda.rows import gather_rows

SizedJob = tuple[int, tuple[int, ...]]  # The words that a job reads, and its fields for the kernel.


class Tuning:
    """Values that cut the work into calls. None affects a result."""

    # Rows are fetched together up to this size, beyond which a transfer dwarfs its wait.
    gathered_words = 1 << 20
    # A launch cannot be interrupted. So many divisions take some hundredths of a second.
    divisions_per_launch = 1 << 31


class CudaBackend:
    """A `Backend` whose arena is a CuPy array."""

    name = "cuda"

    def __init__(self, context: SolveContext) -> None:
        self.context = context
        self.costs = prices.CUDA

    @on_device
    def allocate(self, words: int) -> Arena:
        return cupy.zeros(words, dtype=np.uint64)

    @on_device
    def store(self, arena: Arena, offset: int, words: Words) -> None:
        arena[offset : offset + len(words)].set(words)

    @on_device
    def fetch(self, arena: Arena, rows: Sequence[Row]) -> list[Words]:
        fetched = []
        for batch, words in batches(rows, lambda row: row.words, Tuning.gathered_words):
            if len(batch) == 1:
                fetched.append(arena[batch[0].offset : batch[0].stop].get())
                continue
            sizes = [row.words for row in batch]
            starts = list(itertools.accumulate(sizes[:-1], initial=0))
            table = cupy.asarray(
                np.column_stack(([r.offset for r in batch], sizes, starts)).ravel()
            )
            gathered = cupy.empty(words, dtype=np.uint64)
            queue = JobQueue(arena, self.context)
            queue.launch(gather_rows, max(sizes), len(batch), arena, table, 0, gathered)
            fetched += np.split(gathered.get(), starts[1:])
        return fetched

    @on_device
    def choose_products(self, values: Indices, rho: int, products: Indices) -> Indices:
        chosen = np.empty(len(values), np.int64)
        offered = cupy.asarray(np.ascontiguousarray(products, np.int64))
        size = max(1, Tuning.divisions_per_launch // len(products))
        for start in range(0, len(values), size):
            self.context.check()
            piece = cupy.asarray(np.ascontiguousarray(values[start : start + size], np.int64))
            found = cupy.empty(len(piece), dtype=np.int64)
            launch(rounding.choose_products, len(piece), piece, rho, offered, found)
            chosen[start : start + size] = found.get()
        return chosen

    @on_device
    def compute(self, arena: Arena, stages: Sequence[Stage]) -> list[int]:
        queue = JobQueue(arena, self.context)
        convolver = Convolver(queue)
        slots = itertools.count(1)  # Of the excesses. Slot 0 counts the FFTs' doubtful values.
        for stage in stages:
            self.context.check()
            queue.later(self._begin, stage)
            plan_items(queue, stage.blocks)
            regrids = [
                (
                    source.words,
                    (source.offset, source.words, unit, step, target.offset, next(slots)),
                )
                for source, unit, step, target in stage.regrids
            ]
            _plan(queue, extrema.bucket_extrema, regrids, steps=64)
            convolver.plan(stage.sumsets)
        if not any(stage.regrids or stage.sumsets for stage in stages):
            return queue.run()
        doubtful, *excess = queue.run(answers=next(slots))
        require_whole_counts(doubtful)
        return excess

    @on_device
    def scan(self, arena: Arena, scans: Sequence[Scan]) -> list[int]:
        jobs = [
            (_words_between(start, stop), (row.offset, start, stop, greatest, slot))
            for slot, (row, start, stop, greatest) in enumerate(scans)
            if start < stop
        ]
        ranks = self._search(arena, backtracking.scan_rows, jobs, len(scans))
        return [
            rank - 1 if scan.greatest or not rank else scan.stop - rank
            for scan, rank in zip(scans, ranks, strict=True)
        ]

    @on_device
    def split(self, arena: Arena, splits: Sequence[Split]) -> list[int]:
        jobs, stops = [], []
        for slot, (left, right, total) in enumerate(splits):
            start, stop = max(0, total - right.cells + 1), min(left.cells, total + 1)
            stops.append(stop)
            if start < stop:
                fields = left.offset, start, stop, right.offset, right.words, total, slot
                jobs.append((_words_between(start, stop), fields))
        ranks = self._search(arena, backtracking.split_sums, jobs, len(splits))
        return [stop - rank if rank else -1 for stop, rank in zip(stops, ranks, strict=True)]

    def _search(self, arena: Arena, kernel: Any, jobs: Sequence[SizedJob], slots: int) -> list[int]:
        queue = JobQueue(arena, self.context)
        _plan(queue, kernel, jobs, steps=1)
        return queue.run(answers=slots)

    def _begin(self, stage: Stage) -> None:
        self.context.fraction = stage.fraction
        for source, items, target in stage.blocks:
            words = shift_or_words(source.cells - 1, items, target.cells)
            self.context.counts["bitset_words"] += words


def _words_between(start: int, stop: int) -> int:
    return (stop - 1) // 64 - start // 64 + 1


def _plan(queue: JobQueue, kernel: Any, jobs: Sequence[SizedJob], steps: int) -> None:
    """For a kernel that takes up to so many steps for each word of a row, and leaves answers."""

    def run(jobs_at: int, count: int, longest: int, work: int) -> None:
        queue.make_room(work * prices.CUDA.word)
        queue.launch(kernel, longest, count, queue.arena, queue.table, jobs_at, queue.answers)

    for batch, work in batches(jobs, lambda job: job[0] * steps):
        sizes, fields = zip(*batch, strict=True)
        queue.later(run, queue.note(fields), len(batch), max(sizes), work)


@on_device
def probe() -> None:
    """Raise unless one tiny FFT and its kernels give {0, 1} + {0, 2} = {0, 1, 2, 3}."""
    backend = CudaBackend(SolveContext())
    arena = cupy.asarray(np.array([0b11, 0b101, 0], np.uint64))
    backend.compute(arena, [Stage(sumsets=[SumsetJob(Row(0, 2), Row(1, 3), Row(2, 4))])])
    if backend.fetch(arena, [Row(2, 4)])[0][0] != 0b1111:
        raise RuntimeError("a trial convolution gave a wrong result")
