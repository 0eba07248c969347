"""Runs many launches on the rows of a tree with one upload before them, and one fetch after.

Work is first planned on the host: `note` adds jobs to one flat table, and `later` adds a step that
will launch them. Kernels leave their results in `answers`.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, TypeVar

import cupy
import numpy as np
from numpy.typing import ArrayLike

from gpu_subsetsum.backends.cuda import launching
from gpu_subsetsum.backends.protocol import Arena
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.numbers.integers import Indices

Job = TypeVar("Job")

MAX_JOBS = 65_535  # A device's limit on gridDim.y.
_WARP = 32


class Tuning:
    """Values that shape launches. None affects a result."""

    # A thread's set-up costs about as much as one element, so it is spread over a few.
    elements_per_thread = 4
    # About a block for each multiprocessor of a large card.
    filling_blocks = 128
    # A launch cannot be interrupted. This many words take some hundredths of a second.
    words_per_launch = 1 << 30
    # The host runs this far ahead, in modelled seconds, so that a time limit takes effect soon.
    queued_seconds = 0.05


def threads_for(elements: int) -> int:
    """For one block that takes so many elements alone."""
    return min(launching.BLOCK_THREADS, max(1, -(-elements // _WARP)) * _WARP)


def grid_for(elements: int, jobs: int = 1) -> tuple[tuple[int, int], int]:
    """Blocks and threads for a kernel that strides through jobs of up to so many elements."""
    wanted = max(1, -(-elements // Tuning.elements_per_thread))
    # Little work goes in small blocks, so that it still spreads over the card.
    threads = threads_for(min(wanted, wanted * jobs // Tuning.filling_blocks))
    # However many jobs share a launch, the longest alone may fill the card.
    most = min(launching.MAX_BLOCKS, max(Tuning.filling_blocks, launching.MAX_BLOCKS // jobs))
    return (min(-(-wanted // threads), most), jobs), threads


def batches(
    jobs: Sequence[Job], words_of: Callable[[Job], int], limit: int | None = None
) -> Iterator[tuple[list[Job], int]]:
    """Runs of jobs that each suit one launch, with their words. A long job goes alone."""
    limit = limit or Tuning.words_per_launch
    batch: list[Job] = []
    total = 0
    for job in jobs:
        words = words_of(job)
        if batch and (total + words > limit or len(batch) == MAX_JOBS):
            yield batch, total
            batch, total = [], 0
        batch.append(job)
        total += words
    if batch:
        yield batch, total


class JobQueue:
    def __init__(self, arena: Arena, context: SolveContext) -> None:
        self.arena, self.context = arena, context
        self.table: Any = None  # On the device, as is `answers`, once the steps run.
        self.answers: Any = None
        self._noted: list[Indices] = []
        self._entries = 0
        self._steps: list[Callable[[], None]] = []
        self._queued = 0.0

    def note(self, entries: ArrayLike) -> int:
        """Returns where they will lie in the table."""
        place = self._entries
        self._noted.append(np.asarray(entries, np.int64).ravel())
        self._entries += len(self._noted[-1])
        return place

    def later(self, step: Callable[..., None], *arguments: Any) -> None:
        self._steps.append(partial(step, *arguments))

    def run(self, answers: int = 0) -> list[int]:
        """Without answers to fetch, it does not wait for the device to finish."""
        # Steps refer to the queue. Taking them out lets device memory go without a collection.
        steps, self._steps = self._steps, []
        if self._noted:
            self.table = cupy.asarray(np.concatenate(self._noted))
        if answers:
            self.answers = cupy.zeros(answers, dtype=np.int64)
        for step in steps:
            step()
        return self.answers.get().tolist() if answers else []

    def launch(self, kernel: Any, elements: int, jobs: int, *arguments: Any) -> None:
        self.context.check()
        launching.launch_blocks(kernel, *grid_for(elements, jobs), *arguments)

    def make_room(self, seconds: float) -> None:
        """Call before queueing so much work. It waits if enough is queued already."""
        if self._queued > Tuning.queued_seconds:
            cupy.cuda.runtime.deviceSynchronize()
            self._queued = 0.0
        self._queued += seconds
        self.context.check()
