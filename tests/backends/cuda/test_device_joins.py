"""Meet in the middle and Wagner's joins on a real or an emulated device."""

import random

import numpy as np
import pytest

import gpu_subsetsum
from gpu_subsetsum.backends import placement
from gpu_subsetsum.backends.lists.arrays import ArrayLists
from gpu_subsetsum.backends.selfcheck.lists import LIST_OPERATIONS
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.model.options import Options
from tests.backends.cuda.meetings import closest, forbid_the_host, meeting_of, slices_of

pytestmark = pytest.mark.device


@pytest.fixture
def lists():
    return placement.lists_named("cuda", SolveContext())


@pytest.fixture
def tuning():
    from gpu_subsetsum.backends.cuda.meeting import Tuning

    return Tuning


def spread(outer, inner, bits):
    rng = np.random.default_rng(outer)
    return meeting_of(*(rng.integers(-(1 << bits), 1 << bits, n) for n in (outer, inner) * 2))


def assert_closest(lists, meeting, gap, limit, slices=3):
    found = lists.closest_pairs(meeting, slices_of(meeting, slices), gap, limit)
    assert found == closest(meeting, gap, limit)


@pytest.mark.parametrize(("outer", "inner"), [(1, 1), (1, 20_000), (37, 900), (700, 50)])
@pytest.mark.parametrize("bits", [9, 26, 59])
def test_closest_pairs_at_any_density_and_gap(monkeypatch, lists, outer, inner, bits):
    forbid_the_host(monkeypatch)
    meeting = spread(outer, inner, bits)
    for gap, limit in [(0, 1), (0, 20), (1 << bits // 2, 20), (4 << bits, 1), (4 << bits, 40)]:
        assert_closest(lists, meeting, gap, limit)


def test_a_cluster_overflows_its_window_and_loses_no_pair(monkeypatch, lists):
    forbid_the_host(monkeypatch)
    cluster = (1 << 39) + 1000 * np.arange(30_000)
    lefts = np.append(cluster, [0, 1 << 40])
    wanted = np.append(cluster + 500, cluster[::1000] + 3)
    meeting = meeting_of([0], lefts, [0], wanted)
    assert len(closest(meeting, 5, 50)) == 30
    assert_closest(lists, meeting, 5, 50, slices=1)


def test_a_partner_may_lie_in_a_later_window_run_or_slice(monkeypatch, lists):
    forbid_the_host(monkeypatch)
    lefts = 100 * np.arange(20_000)
    meeting = meeting_of([0], lefts, [0], lefts + 99)
    found = lists.closest_pairs(meeting, slices_of(meeting, 7), 99, 30_000)
    assert found == [(99, left) for left in lefts.tolist()]


def test_ties_fill_the_buffer_and_the_least_are_kept(monkeypatch, lists):
    forbid_the_host(monkeypatch)
    evens = 2 * np.arange(30_000)
    assert_closest(lists, meeting_of([0, 2], evens, [1, 3], evens), 1000, 7)


def test_a_gap_that_holds_too_few_pairs_is_widened(monkeypatch, lists):
    forbid_the_host(monkeypatch)
    steps = np.arange(5000) << 30
    assert_closest(lists, meeting_of([0], steps, [1 << 29], steps), 1 << 50, 3)


def test_blocks_that_stop_early_are_launched_again(monkeypatch, lists, tuning):
    forbid_the_host(monkeypatch)
    monkeypatch.setattr(tuning, "windows_overrun", 0)
    monkeypatch.setattr(tuning, "spare_windows", 2)
    assert_closest(lists, spread(37, 900, 26), 1 << 10, 30)


def test_far_clusters_end_with_the_same_pairs(lists):
    near = np.arange(4000)
    lefts = np.concatenate((near, (2 << 40) + near))
    assert_closest(lists, meeting_of([0, 1], lefts, [1 << 40], 3 * near), 1 << 42, 9, slices=1)


def test_the_host_takes_over_when_the_launches_are_spent(monkeypatch, lists, tuning):
    monkeypatch.setattr(tuning, "most_launches", 0)
    monkeypatch.setattr("gpu_subsetsum.backends.cuda.joins.Tuning.longest_host_slice", 500)
    assert_closest(lists, spread(37, 900, 26), 1 << 10, 30)


def test_a_join_that_the_host_takes_is_not_tried_again_nor_counted(monkeypatch, tuning):
    meeting, context = spread(37, 900, 26), SolveContext(Options(backend="cuda"))

    def join(lists):
        assert_closest(lists, meeting, 1 << 10, 30)

    with monkeypatch.context() as patch:
        patch.setattr(tuning, "most_launches", 0)
        placement.on_lists(join, 1.0, 0.0, context)
    placement.on_lists(join, 1.0, 0.0, context)
    assert (context.device.backend, context.device.calls) == ("cpu", 0)


@pytest.mark.parametrize("size", [1, 70, 5000])
@pytest.mark.parametrize("operation", ["meeting", "k-tree join"])
def test_the_self_check(lists, operation, size):
    assert LIST_OPERATIONS[operation](lists, size, np.random.default_rng(size))


@pytest.mark.parametrize(("scale", "most"), [(3, 500), (1 << 20, 9000), (1 << 38, 10)])
def test_a_level_of_a_k_tree_is_that_of_the_host(lists, scale, most):
    rng = np.random.default_rng(most)
    level = [rng.integers(-scale, scale, (3, 2000 + extra)) for extra in range(4)]
    outcomes = []
    for form in (lists, ArrayLists(SolveContext())):
        placed = [form.put(words) for words in level]
        keys = form.sort_keys(placed, 2)
        outcome = [form.reach_for(keys, 3000)]
        for reach in (0, outcome[0], 1 << 37):
            for joined in form.close_differences(placed, keys, reach, most):
                outcome += [form.get(array).tolist() for array in joined]
        outcomes.append(outcome)
    assert outcomes[0] == outcomes[1]


@pytest.mark.parametrize(("count", "bits", "picks"), [(34, 50, 17), (34, 90, 17), (300, 50, 4)])
def test_a_proof(monkeypatch, count, bits, picks):
    forbid_the_host(monkeypatch)
    monkeypatch.setattr(placement.Tuning, "least_device_work", 0)
    rng = random.Random(bits)
    least = 7 << bits - 3 if picks == 4 else 1
    items = [rng.randrange(least, 1 << bits) for _ in range(count)]
    best = sum(rng.sample(items, picks))
    answer = gpu_subsetsum.subset_sum(items, best + 1, eps=0, backend="cuda")
    assert (answer.total, answer.bound, answer.backend) == (best, best, "cuda")


@pytest.mark.parametrize(("count", "bits"), [(400, 70), (1200, 80)])
def test_a_k_tree_hits_the_target(monkeypatch, count, bits):
    monkeypatch.setattr(placement.Tuning, "least_device_work", 0)
    rng = random.Random(bits)
    items = [rng.randrange(1, 1 << bits) for _ in range(count)]
    target = sum(items) // 3
    answer = gpu_subsetsum.subset_sum(items, target, eps=0, backend="cuda")
    assert (answer.total, answer.backend) == (target, "cuda")
    assert answer.stats["pair_sums"]


def test_waits_do_not_grow_with_the_slices_or_the_joins(lists):
    emulated_gpu = pytest.importorskip("emulated_gpu")
    meeting = spread(64, 4000, 50)
    level = [lists.put(np.arange(900).reshape(1, -1)) for _ in range(8)]
    keys = lists.sort_keys(level, 0)
    with emulated_gpu.counting() as counts:
        lists.closest_pairs(meeting, slices_of(meeting, 8), 1 << 40, 8)
        lists.close_differences(level, keys, 1, 2000)
    assert counts.waits - counts.idle_waits <= 4  # Three for a launch, and one for a level.
