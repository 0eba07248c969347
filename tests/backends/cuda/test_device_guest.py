"""The engine as a guest on the caller's device, and how work gets there."""

import gc
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from click.testing import CliRunner

from gpu_subsetsum import InputError, partition, subset_sum, subset_sums, sumset
from gpu_subsetsum.backends import placement
from gpu_subsetsum.backends.cuda import devices
from gpu_subsetsum.backends.selfcheck.trees import OPERATIONS
from gpu_subsetsum.batch.generators import generate
from gpu_subsetsum.cli import checkup, main

pytestmark = pytest.mark.device

ITEMS = np.random.default_rng(0).integers(10**9, 2 * 10**9, 21)


@pytest.fixture
def cupy():
    return pytest.importorskip("cupy")


def by_tree(**options):
    return partition(ITEMS, eps=1e-4, method="smooth", **options)


class WithInterface:
    def __init__(self, array):
        self.array = array
        self.__cuda_array_interface__ = array.__cuda_array_interface__


class WithDlpack:
    def __init__(self, array):
        self.__dlpack__ = array.__dlpack__
        self.__dlpack_device__ = array.__dlpack_device__


def as_numba(array):
    from subsetsum_kernels.cuda.common import cuda

    return cuda.as_cuda_array(array)


@pytest.mark.parametrize("offer", [lambda array: array, WithInterface, WithDlpack, as_numba])
def test_any_device_array_is_taken(cupy, offer):
    items, counts = cupy.asarray([3, 5, 9]), cupy.asarray([2, 1, 1], "u1")
    assert subset_sum(offer(items), 12).indices.tolist() == [0, 2]
    assert subset_sum(offer(items[::2]), 12).indices.tolist() == [0, 1]
    assert subset_sum(offer(items), 6, counts=offer(counts)).total == 6
    assert str(subset_sum(offer(cupy.asarray([0.1, 0.2, 0.7])), 0.3).total) == "0.3"
    assert sumset([offer(items), offer(items[:1])], eps=0).values.tolist() == [6, 8, 12]
    assert subset_sum(offer(items[:0]), 5).total == 0
    with pytest.raises(InputError, match="one dimension"):
        subset_sum(offer(items.reshape(1, 3)), 12)


def test_a_target_may_be_on_the_device(cupy):
    assert subset_sum([3, 5, 9], cupy.asarray(12)).total == 12


def test_the_callers_stream_is_set_aside_and_given_back(cupy):
    with cupy.cuda.Stream(non_blocking=True) as stream:
        assert by_tree(backend="cuda").backend == "cuda"
        assert cupy.cuda.get_current_stream() is stream


