"""Both backends against plain NumPy."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gpu_subsetsum import partition, subset_sum, subset_sums, unbounded_subset_sum
from gpu_subsetsum.backends import placement, rows
from gpu_subsetsum.backends.cpu import fft
from gpu_subsetsum.backends.cpu import trees as cpu
from gpu_subsetsum.backends.selfcheck import trees as selfcheck
from gpu_subsetsum.model.context import SolveContext
from tests.reference import all_sums, assert_contract, item_lists, unbounded_sums


@pytest.fixture(params=["cpu", pytest.param("cuda", marks=pytest.mark.device)])
def name(request):
    return request.param


def bench(name, size, seed=0):
    backend = (placement.cuda_backend if name == "cuda" else placement.cpu_backend)(SolveContext())
    return selfcheck.Bench(backend, size, np.random.default_rng(seed))


@pytest.mark.parametrize("operation", selfcheck.OPERATIONS)
@given(size=st.integers(2, 3000), seed=st.integers(0, 999))
def test_operations(name, operation, size, seed):
    assert selfcheck.OPERATIONS[operation](bench(name, size, seed))


@pytest.mark.parametrize("size", [150_000, 700_000, 2_500_000])
@pytest.mark.parametrize("operation", selfcheck.OPERATIONS)
def test_operations_on_long_rows_in_many_calls(name, monkeypatch, operation, size):
    monkeypatch.setattr(rows.Tuning, "words_per_call", 1000)
    monkeypatch.setattr(cpu.Tuning, "buckets_per_call", 1 << 14)
    assert selfcheck.OPERATIONS[operation](bench(name, size))


@given(size=st.integers(200, 9000), seed=st.integers(0, 999))
def test_the_split_transform_at_small_sizes(monkeypatch, size, seed):
    monkeypatch.setattr(fft.Tuning, "longest_whole", 128)
    monkeypatch.setattr(fft.Tuning, "tile_cells", 512)
    assert selfcheck.check_sumsets(bench("cpu", size, seed))


@pytest.mark.parametrize("method", ["smooth", "wu_chen"])
@given(items=item_lists(1, 12), percent=st.integers(1, 99), eps=st.sampled_from([1e-3, 0.05]))
def test_solves(name, method, items, percent, eps):
    options = {"eps": eps, "method": method, "backend": name}
    sums, target = all_sums(items), sum(items) * percent // 100
    weak = subset_sum(items, target, overshoot=True, **options)
    assert_contract(weak, items, target, sums, eps, overshoot=True)
    assert_contract(partition(items, **options), items, sum(items) // 2, sums, eps)
    found = subset_sums(items, **options)
    value = found.values[len(found) // 2]
    assert abs(sum(items[index] for index in found.recover(value)) - value) <= found.error
    assert found.backend == name
    items, target = [max(item, max(items) // 5) for item in items[:3]], 3 * max(items)
    reusable = unbounded_subset_sum(items, target, **options)
    assert_contract(reusable, items, target, unbounded_sums(items, target), eps)
