"""Finding out whether CUDA works, and sharing out the devices."""

import multiprocessing
import os

import pytest

from gpu_subsetsum.backends.cuda import devices
from gpu_subsetsum.batch import pools


def ask_for_cuda():
    assert "forked" in devices.cuda_problem()


@pytest.mark.skipif(not hasattr(os, "fork"), reason="there is no fork")
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_child_forked_during_the_probe_does_not_wait_for_it():
    child = multiprocessing.get_context("fork").Process(target=ask_for_cuda)
    with devices._probing:
        child.start()
    child.join(30)
    child.kill()
    assert child.exitcode == 0


@pytest.mark.parametrize(
    "message, expected",
    [
        ("cudaErrorMemoryAllocation: out of memory", True),
        ("[2] Call to cuModuleLoadDataEx results in CUDA_ERROR_OUT_OF_MEMORY", True),
        ("CUFFT_ALLOC_FAILED", True),
        ("CUFFT_INVALID_PLAN", False),
        ("cudaErrorIllegalAddress: an illegal memory access was encountered", False),
    ],
)
def test_a_lack_of_memory_is_told_from_other_errors(message, expected):
    assert devices.is_out_of_memory(RuntimeError(message)) == expected


def test_no_two_batch_workers_see_the_same_device(monkeypatch):
    def pins():
        return [pools.worker_environment(slot)["CUDA_VISIBLE_DEVICES"] for slot in range(3)]

    monkeypatch.delenv("CUDA_VISIBLE_DEVICES", raising=False)
    assert pins() == ["0", "1", "2"]
    monkeypatch.setenv("CUDA_VISIBLE_DEVICES", "3, GPU-ab")
    assert pins() == ["3", "GPU-ab", "-1"]


def test_gpus_limit_the_workers_only_if_every_instance_needs_one(monkeypatch):
    monkeypatch.setattr(pools, "usable_cores", lambda: 8)
    monkeypatch.setattr(pools, "device_count", lambda: 2)
    assert pools.LocalPool(None, {}, None).capacity() == 8
    assert pools.LocalPool(None, {"backend": "cuda"}, None).capacity() == 2