def test_a_solve_keeps_to_the_device_that_was_current(cupy, monkeypatch):
    """One card plays two, as few machines have more."""
    runtime, current, allocated_on = cupy.cuda.runtime, [1], set()
    card, set_device = runtime.getDeviceProperties(0), runtime.setDevice
    allocate = cupy.cuda.get_allocator()

    def switch(number):
        set_device(0)
        current[0] = number

    def noting(size):
        allocated_on.add(current[0])
        return allocate(size)

    class TwoCards:
        getDevice = staticmethod(lambda: current[0])
        setDevice = staticmethod(switch)
        getDeviceProperties = staticmethod(lambda _: card)

        def __getattr__(self, name):
            return getattr(runtime, name)

    monkeypatch.setattr(cupy.cuda, "runtime", TwoCards())
    with cupy.cuda.using_allocator(noting):
        found = subset_sums(ITEMS, eps=1e-3, method="wu_chen", backend="cuda")
        assert current == [1]
        switch(0)
        found.recover(found.values[len(found) // 2])
    assert (allocated_on, current) == ({1}, [0])


def test_another_thread_may_recover():
    found = subset_sums(ITEMS, eps=1e-3, method="wu_chen", backend="cuda")
    value = found.values[len(found) // 2]
    with ThreadPoolExecutor(1) as pool:
        subset = pool.submit(found.recover, value).result()
    assert abs(ITEMS[subset].sum() - value) <= found.error


def test_no_warning_is_given_and_no_filter_or_setting_is_changed():
    from numba import config

    by_tree(backend="cuda")  # SciPy adds filters of its own as it is imported.
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        before = list(warnings.filters), config.CUDA_LOW_OCCUPANCY_WARNINGS
        partition(ITEMS[:17], eps=3e-4, method="wu_chen", backend="cuda")
        assert (warnings.filters, config.CUDA_LOW_OCCUPANCY_WARNINGS) == before


def test_a_finished_solve_holds_no_memory(cupy):
    pool = cupy.cuda.MemoryPool()
    with cupy.cuda.using_allocator(pool.malloc):
        assert by_tree(backend="cuda").backend == "cuda"
    gc.collect()
    assert pool.used_bytes() == 0 < pool.total_bytes()


def test_auto_takes_the_gpu_for_large_jobs_only(monkeypatch):
    def placed(**options):
        return partition(ITEMS, eps=1e-3, method="wu_chen", **options).backend

    assert placed() == "cpu"
    monkeypatch.setattr(placement.Tuning, "cuda_worthwhile_work", 0)
    assert (placed(), placed(backend="cpu")) == ("cuda", "cpu")


HARD = {
    "meet_in_middle": (generate("uniform", 42, eps=0, bits=44), {}),
    "wagner": (generate("uniform", 200, eps=0, bits=66), {}),
    "cardinality": (generate("uniform", 2000, eps=0, bits=70, picks=4), {}),
    "sweep": (generate("two-lattices", 40, eps=1e-6), {"method": "sweep"}),
}


@pytest.mark.parametrize("name", HARD)
def test_hard_inputs_run_on_the_device(monkeypatch, name):
    monkeypatch.setattr(placement.Tuning, "least_device_work", 1e-4)
    case, required = HARD[name]
    on_host = subset_sum(case.items, case.target, eps=case.eps, **required)
    monkeypatch.setattr(placement.Tuning, "cuda_worthwhile_work", 0)
    on_device = subset_sum(case.items, case.target, eps=case.eps, **required)
    assert (on_host.backend, on_device.backend) == ("cpu", "cuda")
    assert (on_device.total, on_device.method) == (on_host.total, name)


def test_info_checks_the_device_and_times_only_a_real_one():
    result = CliRunner().invoke(main, ["info", "--check"])
    assert result.exit_code == 0 and "CUDA device 0: " in result.output, result.output
    verdicts = [line[-2:] for line in result.output.splitlines() if line.startswith("cuda ")]
    assert len(verdicts) > len(OPERATIONS) and set(verdicts) == {"ok"}
    assert (" ms" in result.output) == devices.is_real()


def test_the_table_of_times_has_each_operation(monkeypatch):
    monkeypatch.setattr(devices, "is_real", lambda: True)
    rows = list(checkup.timings(size=300))[2:]
    assert set(OPERATIONS) < {row[:23].strip() for row in rows}
    assert all(row.count(" ms") == 2 for row in rows)


def test_the_self_check_reports_kernels_that_do_nothing(monkeypatch):
    from gpu_subsetsum.backends.cuda import launching

    monkeypatch.setattr(launching, "with_grid", lambda *_: lambda *_: None)
    label, fault = next(checkup.checks("cuda", size=300))
    assert fault, label


def test_an_old_card_is_told_to_use_cuda_12(cupy, monkeypatch):
    monkeypatch.setattr(
        cupy.cuda.runtime, "getDeviceProperties", lambda _: {"major": 7, "minor": 0}
    )
    monkeypatch.setattr(cupy.cuda.runtime, "runtimeGetVersion", lambda: 13000)
    assert "capability 7.0, whatever the driver" in devices._device_problem.__wrapped__(0)
