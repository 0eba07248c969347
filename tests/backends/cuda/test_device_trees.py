"""The trees' operations on a real or emulated device, against the CPU's."""

from importlib import import_module

import numpy as np
import pytest

from gpu_subsetsum.backends import placement, prices, rows
from gpu_subsetsum.backends.protocol import ItemsJob, RegridJob, Row, Scan, Split, Stage, SumsetJob
from gpu_subsetsum.backends.selfcheck import trees as selfcheck
from gpu_subsetsum.errors import ContractError
from gpu_subsetsum.model.context import SolveContext

pytestmark = pytest.mark.device


def part(name):
    """Imported late, as collecting these tests must not need CuPy."""
    return import_module(f"gpu_subsetsum.backends.cuda.{name}")


class Twins:
    """The same rows on the CPU and on the device."""

    def __init__(self, seed=0):
        self.rng = np.random.default_rng(seed)
        self.cpu = placement.cpu_backend(SolveContext())
        self.cuda = part("trees").CudaBackend(SolveContext())
        self.words = np.zeros(0, np.uint64)

    def row(self, cells, members=0):
        chosen = self.rng.integers(0, cells, members)
        row = Row(len(self.words), cells)
        self.words = np.append(self.words, rows.row_of(chosen, cells))
        return row

    def upload(self):
        self.arena = self.cuda.allocate(len(self.words))
        self.cuda.store(self.arena, 0, self.words)

    def compare(self, stages):
        """Twice, as every job must be safe to repeat."""
        self.upload()
        expected = self.cpu.compute(self.words, stages)
        for _ in range(2):
            assert self.cuda.compute(self.arena, stages) == expected
            assert np.array_equal(self.arena.get(), self.words)

    def levels(self, count):
        """A tree of leaves, and then of sumsets and regrids by turns."""
        source, row = self.row(9, 3), self.row(900)
        stages = [Stage(blocks=[ItemsJob(source, np.array([70, 200, 411]), row)])]
        for _ in range(count):
            doubled, halved = self.row(1799), self.row(900)
            stages.append(Stage(sumsets=[SumsetJob(row, row, doubled)]))
            stages.append(Stage(regrids=[RegridJob(doubled, 1, 2, halved)]))
            row = halved
        return stages

    def sumsets(self, count, cells):
        pairs = [(self.row(cells, 30), self.row(cells, 30)) for _ in range(count)]
        return [SumsetJob(*pair, self.row(2 * cells - 1 - n)) for n, pair in enumerate(pairs)]


@pytest.mark.parametrize("size", [64, 700, 20_000])
@pytest.mark.parametrize("operation", selfcheck.OPERATIONS)
def test_self_check(operation, size):
    bench = selfcheck.Bench(Twins().cuda, size, np.random.default_rng(size))
    assert selfcheck.OPERATIONS[operation](bench)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("way", ["block", "rounds", "passes", "small batches"])
