"""The sumset trees on a CUDA device: CuPy arrays, batched cuFFT convolutions, Numba kernels."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import cupy
import cupyx.scipy.fft
import numpy as np

from gpu_subsetsum.backends import prices
from gpu_subsetsum.backends.cpu.trees import CpuBackend
from gpu_subsetsum.backends.cuda.launching import launch, on_device
from gpu_subsetsum.backends.protocol import (
    Arena,
    ItemsJob,
    RegridJob,
    Row,
    Scan,
    Split,
    Stage,
    SumsetJob,
    Words,
    by_length,
    require_whole_counts,
    shift_or_words,
    signal_type,
)
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.numbers.integers import Indices, sums_by_mask
from subsetsum_kernels.cuda import extrema, rounding, shift_or, signals

Job = TypeVar("Job")

MAX_FFT_CELLS = 2**31 - 1  # cuFFT's limit on batch x length.
_BATCH_CELLS = 1 << 27  # Enough to fill any device, and short enough to interrupt.
_FFT_BYTES = 96  # A signal, two spectra, and cuFFT's workspace of up to 8 times the data.
_CACHED_PLANS = 4
_WORDS_PER_WAIT = 1 << 31
_LAUNCHES_PER_WAIT = 256
# cuFFT also reports a lack of memory as an internal error.
_OUT_OF_MEMORY = ("CUFFT_ALLOC_FAILED", "CUFFT_INTERNAL_ERROR")


def _table(rows: Sequence[Any] | Indices) -> Any:
    return cupy.asarray(np.ascontiguousarray(rows, dtype=np.int64))


def _starts(sizes: Sequence[int]) -> Indices:
    return np.concatenate(([0], np.cumsum(sizes)))


class CudaBackend:
    name = "cuda"

    def __init__(self, context: SolveContext) -> None:
        self.context = context
        self.costs = prices.CUDA
        # Each cached plan pins its workspace. A limit in bytes would make large plans raise.
        cupy.fft.config.get_plan_cache().set_size(_CACHED_PLANS)

    @on_device
    def allocate(self, words: int) -> Arena:
        return cupy.zeros(words, dtype=np.uint64)

    @on_device
    def store(self, arena: Arena, offset: int, words: Words) -> None:
        arena[offset : offset + len(words)].set(words)

    @on_device
    def fetch(self, arena: Arena, rows: Sequence[Row]) -> list[Words]:
        return [arena[row.offset : row.stop].get() for row in rows]

    @on_device
    def choose_products(self, values: Indices, rho: int, products: Indices) -> Indices:
        chosen = cupy.empty(len(values), dtype=np.int64)
        launch(rounding.choose_products, len(values), _table(values), rho, _table(products), chosen)
        on_host: Indices = chosen.get()
        return on_host

    @on_device
    def compute(self, arena: Arena, stages: Sequence[Stage]) -> list[int]:
        excess = []
        for blocks, regrids, sumsets, self.context.fraction in stages:
            self._in_chunks(blocks, len(blocks), lambda chunk: self._add_items(arena, chunk))
            excess += self._regrid(arena, regrids) if regrids else []
            self._add_sets(arena, sumsets)
        return excess

    def scan(self, arena: Arena, scans: Sequence[Scan]) -> list[int]:
        host = CpuBackend(self.context)
        fetched = self.fetch(arena, [scan.row for scan in scans])
        moved = [scan._replace(row=Row(0, scan.row.cells)) for scan in scans]
        return [host.scan(row, [scan])[0] for row, scan in zip(fetched, moved, strict=True)]

    def split(self, arena: Arena, splits: Sequence[Split]) -> list[int]:
        found = []
        for left, right, total in splits:
            both = np.concatenate(self.fetch(arena, [left, right]))
            moved = Split(Row(0, left.cells), Row(left.words, right.cells), total)
            found += CpuBackend(self.context).split(both, [moved])
        return found

    def _add_items(self, arena: Arena, jobs: Sequence[ItemsJob]) -> None:
        """One launch gives every row its next items, from the arena to a spare array or back."""
        starts = _starts([job.target.words for job in jobs])
        words, most = int(starts[-1]), max(len(job.items) for job in jobs)
        together = self.costs.items_per_launch(words)
        # An even count of turns ends in the arena. Shifting by 0, the padding, changes nothing.
        turns = max(2, -(-most // (2 * together)) * 2)
        items = np.zeros((len(jobs), turns * together), np.int64)
        first, out, back = [], [], []
        for number, (source, job_items, target) in enumerate(jobs):
            items[number, : len(job_items)] = job_items
            first.append((source.offset, source.words, starts[number], target.cells))
            out.append((target.offset, target.words, starts[number], target.cells))
            back.append((starts[number], target.words, target.offset, target.cells))
        spare = cupy.empty(words, dtype=np.uint64)
        to_spare, from_arena, to_arena = _table(first), _table(out), _table(back)
        shared = _table(starts), _table(sums_by_mask(items.reshape(len(jobs), turns, together)))
        turns_per_wait = 2 * max(1, min(_LAUNCHES_PER_WAIT, (_WORDS_PER_WAIT >> together) // words))
        for turn in range(0, turns, 2):
            launch(shift_or.add_items, words, arena, spare, to_spare, *shared, turn)
            launch(shift_or.add_items, words, spare, arena, to_arena, *shared, turn + 1)
            to_spare = from_arena
            if turn % turns_per_wait == 0:
                self._wait()
        self.context.counts["bitset_words"] += sum(
            shift_or_words(job.source.cells - 1, job.items, job.target.cells) for job in jobs
        )

    def _regrid(self, arena: Arena, jobs: Sequence[RegridJob]) -> list[int]:
        table = [(*source, unit, step, target.offset) for source, unit, step, target in jobs]
        starts = _starts([job.target.cells for job in jobs])
        excess = cupy.zeros(len(jobs), dtype=np.int64)
        buckets = int(starts[-1])
        launch(extrema.bucket_extrema, buckets, arena, _table(table), _table(starts), excess)
        return [int(lead) for lead in excess.get()]

    def _add_sets(self, arena: Arena, jobs: Sequence[SumsetJob]) -> None:
        for length, batch in by_length(jobs).items():
            if length > MAX_FFT_CELLS:
                raise MemoryError(f"cuFFT cannot transform {length} cells")
            cells = min(_BATCH_CELLS, self._free_bytes() // _FFT_BYTES)
            self._in_chunks(batch, cells // length, lambda chunk: self._convolve(arena, chunk))

    def _convolve(self, arena: Arena, jobs: Sequence[SumsetJob]) -> None:
        length = jobs[0].length

        def spectra(rows: list[Row]) -> Any:
            operands = cupy.empty((len(rows), length), dtype=signal_type(length))
            launch(signals.unpack, operands.size, arena, _table(rows), operands)
            return cupyx.scipy.fft.rfft(operands, n=length, axis=-1)

        product = spectra([job.left for job in jobs])
        squares = all(job.left == job.right for job in jobs)
        product *= product if squares else spectra([job.right for job in jobs])
        counts = cupyx.scipy.fft.irfft(product, n=length, axis=-1, overwrite_x=True)
        doubtful = cupy.zeros(1, dtype=np.int64)
        flags, targets = cupy.empty(counts.size, dtype=np.uint8), _table([j.target for j in jobs])
        launch(signals.threshold, counts.size, counts, flags, doubtful)
        require_whole_counts(int(doubtful.get()[0]))
        launch(signals.pack, counts.size // 8, flags.view(np.uint64), targets, arena.view(np.uint8))
        self.context.counts["fft_cells"] += length * len(jobs)

    def _in_chunks(
        self, jobs: Sequence[Job], size: int, operation: Callable[[Sequence[Job]], None]
    ) -> None:
        """Halve the chunk while memory runs out. A single job that fails raises MemoryError."""
        done, size = 0, max(1, min(size, len(jobs)))
        retried_single = False
        while done < len(jobs):
            self.context.check()
            try:
                operation(jobs[done : done + size])
            except (MemoryError, cupy.cuda.cufft.CuFFTError) as error:
                if not (
                    isinstance(error, MemoryError)
                    or any(word in str(error) for word in _OUT_OF_MEMORY)
                ):
                    raise
                if size == 1 and retried_single:
                    raise MemoryError(str(error)) from error
                size, retried_single = max(1, size // 2), size == 1
            else:
                done, retried_single = done + size, False
                continue
            # Outside the handler, whose traceback would keep the failed chunk's arrays alive.
            cupy.fft.config.get_plan_cache().clear()
            cupy.get_default_memory_pool().free_all_blocks()

    def _free_bytes(self) -> int:
        return int(cupy.cuda.runtime.memGetInfo()[0] + cupy.get_default_memory_pool().free_bytes())

    def _wait(self) -> None:
        """Keep the queue short, so that a time limit or Ctrl-C takes effect soon."""
        cupy.cuda.runtime.deviceSynchronize()
        self.context.check()


@on_device
def probe() -> None:
    """Raise unless one tiny FFT and its kernels give {0, 1} + {0, 2} = {0, 1, 2, 3}."""
    backend = CudaBackend(SolveContext())
    arena = cupy.asarray(np.array([0b11, 0b101, 0], np.uint64))
    backend.compute(arena, [Stage(sumsets=[SumsetJob(Row(0, 2), Row(1, 3), Row(2, 4))])])
    if backend.fetch(arena, [Row(2, 4)])[0][0] != 0b1111:
        raise RuntimeError("a trial convolution gave a wrong result")
