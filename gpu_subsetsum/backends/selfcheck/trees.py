"""Hold each operation of the sumset trees against plain NumPy."""

from collections.abc import Callable
from functools import partial

import numpy as np

from gpu_subsetsum.backends import rows
from gpu_subsetsum.backends.protocol import (
    Backend,
    ItemsJob,
    RegridJob,
    Row,
    Scan,
    Split,
    Stage,
    SumsetJob,
)
from gpu_subsetsum.numbers.integers import Indices

Random = np.random.Generator


class Bench:
    """An arena with random rows in it, and room for results."""

    def __init__(self, backend: Backend, size: int, rng: Random) -> None:
        self.backend = backend
        self.size = size
        self.rng = rng
        self.arena = backend.allocate(size + 256)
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
        found = rows.members(self.backend.fetch(self.arena, [row])[0])
        return np.array_equal(found, np.unique(cells[cells < row.cells]))


def check_rounding(bench: Bench) -> bool:
    values = bench.rng.integers(10**9, 10**15, 40)
    products = np.array([7, 6, 5, 4])
    rho = int(bench.rng.integers(100, 999))
    expected = (values[:, None] % (rho * products)).argmin(axis=1)
    return np.array_equal(bench.backend.choose_products(values, rho, products), expected)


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
    bench.backend.compute(bench.arena, [Stage(blocks=jobs)])
    return all(bench.holds(job.target, cells) for job, cells in zip(jobs, expected, strict=True))


def check_long_rows(bench: Bench) -> bool:
    """Targets too long for a device's shared memory, after odd and even counts of passes."""
    backend, cells = bench.backend, 500_000
    source = Row(0, bench.size)
    start = np.union1d([0], bench.rng.integers(0, source.cells, 9))
    jobs, expected, used = [], [], source.stop
    for count in (2, 5, 7):
        items, sums = bench.rng.integers(1, bench.size, count), start
        for item in items:
            sums = np.union1d(sums, sums + item)
        jobs.append(ItemsJob(source, items, Row(used, cells + source.cells)))
        expected.append(sums[sums < jobs[-1].target.cells])
        used = jobs[-1].target.stop
    arena = backend.allocate(used)
    backend.store(arena, 0, rows.row_of(start, source.cells))
    backend.compute(arena, [Stage(blocks=jobs)])
    found = (backend.fetch(arena, [job.target])[0] for job in jobs)
    return all(map(np.array_equal, map(rows.members, found), expected))


def check_fetching(bench: Bench) -> bool:
    stored = [bench.random_row(count) for count in (3, 40, 9)][::-1]
    found = bench.backend.fetch(bench.arena, [row for row, _ in stored])
    return all(
        np.array_equal(rows.members(words), cells)
        for words, (_, cells) in zip(found, stored, strict=True)
    )


def check_extrema(bench: Bench) -> bool:
    jobs, sources = [], []
    ratios = (1, 2), (3, 2), (5, 1), (7, 3), (7, 300), (1, 63), (2, 301)
    for (unit, step), count in zip(ratios, (90, 90, 90, 40, 40, 9, 90), strict=True):
        source, cells = bench.random_row(count)
        target = bench.room((source.cells - 1) * unit // step + 1)
        jobs.append(RegridJob(source, unit, step, target))
        sources.append(cells)
    found = bench.backend.compute(bench.arena, [Stage(regrids=jobs)])
    return all(
        bench.holds(target, cells * unit // step) and excess == (cells * unit % step).max()
        for (_, unit, step, target), cells, excess in zip(jobs, sources, found, strict=True)
    )


def check_sumsets(bench: Bench, may_shift: bool = False) -> bool:
    jobs, expected = [], []
    for count, capped, squared in ((3, False, False), (200, True, False), (60, False, True)):
        left, left_cells = bench.random_row(count)
        right, right_cells = (left, left_cells) if squared else bench.random_row(count)
        target = bench.room(left.cells if capped else left.cells + right.cells - 1)
        jobs.append(SumsetJob(left, right, target, may_shift))
        expected.append(np.add.outer(left_cells, right_cells).ravel())
    # A batch that holds only squares goes another way, so the square has a stage of its own.
    bench.backend.compute(bench.arena, [Stage(sumsets=jobs[:2]), Stage(sumsets=jobs[2:])])
    return all(bench.holds(job.target, cells) for job, cells in zip(jobs, expected, strict=True))


def check_searches(bench: Bench) -> bool:
    left, left_cells = bench.random_row(40)
    right, right_cells = bench.random_row(7)
    scans, expected = [], []
    for number, ends in enumerate(np.sort(bench.rng.integers(0, left.cells + 1, (12, 2))).tolist()):
        scans.append(Scan(left, ends[0], ends[1], greatest=number % 2 == 1))
        inside = left_cells[(ends[0] <= left_cells) & (left_cells < ends[1])].tolist() or [-1]
        expected.append(inside[-1] if scans[-1].greatest else inside[0])
    totals = bench.rng.choice(left_cells, 12) + bench.rng.choice(right_cells, 12)
    totals[::4] += 1  # These may have no split.
    splits = [Split(left, right, total) for total in totals.tolist()]
    for total in totals:
        expected.append(min(np.intersect1d(left_cells, total - right_cells).tolist(), default=-1))
    backend, arena = bench.backend, bench.arena
    return backend.scan(arena, scans) + backend.split(arena, splits) == expected


OPERATIONS: dict[str, Callable[[Bench], bool]] = {
    "rounding": check_rounding,
    "shift-or": check_shift_or,
    "long shift-or": check_long_rows,
    "bucket extrema": check_extrema,
    "convolution": check_sumsets,
    "sparse sumsets": partial(check_sumsets, may_shift=True),
    "backtracking": check_searches,
    "fetching rows": check_fetching,
}
