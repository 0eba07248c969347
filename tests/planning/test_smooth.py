"""The smooth method does the work that it reports."""

import numpy as np
import pytest

from gpu_subsetsum import (
    partition,
    subset_sum,
    subset_sums,
    unbounded_subset_sum,
)
from gpu_subsetsum.batch.generators import generate


def test_smooth_really_rounds_and_convolves(sumset_path):
    items = np.random.default_rng(1).integers(10**11, 2 * 10**11, 22)
    options = {"eps": 1e-4, "method": "smooth", "smoothness": 2}
    stats = partition(items, **options).stats
    assert stats["groups"] >= 1 and stats["smooth_items"] >= 16 and stats["bitset_words"] > 0
    assert (subset_sums(items, **options).stats["fft_cells"] > 0) == (sumset_path == "fft")
    assert {"rounding", "trees", "recover", "total"} <= set(stats["seconds"])


def test_with_few_picks_one_rounded_bitset_is_cheapest():
    items = np.random.default_rng(1).integers(10**11, 2 * 10**11, 900)
    stats = subset_sums(items, eps=1e-5, cap=5 * 10**11, method="smooth").stats
    assert (stats["smoothness"], stats["fft_cells"], len(stats["levels"])) == (1, 0, 1)


def test_smooth_finds_dense_groups():
    items = np.random.default_rng(2).integers(10**11, 10**12, 3000)
    split = partition(items, eps=1e-6, method="smooth")
    assert split.stats["dense_items"] == 3000
    assert split.total >= (1 - 1e-6) * (int(items.sum()) // 2)


def test_a_sparse_partition_is_folded_and_convolved():
    case = generate("lattice-split", 1500, eps=5e-7)
    split = partition(case.items, eps=case.eps, method="smooth")
    assert split.stats["fft_cells"] > 0 and split.stats["interval_steps"] > 0
    assert split.stats["fft_cells"] < 8 / case.eps
    assert split.total <= partition(case.items, eps=case.eps).bound


@pytest.mark.parametrize("solve", [subset_sum, unbounded_subset_sum])
def test_the_work_stops_once_the_sums_are_dense(solve):
    case = generate("lattice", 5000, eps=1e-6)
    found = solve(case.items, case.target, eps=1e-6, overshoot=True, method="smooth")
    assert found.stats["dense_items"] > 4000 > 10 * found.stats["plain_items"]


def test_a_gap_is_proved_by_letting_the_waiting_items_repeat():
    case = generate("lattice-outliers", 20_000, eps=1e-5, picks=100)
    found = subset_sum(case.items, case.target, eps=1e-5, method="smooth")
    assert found.stats["dense_items"] > 0 and found.bound < case.target * (1 - 1e-5)
    assert found.bound >= subset_sum(case.items, case.target, eps=1e-5).total
    assert "sweep" not in found.stats["seconds"]
