"""What only a stand-in can show about the CUDA backend: its calls, and a device that fills up."""

import numpy as np
import pytest
from click.testing import CliRunner

from gpu_subsetsum import ContractError, partition, subset_sum
from gpu_subsetsum.backends import placement, prices, rows
from gpu_subsetsum.backends.cpu.trees import CpuBackend
from gpu_subsetsum.backends.cuda import devices
from gpu_subsetsum.backends.cuda import trees as cuda
from gpu_subsetsum.backends.protocol import ItemsJob, Row, Stage
from gpu_subsetsum.batch import pools
from gpu_subsetsum.batch.generators import generate
from gpu_subsetsum.batch.pools import worker_environment
from gpu_subsetsum.cli import main
from gpu_subsetsum.methods.sumsets.evaluation import ComputedTree
from gpu_subsetsum.methods.sumsets.nodes import Extend, Merge, Regrid, Zero
from gpu_subsetsum.methods.sumsets.plan import Plan
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.model.options import Options
from tests.backends.cuda import stand_in
from tests.backends.cuda.stand_in import Device

ITEMS = np.random.default_rng(0).integers(10**9, 2 * 10**9, 21)


@pytest.fixture(autouse=True)
def fresh_device(monkeypatch):
    devices.require_cuda()
    Device.calls.clear()


def level_of(pairs):
    """So many like merges of regridded leaves, under a root that needs no work."""
    items = [np.array([900 + k % 7, 950, 1000]) for k in range(2 * pairs)]
    leaves = [Regrid(Extend(Zero(1), leaf, np.arange(3), 10**6), 3) for leaf in items]
    root = Zero(1)
    root.children = tuple(Merge(*leaves[2 * k : 2 * k + 2], 10**6, False) for k in range(pairs))
    return root


def merged_rows(root, backend):
    computed = ComputedTree(Plan(root), backend, backend.context)
    return lambda: [rows.members(computed.ask(merge.row)).tolist() for merge in root.children]


def test_calls_for_a_level_do_not_grow_with_its_nodes():
    calls = []
    for pairs in (2, 64):
        Device.calls.clear()
        merged_rows(level_of(pairs), cuda.CudaBackend(SolveContext()))
        calls.append(dict(Device.calls))
    assert calls[0] == calls[1] and calls[0]["fft"] == 3


def test_a_full_device_means_smaller_chunks(monkeypatch):
    expected = merged_rows(level_of(32), CpuBackend(SolveContext()))()
    monkeypatch.setattr(Device, "capacity", Device.used + 400_000)
    monkeypatch.setattr(Device, "reported_free", 1 << 30)
    backend = cuda.CudaBackend(SolveContext())
    assert merged_rows(level_of(32), backend)() == expected
    assert Device.calls["free pool"] > 0 and Device.calls["fft"] > 6
    assert backend.context.device.backend == "cuda"


@pytest.mark.parametrize("room", [0, 3000, 30_000, 300_000])
def test_a_device_that_is_too_small_hands_over_to_the_cpu(monkeypatch, room):
    monkeypatch.setattr(Device, "capacity", Device.used + room)
    with pytest.warns(RuntimeWarning, match="going on with the CPU"):
        split = partition(ITEMS, eps=1e-5, method="wu_chen", backend="cuda")
    assert split.backend == "cpu"
    assert split.total >= (1 - 1e-5) * partition(ITEMS, eps=0).total


def test_a_solve_stays_on_the_cpu_once_a_tree_has_filled_the_device(monkeypatch):
    context = SolveContext(Options(backend="cuda"))
    assert placement.uses_device(1.0, 0.0, context)
    monkeypatch.setattr(Device, "capacity", Device.used)
    with pytest.warns(RuntimeWarning, match="going on with the CPU"):
        merged_rows(level_of(1), placement.first_backend(context))
    assert placement.first_backend(context).name == "cpu"
    assert not placement.uses_device(1.0, 0.0, context)


def test_a_faulty_transform_is_caught(monkeypatch):
    def noisy(x, n, axis, overwrite_x):
        return stand_in.ndarray(np.fft.irfft(x._data, n, axis) + 0.4)

    monkeypatch.setattr(cuda.cupyx.scipy.fft, "irfft", noisy)
    with pytest.raises(ContractError, match="whole numbers"):
        merged_rows(level_of(1), cuda.CudaBackend(SolveContext()))


def test_auto_takes_the_gpu_for_large_jobs_only(monkeypatch):
    assert partition(ITEMS, eps=1e-4, method="smooth").backend == "cpu"
    assert not Device.calls
    monkeypatch.setattr(placement.Tuning, "cuda_worthwhile_work", 0)
    assert partition(ITEMS, eps=1e-4, method="smooth").backend == "cuda"
    assert partition(ITEMS, eps=1e-4, method="smooth", backend="cpu").backend == "cpu"


def test_items_may_be_on_the_device():
    assert subset_sum(stand_in.asarray([3, 5, 9]), 12).indices.tolist() == [0, 2]


