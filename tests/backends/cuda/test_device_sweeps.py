"""The sweep and the join of runs on a real or an emulated device, against the CPU."""

import itertools
import warnings

import numpy as np
import pytest

import gpu_subsetsum as g
from gpu_subsetsum.backends import placement
from gpu_subsetsum.backends.lists.arrays import ArrayLists
from gpu_subsetsum.backends.lists.jobs import Pass, Runs
from gpu_subsetsum.backends.selfcheck.lists import check_join, check_pass
from gpu_subsetsum.methods.dp import checkpoints
from gpu_subsetsum.methods.dp.sweep import Sweep
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.model.options import Options
from tests.backends.cuda.sweep_cases import check_batch, random_intervals

pytestmark = pytest.mark.device


@pytest.fixture
def lists():
    return placement.lists_named("cuda", SolveContext())


@pytest.fixture
def short_lists_too(monkeypatch):
    """Every pass goes to the device, and checkpoints are as far apart as those of long lists."""
    monkeypatch.setattr(placement.Tuning, "least_device_work", 0)
    monkeypatch.setattr(checkpoints, "STORE_BYTES", 20_000)


def swept(values, slack, cap, backend):
    sweep = Sweep(values, slack, cap, SolveContext(Options(backend=backend)))
    for _ in sweep.passes(lambda: 0):
        pass
    return sweep


def assert_same_and_recoverable(sweep, values, slack, cap, samples):
    expected = swept(values, slack, cap, "cpu").sums.between(0, cap)
    sums = sweep.sums.between(0, cap)
    assert np.array_equal(sums.lows, expected.lows)
    assert np.array_equal(np.minimum(sums.highs, cap), np.minimum(expected.highs, cap))
    for low in expected.lows[np.linspace(len(sums) - 1, 0, samples, False).astype(int)].tolist():
        taken = sweep.recover(low)
        assert len(set(taken.tolist())) == len(taken) and values[taken].sum() == low


@pytest.mark.parametrize("size", [1, 2, 11, 703, 704, 705, 1408, 5000, 150_000])
def test_a_pass(lists, size):
    assert all(check_pass(lists, size, np.random.default_rng(seed)) for seed in range(3))


@pytest.mark.parametrize("shifted", [1, 1408, 2816])
@pytest.mark.parametrize(
    ("least", "most"), [(0, 0), (10, 10), (5, 5), (1, 10**5), (10**6, 10**6), (2**60, 2**60)]
)
def test_ties_long_chains_and_tiles_of_one_side(lists, shifted, least, most):
    lows = 10 * np.arange(2816)
    for ceiling in (max(lows[-1] + 1, lows[shifted - 1] + least), 2**61 - 1):
        job = Pass(lows, lows + 1, shifted, least, most, 2, int(ceiling))
        found, expected = lists.sweep_pass(job), ArrayLists(SolveContext()).sweep_pass(job)
        assert (found is None) == (expected is None)
        assert found is None or all(map(np.array_equal, found, expected))


