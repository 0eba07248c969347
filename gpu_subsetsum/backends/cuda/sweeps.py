"""The sweep on a CUDA device: passes over intervals, and the join of two lists of runs.

Several passes are queued at once. Their lengths stay on the device, buffers and grids are sized by
a bound, and the host waits once, for the table that tells how each pass went.
"""

from collections.abc import Sequence
from contextlib import suppress

import cupy
import numpy as np

from gpu_subsetsum.backends.cuda.launching import launch, launch_blocks, on_device
from gpu_subsetsum.backends.cuda.resident import DeviceArray, placed
from gpu_subsetsum.backends.lists.arrays import ArrayLists
from gpu_subsetsum.backends.lists.jobs import Ends, Pass, Passes, Runs, Swept
from gpu_subsetsum.numbers.integers import Integers
from subsetsum_kernels.cuda import intervals, sorted_lists


class Tuning:
    """Values that shape the launches. None affects a result."""

    # Threads in a block. The kernels' shared arrays allow no more, and fewer would waste them.
    pass_threads = intervals.MOST_THREADS
    join_threads = sorted_lists.MOST_THREADS
    # These fill the largest card twice, and their answers are few enough for the host to compare.
    most_join_blocks = 2048


class DeviceSweeps(ArrayLists):
    @on_device
    def sweep_pass(self, job: Pass) -> tuple[Ends, Ends] | None:
        order = (0, job.ceiling, job.shifted, job.least, job.most, job.spacing)
        swept = self._swept(job.lows, job.highs, [order], len(job.lows) + job.shifted)
        return (swept.lows, swept.highs) if swept.changed[0] else None

    @on_device
    def sweep_passes(self, job: Passes) -> Swept | None:
        orders, floor, cap = [], job.floor, job.cap
        for item in job.items:
            # Past these limits a number acts as the limit does, and within them it fits a word.
            shift = min(item, cap + 1)
            orders.append((min(max(floor, 0), cap), cap, job.room, shift, shift, job.spacing))
            floor += item
        if len(orders) > 1:
            with suppress(MemoryError):
                return self._swept(job.lows, job.highs, orders, job.room)
        # One pass needs no room for the list to grow beforehand.
        return self._swept(job.lows, job.highs, orders[:1], 2 * len(job.lows))

    def _swept(
        self, lows: Ends, highs: Ends, orders: Sequence[tuple[int, ...]], room: int
    ) -> Swept:
        """Make passes, given by their first columns, until one would take over `room` steps.

        The first must fit. The list that came in is only read, so a failure leaves it whole.
        """
        threads = Tuning.pass_threads
        tile_steps = threads * intervals.THREAD_STEPS
        blocks = -(-room // tile_steps)
        table = np.zeros((len(orders) + 1, intervals.COLUMNS), np.int64)
        table[:-1, : intervals.LENGTH] = orders
        table[0, intervals.LENGTH] = len(lows)
        ends = placed(lows), placed(highs)
        jobs = cupy.asarray(table)
        new_ends = cupy.empty(room, np.int64), cupy.empty(room, np.int64)
        sides = cupy.empty((2, room), np.int64)
        tiles = cupy.empty((2, blocks + 1), np.int64)
        for number in range(len(orders)):
            if number:
                self.context.check()
            job = jobs[number]
            launch(intervals.cut_path, blocks + 1, *ends, job, tiles, tile_steps, room)
            launch_blocks(intervals.find_gaps, blocks, threads, *ends, job, tiles, sides)
            launch_blocks(intervals.scan_gaps, 1, threads, job, jobs[number + 1], tiles, tile_steps)
            launch_blocks(intervals.scatter_gaps, blocks, threads, sides, job, tiles, *new_ends)
            ends = new_ends
        return _report(jobs.get(), *new_ends)

    @on_device
    def join_runs(self, left: Runs, right: Runs, aim: int, upward: bool) -> tuple[int, int] | None:
        threads = Tuning.join_threads
        blocks = min(Tuning.most_join_blocks, -(-len(left.lows) // threads))
        ends = [placed(each) for each in (*left, *right)]
        best = cupy.empty((blocks, 3), np.int64)
        launch_blocks(sorted_lists.nearest_pairs, blocks, threads, *ends, aim, int(upward), best)
        miss, run, partner = min(best.get().tolist(), default=(sorted_lists.NO_PAIR, 0, 0))
        return None if miss == sorted_lists.NO_PAIR else (run, partner)


def _report(table: Integers, lows: Ends, highs: Ends) -> Swept:
    """Read the table that the kernels have filled in."""
    count = np.count_nonzero(table[:, intervals.STEPS])
    made, lengths = table[:count], table[1 : count + 1, intervals.LENGTH]
    changed = (made[:, intervals.GREW] != 0) | (lengths != made[:, intervals.KEPT])
    steps = made[made[:, intervals.MOVED] > 0, intervals.STEPS].sum()
    length = int(lengths[-1])
    return Swept(
        DeviceArray(lows[:length]),
        DeviceArray(highs[:length]),
        changed.tolist(),
        int(made[-1, intervals.LENGTH]),
        int(steps),
    )