def test_info_checks_the_device():
    result = CliRunner().invoke(main, ["info", "--check"])
    assert result.exit_code == 0 and "CUDA device 1: Stand-in" in result.output
    assert [line[-2:] for line in result.output.splitlines() if line[:5] == "cuda "] == ["ok"] * 13


def test_info_reports_a_broken_kernel(monkeypatch):
    monkeypatch.setattr(cuda.CudaBackend, "_add_items", lambda *_: None)
    result = CliRunner().invoke(main, ["info", "--check"])
    assert result.exit_code == 1 and "FAILED" in result.output


def test_no_two_batch_workers_see_the_same_device(monkeypatch):
    def pins():
        return [worker_environment(slot)["CUDA_VISIBLE_DEVICES"] for slot in range(3)]

    assert devices.device_count() == 2 and pins() == ["0", "1", "2"]
    monkeypatch.setenv("CUDA_VISIBLE_DEVICES", "3, GPU-ab")
    assert pins() == ["3", "GPU-ab", "-1"]


def test_gpus_limit_the_workers_only_if_every_instance_needs_one(monkeypatch):
    monkeypatch.setattr(pools, "usable_cores", lambda: 8)
    assert pools.LocalPool(None, {}, None).capacity() == 8
    assert pools.LocalPool(None, {"backend": "cuda"}, None).capacity() == 2


def test_an_internal_error_of_cufft_counts_as_a_full_device(monkeypatch):
    expected = merged_rows(level_of(32), CpuBackend(SolveContext()))()
    monkeypatch.setattr(Device, "largest_transform", 10_000)
    assert merged_rows(level_of(32), cuda.CudaBackend(SolveContext()))() == expected
    monkeypatch.setattr(Device, "largest_transform", 0)
    with pytest.warns(RuntimeWarning, match="going on with the CPU"):
        assert merged_rows(level_of(32), cuda.CudaBackend(SolveContext()))() == expected
    monkeypatch.setattr(Device, "transform_error", "CUFFT_INVALID_PLAN")
    with pytest.raises(stand_in.CuFFTError):
        merged_rows(level_of(1), cuda.CudaBackend(SolveContext()))


def test_the_callers_stream_is_set_aside_and_given_back():
    stream = stand_in.Stream()
    with stream:
        assert partition(ITEMS, eps=1e-4, method="smooth", backend="cuda").backend == "cuda"
        assert stand_in.Stream.current is stream


def test_short_rows_take_many_items_in_a_launch_and_plans_pay_for_launches():
    backend = cuda.CudaBackend(SolveContext())
    arena, items = backend.allocate(200), np.arange(1, 71)
    backend.store(arena, 0, np.ones(1, np.uint64))
    backend.compute(arena, [Stage([ItemsJob(Row(0, 1), items, Row(1, 2486))])])
    assert Device.calls["launch"] == 10
    assert rows.members(backend.fetch(arena, [Row(1, 2486)])[0]).tolist() == list(range(2486))
    assert Extend(Zero(1), items, items, 10**6).work(prices.CUDA) > 10 * prices.CUDA.launch


def test_an_old_card_is_told_to_use_cuda_12(monkeypatch):
    monkeypatch.setattr(Device, "capability", (7, 0))
    assert "capability 7.0, whatever the driver" in devices._probe.__wrapped__()


HARD = {
    "meet_in_middle": (generate("uniform", 42, eps=0, bits=44), {}),
    "wagner": (generate("uniform", 200, eps=0, bits=66), {}),
    "cardinality": (generate("uniform", 2000, eps=0, bits=70, picks=4), {}),
    "sweep": (generate("two-lattices", 60, eps=1e-7), {"method": "sweep"}),
}


def solved(name, **options):
    case, required = HARD[name]
    return subset_sum(case.items, case.target, eps=case.eps, **required, **options)


@pytest.mark.parametrize("name", HARD)
def test_hard_inputs_run_on_the_device(monkeypatch, name):
    monkeypatch.setattr(placement.Tuning, "least_device_work", 1e-4)
    on_host, calls = solved(name), dict(Device.calls)
    on_device = solved(name, backend="cuda")
    assert (on_host.backend, calls, on_device.backend) == ("cpu", {}, "cuda")
    assert (on_device.total, on_device.method) == (on_host.total, name)
    monkeypatch.setattr(placement.Tuning, "cuda_worthwhile_work", 0)
    assert (solved(name).backend, solved(name, backend="cpu").backend) == ("cuda", "cpu")


@pytest.mark.parametrize("room", [0, 300_000])
@pytest.mark.parametrize("name", HARD)
def test_lists_that_outgrow_the_device_move_to_the_cpu(monkeypatch, name, room):
    monkeypatch.setattr(placement.Tuning, "least_device_work", 0)
    monkeypatch.setattr(Device, "capacity", Device.used + room)
    with pytest.warns(RuntimeWarning, match="going on with the CPU"):
        moved = solved(name, backend="cuda")
    assert (moved.backend, moved.total) == ("cpu", solved(name).total)