def test_items_in_any_order_and_of_any_size(monkeypatch, way, seed):
    tuning = part("bitsets").Tuning
    if way == "rounds":
        monkeypatch.setattr(tuning, "block_items", 3)
    if way in ("passes", "small batches"):
        monkeypatch.setattr(tuning, "block_words", 0)
    if way == "small batches":
        monkeypatch.setattr(tuning, "spare_words", 400)
    twins, jobs = Twins(seed), []
    for count in range(14):
        cells = int(twins.rng.choice([1, 63, 64, 65, 640, 5000, 40_001]))
        source = twins.row(int(twins.rng.integers(1, cells + 1)) // (1 + count % 3 * 20) or 1, 3)
        items = (2.0 ** twins.rng.uniform(0, np.log2(2 * cells), count)).astype(np.int64)
        items[::5] = (items[::5] + 63) // 64 * 64
        jobs.append(ItemsJob(source, items, twins.row(cells)))
    twins.compare([Stage(blocks=jobs)])


def test_rows_on_both_sides_of_the_shared_memory_limit():
    limit = part("bitsets").Tuning.block_words
    assert prices.CUDA.cache_words == limit
    twins = Twins()
    items = np.array([1, 2, 4, 8, 16, 32, 64, 128, 200_003, 64 * limit - 1, 90_000, 77_777])
    jobs = [ItemsJob(twins.row(5, 9), items, twins.row(64 * limit + more)) for more in (-1, 0, 1)]
    twins.compare([Stage(blocks=jobs)])


@pytest.mark.parametrize("members", [0, 5, 30_000])
def test_regrids_of_any_ratio(members):
    twins, jobs = Twins(members), []
    ratios = (1, 2), (1, 64), (1, 65), (1, 10**6), (130, 1), (2**49 + 1, 2**49 - 1), (3, 1000)
    for unit, step in ratios:
        source = twins.row(10_000, members)
        jobs.append(RegridJob(source, unit, step, twins.row(9999 * unit // step + 1)))
    twins.compare([Stage(regrids=jobs)])


def test_sumsets_in_both_precisions():
    twins = Twins()
    jobs = [job for cells in (3, 32, 1000, 20_000) for job in twins.sumsets(3, cells)]
    full = twins.row(16_384, 10**6)  # The largest counts that single precision must hold.
    twins.compare([Stage(sumsets=[*jobs, SumsetJob(full, full, twins.row(32_767))])])


def test_launches_that_are_cut_short_and_grids_that_stride(monkeypatch):
    monkeypatch.setattr(part("job_queue").Tuning, "words_per_launch", 20)
    monkeypatch.setattr(part("job_queue").Tuning, "queued_seconds", 0)
    monkeypatch.setattr(part("convolutions").Tuning, "batch_cells", 5000)
    monkeypatch.setattr(part("convolutions").Tuning, "kept_plans", 1)
    monkeypatch.setattr(part("launching"), "MAX_BLOCKS", 2)
    twins = Twins()
    twins.compare([*twins.levels(2), Stage(sumsets=twins.sumsets(5, 1000))])


@pytest.mark.parametrize("members", [0, 4, 300, 10**6])
def test_searches(members):
    twins = Twins(members)
    left, right = twins.row(100_000, members), twins.row(777, 40)
    twins.upload()
    ends = [(0, 0), (0, 1), (63, 65), (64, 128), (0, left.cells), (left.cells, left.cells)]
    ends += np.sort(twins.rng.integers(0, left.cells, (20, 2))).tolist()
    scans = [Scan(left, start, stop, way) for start, stop in ends for way in (False, True)]
    assert twins.cuda.scan(twins.arena, scans) == twins.cpu.scan(twins.words, scans)
    totals = [0, 63, 64, 100_775, 100_776, 10**9, *twins.rng.integers(0, 100_777, 30).tolist()]
    splits = [Split(*pair, total) for total in totals for pair in ((left, right), (right, left))]
    assert twins.cuda.split(twins.arena, splits) == twins.cpu.split(twins.words, splits)
    assert twins.cuda.scan(twins.arena, []) == twins.cuda.split(twins.arena, []) == []


def test_a_faulty_transform_is_noticed(monkeypatch):
    convolver = part("convolutions").Convolver
    real_plan = convolver._fft_plan

    class Faulty:
        def __init__(self, *arguments):
            self.plan = real_plan(*arguments)

        def fft(self, source, target, direction):
            self.plan.fft(source, target, direction)
            target.fill(np.nan)

    monkeypatch.setattr(convolver, "_fft_plan", lambda *arguments: Faulty(*arguments))
    twins = Twins()
    with pytest.raises(ContractError, match="far from whole"):
        twins.compare(twins.levels(1))


@pytest.mark.parametrize("largest", [0, 2])
def test_batches_shrink_while_memory_is_short(monkeypatch, largest):
    cufft = part("convolutions").cufft
    real_plan = cufft.Plan1d

    def plan(length, kind, batch):
        if batch > largest:
            raise cufft.CuFFTError(2)  # CUFFT_ALLOC_FAILED
        return real_plan(length, kind, batch)

    monkeypatch.setattr(cufft, "Plan1d", plan)
    twins = Twins()
    stages = [Stage(sumsets=twins.sumsets(7, 100))]
    if largest:
        twins.compare(stages)
    else:
        with pytest.raises(MemoryError):
            twins.compare(stages)


def test_the_callers_plan_cache_is_untouched():
    cache = import_module("cupy").fft.config.get_plan_cache()
    before = cache.get_size(), cache.get_curr_size()
    twins = Twins()
    twins.compare(twins.levels(1))
    assert (cache.get_size(), cache.get_curr_size()) == before


def test_a_deep_tree_and_a_batch_of_questions_each_wait_once():
    emulated_gpu = pytest.importorskip("emulated_gpu")
    twins = Twins()
    stages = twins.levels(10)
    root = stages[-1].regrids[0].target
    twins.upload()
    calls = (
        (twins.cuda.compute, stages, 41, 88),
        (twins.cuda.scan, [Scan(root, start, 900) for start in range(50)], 1, 400),
        (twins.cuda.split, [Split(root, root, total) for total in range(50)], 1, 400),
        (twins.cuda.fetch, [root] * 50, 1, 50 * 8 * root.words),
    )
    for call, questions, launches, fetched in calls:
        with emulated_gpu.counting() as counts:
            call(twins.arena, questions)
        assert counts.waits - counts.idle_waits <= 1
        assert counts.launches <= launches and counts.bytes_to_host <= fetched
