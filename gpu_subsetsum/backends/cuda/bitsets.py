"""Plans the launches that add items to rows.

A row that fits shared memory takes all its items in one block. A longer one takes two in each
launch, going back and forth between its place in the arena and a spare copy.
"""

from collections.abc import Sequence

import cupy
import numpy as np

from gpu_subsetsum.backends import prices
from gpu_subsetsum.backends.cuda import launching
from gpu_subsetsum.backends.cuda.job_queue import JobQueue, batches, threads_for
from gpu_subsetsum.backends.protocol import ItemsJob
from gpu_subsetsum.numbers.integers import Indices
from subsetsum_kernels.cuda import shift_or

_FIRST, _STOP = 4, 5  # Fields of a job of `add_pair`.


class Tuning:
    """Values that cut the work into launches. None affects a result."""

    # A longer row goes by passes. At most the kernel's SHARED_WORDS.
    block_words = shift_or.SHARED_WORDS
    # A block takes up to some microseconds for an item, and cannot be interrupted.
    block_items = 1 << 13
    # Rows that share launches also share a spare array. This many words fill any card.
    spare_words = 1 << 24


def plan_items(queue: JobQueue, jobs: Sequence[ItemsJob]) -> None:
    useful = [job._replace(items=job.items[job.items < job.target.cells]) for job in jobs]
    _plan_blocks(queue, [job for job in useful if job.target.words <= Tuning.block_words])
    long = [job for job in useful if job.target.words > Tuning.block_words]
    long.sort(key=_pass_count, reverse=True)  # So the rows that a pass serves come first.
    # The rows of a launch all go the same way, and each must end in the arena.
    for parity in (0, 1):
        alike = [job for job in long if _pass_count(job) % 2 == parity]
        for batch, _ in batches(alike, lambda job: job.target.words, Tuning.spare_words):
            _plan_passes(queue, batch)


def _plan_blocks(queue: JobQueue, jobs: Sequence[ItemsJob]) -> None:
    most = Tuning.block_items
    while jobs:
        now = [job._replace(items=job.items[:most]) for job in jobs]
        for batch, work in batches(now, lambda job: job.target.words * (len(job.items) + 1)):
            fields = [
                (*source, *target, queue.note(items), len(items)) for source, items, target in batch
            ]
            longest = max(job.target.words for job in batch)
            queue.later(_run_blocks, queue, queue.note(fields), len(batch), longest, work)
        jobs = [ItemsJob(row, items[most:], row) for _, items, row in jobs if len(items) > most]


def _run_blocks(queue: JobQueue, jobs_at: int, jobs: int, longest: int, work: int) -> None:
    queue.make_room(work * prices.CUDA.cached_word)
    threads = threads_for(longest)
    arguments = queue.arena, queue.table, jobs_at
    launching.launch_blocks(shift_or.add_in_block, (1, jobs), threads, *arguments)


def _pass_count(job: ItemsJob) -> int:
    return max(1, (len(job.items) + 1) // 2)


def _passes(job: ItemsJob, spare_offset: int) -> Indices:
    """The kernel's job for each pass over one row."""
    source, items, target = job
    count = _pass_count(job)
    pairs = np.zeros((count, 2), np.int64)
    pairs.ravel()[: len(items)] = items
    reach = np.minimum(source.cells + np.cumsum(pairs.sum(axis=1)), target.cells)
    stops = (reach + 63) // 64
    pairs.ravel()[len(items) :] = 64 * target.words  # A missing item moves everything off the row.
    # A pass writes over the row as it was two passes ago. That copy is right below the items of
    # this pass and the last, as far as it was written. The first two passes find nothing written.
    lowest = pairs.min(axis=1) // 64
    firsts = np.zeros(count, np.int64)
    firsts[2:] = np.minimum(np.minimum(lowest[2:], lowest[1:-1]), stops[:-2])
    targets = np.where((count - np.arange(count)) % 2 == 1, target.offset, spare_offset)
    sources, sizes = np.r_[source.offset, targets[:-1]], np.r_[source.words, stops[:-1]]
    cells = np.full(count, target.cells)
    return np.column_stack((sources, sizes, targets, cells, firsts, stops, pairs))


def _plan_passes(queue: JobQueue, jobs: Sequence[ItemsJob]) -> None:
    """For jobs in falling order of their counts of passes, which are all odd or all even."""
    counts = np.array([_pass_count(job) for job in jobs])
    rows_served = len(jobs) - np.searchsorted(counts[::-1], np.arange(counts[0]), side="right")
    starts = np.cumsum(rows_served) - rows_served
    fields, spare_words = np.empty((counts.sum(), 8), np.int64), 0
    for number, job in enumerate(jobs):
        fields[starts[: counts[number]] + number] = _passes(job, spare_words)
        spare_words += job.target.words
    places = queue.note(fields) + starts * fields.shape[1]
    widest = np.maximum.reduceat(fields[:, _STOP] - fields[:, _FIRST], starts)
    queue.later(_run_passes, queue, np.column_stack((places, rows_served, widest)), spare_words)


def _run_passes(queue: JobQueue, passes: Indices, spare_words: int) -> None:
    source = queue.arena
    spare = cupy.empty(spare_words, dtype=np.uint64)
    for number, (jobs_at, jobs, words) in enumerate(passes.tolist()):
        target = queue.arena if (len(passes) - number) % 2 == 1 else spare
        queue.make_room(2 * jobs * words * prices.CUDA.word)
        queue.launch(shift_or.add_pair, words, jobs, source, target, queue.table, jobs_at)
        source = target