@pytest.mark.parametrize("seed", range(40))
def test_a_batch(lists, seed):
    rng = np.random.default_rng(seed)
    size, widest_gap = int(rng.choice([1, 30, 2000])), int(rng.choice([2, 30, 3000]))
    sums = random_intervals(rng, size, int(rng.integers(3)), widest_gap=widest_gap)
    span = int(sums.highs[-1]) + 5
    items = rng.integers(1, 2 + span // int(rng.choice([1, 10])), 6).tolist()
    floor, cap = int(rng.integers(-3 * span, span)), int(rng.integers(2 * span))
    check_batch(lists, sums, items, floor, cap, int(rng.choice([2, 3, 64])) * size)


def test_a_batch_takes_items_and_floors_past_a_word(lists):
    sums = random_intervals(np.random.default_rng(0), 50, 1)
    assert check_batch(lists, sums, [7, 2**62, 2**62, 2**62, 9], -(2**63) - 99, 900, 400) == 5


def test_a_position_outside_the_list_is_refused(lists):
    lows, _ = lists.sweep_pass(Pass(np.array([0]), np.array([0]), 1, 5, 5, 1, 9))
    assert (lows[-1], lows[-2]) == (5, 0)
    for position in (2, -3, np.array([0, 2])):
        with pytest.raises(IndexError):
            lows[position]


@pytest.mark.parametrize("size", [1, 255, 257, 3000])
def test_a_join_names_the_pair_that_the_host_does(lists, monkeypatch, size):
    from gpu_subsetsum.backends.cuda import sweeps

    monkeypatch.setattr(sweeps.Tuning, "most_join_blocks", 3)
    rng, host = np.random.default_rng(size), ArrayLists(SolveContext())
    assert check_join(lists, size, rng)
    sides = [random_intervals(rng, count, 0) for count in (size, 500)]
    left, right = (Runs(side.lows, side.highs) for side in sides)
    top = int(left.highs[-1] + right.highs[-1])
    for aim, upward in itertools.product((-1, 0, top // 2, top, top + 1), (False, True)):
        assert lists.join_runs(left, right, aim, upward) == host.join_runs(left, right, aim, upward)


@pytest.mark.parametrize(("count", "slack", "unit"), [(12, 0, 1), (60, 0, 3), (60, 40, 100)])
def test_subsets_are_recovered_after_a_sweep(short_lists_too, count, slack, unit):
    values = unit * np.random.default_rng(count).integers(100, 900, count)
    cap = int(values.sum()) // 3
    sweep = swept(values, slack, cap, "cuda")
    assert sweep.sums.is_on_device
    assert_same_and_recoverable(sweep, values, slack, cap, samples=4)


def test_items_that_come_one_by_one_are_recovered_and_idle_ones_forgotten(short_lists_too):
    items = [10, 10, 10, 10, 10, 99, 7, 10, 1]
    table = checkpoints.CheckpointedSweep(0, 30, SolveContext(Options(backend="cuda")))
    for label, item in enumerate(items):
        table.add(label, item, 0, 30)
    assert table.sums.is_on_device
    for total in (0, 1, 8, 18, 28, 30):
        taken = table.recover(total).tolist()
        assert sum(items[label] for label in taken) == total and set(taken) <= {0, 1, 2, 6, 8}


@pytest.mark.parametrize("seed", range(4))
def test_solves_agree_with_the_cpu(short_lists_too, seed):
    items = (3 * np.random.default_rng(seed).integers(100, 2000, 30)).tolist()
    items[0] += 1
    target = sum(items) // 6 * 3 + 2
    for solve, aim in ((g.subset_sum, target), (g.unbounded_subset_sum, target // 20)):
        found, expected = (
            solve(items, aim, eps=0, method="sweep", backend=backend) for backend in ("cuda", "cpu")
        )
        assert (found.total, found.bound) == (expected.total, expected.bound)


@pytest.mark.parametrize("stays_full", [False, True])
@pytest.mark.parametrize("name", ["empty", "asarray"])
def test_subsets_are_recovered_wherever_the_device_fills_up(
    short_lists_too, monkeypatch, name, stays_full
):
    import cupy

    values = 3 * np.random.default_rng(1).integers(100, 900, 16)
    cap, allocate = int(values.sum()) // 2, getattr(cupy, name)
    calls, failing = 0, 0

    def scarce(*arguments, **named):
        nonlocal calls
        calls += 1
        if calls == failing or (stays_full and calls > failing):
            raise MemoryError("the device is full")
        return allocate(*arguments, **named)

    monkeypatch.setattr(cupy, name, scarce)
    while calls >= failing:  # Until the sweep and the recovery both end before the failure.
        calls, failing = 0, failing + 3
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "the GPU ran out of memory")
            assert_same_and_recoverable(swept(values, 0, cap, "cuda"), values, 0, cap, samples=1)
    assert failing > 10


def test_a_long_sweep_does_not_wait_for_every_item(short_lists_too):
    emulated_gpu = pytest.importorskip("emulated_gpu")
    values = 3 * np.random.default_rng(0).permutation(np.arange(1, 401))
    cap = int(values.sum())
    placement.cuda_backend(SolveContext())  # The first use of a device tests it, and waits.
    with emulated_gpu.counting() as counts:
        sweep = swept(values, 0, cap, "cuda")
    assert len(sweep.sums) == cap // 3 + 1
    assert counts.waits - counts.idle_waits <= len(values) // 3
    assert counts.launches <= 5 * len(values)
