"""Sumsets of rows by batched cuFFT transforms.

The plans are our own, so CuPy's plan cache stays as the caller has it. Calling them directly also
spares CuPy's pass that divides by the length.
"""

from collections.abc import Sequence
from typing import Any

import cupy
import numpy as np
from cupy.cuda import cufft

from gpu_subsetsum.backends import prices
from gpu_subsetsum.backends.cuda import launching
from gpu_subsetsum.backends.cuda.devices import is_out_of_memory
from gpu_subsetsum.backends.cuda.job_queue import MAX_JOBS, JobQueue, grid_for
from gpu_subsetsum.backends.protocol import SumsetJob, by_length, signal_type
from subsetsum_kernels.cuda import signals

MAX_FFT_CELLS = 2**31 - 1  # cuFFT's limit on batch x length.
_FFT_BYTES = 96  # A signal, two spectra, and cuFFT's workspace of up to 8 times the data.
_FIELDS = 2  # A row is (offset in bytes, cells).


class Tuning:
    """Values that shape the transforms. None affects a result."""

    # Enough to fill any device, and short enough to interrupt.
    batch_cells = 1 << 27
    # Each plan pins its workspace. Levels often alternate between two shapes, of two plans each.
    kept_plans = 4


class Convolver:
    """Does the sumsets of one queue, whose answers[0] counts the doubtful values."""

    def __init__(self, queue: JobQueue) -> None:
        self.queue = queue
        self._plans: dict[tuple[int, int, int], Any] = {}  # The last used comes last.

    def plan(self, jobs: Sequence[SumsetJob]) -> None:
        for length, batch in by_length(jobs).items():
            if length > MAX_FFT_CELLS:
                raise MemoryError(f"cuFFT cannot transform {length} cells")
            left, right, target = (
                self.queue.note([(8 * row.offset, row.cells) for row in rows])
                for rows in zip(*(job[:3] for job in batch), strict=True)
            )
            squares = all(job.left == job.right for job in batch)
            places = left, left if squares else right, target
            self.queue.later(self._in_chunks, places, len(batch), length)

    def _in_chunks(self, places: tuple[int, ...], jobs: int, length: int) -> None:
        """Halve the chunk while memory runs out. A single job that fails raises MemoryError."""
        pool = cupy.get_default_memory_pool()
        free = cupy.cuda.runtime.memGetInfo()[0] + pool.free_bytes()
        size = max(1, min(jobs, MAX_JOBS, min(Tuning.batch_cells, free // _FFT_BYTES) // length))
        done, retried_single = 0, False
        while done < jobs:
            count = min(size, jobs - done)
            try:
                self._convolve([place + _FIELDS * done for place in places], count, length)
            except (MemoryError, cufft.CuFFTError) as error:
                if not is_out_of_memory(error):
                    raise
                if retried_single:
                    raise MemoryError(str(error)) from error
                size, retried_single = max(1, count // 2), count == 1
            else:
                done, retried_single = done + count, False
                continue
            # Outside the handler, whose traceback would keep the failed chunk's arrays alive.
            self._plans.clear()
            pool.free_all_blocks()

    def _convolve(self, places: Sequence[int], jobs: int, length: int) -> None:
        queue, (left, right, target) = self.queue, places
        queue.make_room(jobs * length * prices.CUDA.fft_cell)
        arena = queue.arena.view(np.uint8)
        elements = length // 2  # A cell is so little work that a thread takes twice as many.
        reals = cupy.empty((jobs, length), dtype=signal_type(length))
        if signal_type(length) is np.float32:
            complex_type, forward, inverse = "complex64", cufft.CUFFT_R2C, cufft.CUFFT_C2R
        else:
            complex_type, forward, inverse = "complex128", cufft.CUFFT_D2Z, cufft.CUFFT_Z2D

        def spectra_of(rows_at: int) -> Any:
            spectra = cupy.empty(jobs * (length // 2 + 1), dtype=complex_type)
            queue.launch(signals.unpack, elements, jobs, arena, queue.table, rows_at, reals)
            self._fft_plan(length, forward, jobs).fft(reals, spectra, cufft.CUFFT_FORWARD)
            return spectra

        product = spectra_of(left)
        if right == left:
            queue.launch(signals.square, len(product), 1, product)
        else:
            queue.launch(signals.multiply, len(product), 1, product, spectra_of(right))
        self._fft_plan(length, inverse, jobs).fft(product, reals, cufft.CUFFT_INVERSE)
        blocks, threads = grid_for(elements, jobs)
        arguments = reals, queue.table, target, arena, queue.answers
        launching.launch_blocks(
            signals.pack, blocks, min(threads, signals.PACK_THREADS), *arguments
        )
        queue.context.counts["fft_cells"] += length * jobs

    def _fft_plan(self, length: int, kind: int, batch: int) -> Any:
        key = length, kind, batch
        plan = self._plans.pop(key, None)
        if plan is None:
            if len(self._plans) >= Tuning.kept_plans:
                del self._plans[next(iter(self._plans))]
            plan = cufft.Plan1d(length, kind, batch)
        self._plans[key] = plan
        return plan
