"""Hold each operation of the sumset trees against plain NumPy."""

from collections.abc import Callable

import numpy as np

from gpu_subsetsum.backends import rows
from gpu_subsetsum.backends.protocol import Backend, ItemsJob, RegridJob, Row, SumsetJob
from gpu_subsetsum.numbers.integers import Indices

Random = np.random.Generator


class Bench:
    """An arena with random rows in it, and room for results."""

    def __init__(self, backend: Backend, size: int, rng: Random) -> None:
        self.backend = backend
        self.size = size
        self.rng = rng
        self.arena = backend.allocate(4 * size + 256)
        self._used = 0

    def room(self, cells: int) -> Row:
        row = Row(self._used, cells)
        self._used = row.stop
        return row

    def random_row(self, count: int) -> tuple[Row, Indices]:
        row = self.room(int(self.rng.integers(self.size // 2, self.size)) + 1)
        cells = np.union1d([0], self.rng.integers(0, row.cells, count))
        self.backend.store(self.arena, row.offset, rows.row_of(cells, row.cells))
        return row, cells

    def holds(self, row: Row, cells: Indices) -> bool:
        found = rows.members(self.backend.fetch(self.arena, row.offset, row.stop))
        return np.array_equal(found, np.unique(cells[cells < row.cells]))


def check_rounding(bench: Bench) -> bool:
    values = bench.rng.integers(10**9, 10**15, 40)
    products = np.array([7, 6, 5, 4])
    losses = bench.rng.integers(0, 900, 40)
    units = bench.rng.integers(100, 999, 3)
    fits = values[:, None] % (units[:, None, None] * products) <= losses[:, None]
    expected = np.where(fits.any(axis=2), fits.argmax(axis=2), -1)
    return np.array_equal(bench.backend.choose_products(values, losses, units, products), expected)


def check_shift_or(bench: Bench) -> bool:
    jobs, expected = [], []
    for count, room in ((1, 3), (4, 1), (5, 6)):
        source, cells = bench.random_row(9)
        items = bench.rng.integers(1, bench.size, count)
        if count > 1:
            items[0] = 64  # A shift by whole words is an edge case.
        for item in items:
            cells = np.union1d(cells, cells + item)
        jobs.append(ItemsJob(source, items, bench.room(room * source.cells + 7)))
        expected.append(cells)
    bench.backend.add_items(bench.arena, jobs)
    return all(bench.holds(job.target, cells) for job, cells in zip(jobs, expected, strict=True))


def check_extrema(bench: Bench) -> bool:
    jobs, sources = [], []
    for unit, step, count in ((1, 2, 90), (3, 2, 90), (7, 300, 40), (1, 63, 9), (2, 301, 90)):
        source, cells = bench.random_row(count)
        target = bench.room((source.cells - 1) * unit // step + 1)
        extrema = bench.room(64 * target.cells).offset if step // unit >= 63 else None
        jobs.append(RegridJob(source, unit, step, target, extrema))
        sources.append(cells)
    found = bench.backend.regrid(bench.arena, jobs)
    for (_, unit, step, target, extrema), cells, excess in zip(jobs, sources, found, strict=True):
        buckets = cells * unit // step
        if not bench.holds(target, buckets) or excess != (cells * unit % step).max():
            return False
        if extrema is not None:
            kept = bench.backend.fetch(bench.arena, extrema, extrema + target.cells)
            for bucket in np.unique(buckets):
                first_cell = -(-bucket * step // unit)
                inside = cells[buckets == bucket] - first_cell
                if kept[bucket] != inside[0] | (inside[-1] << 32):
                    return False
    return True


def check_sumsets(bench: Bench) -> bool:
    jobs, expected = [], []
    for count, capped, squared in ((3, False, False), (200, True, False), (60, False, True)):
        left, left_cells = bench.random_row(count)
        right, right_cells = (left, left_cells) if squared else bench.random_row(count)
        target = bench.room(left.cells if capped else left.cells + right.cells - 1)
        jobs.append(SumsetJob(left, right, target))
        expected.append(np.add.outer(left_cells, right_cells).ravel())
    bench.backend.add_sets(bench.arena, jobs)
    return all(bench.holds(job.target, cells) for job, cells in zip(jobs, expected, strict=True))


OPERATIONS: dict[str, Callable[[Bench], bool]] = {
    "rounding": check_rounding,
    "shift-or": check_shift_or,
    "bucket extrema": check_extrema,
    "convolution": check_sumsets,
}
