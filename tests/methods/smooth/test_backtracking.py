"""The smooth method does the work that it reports."""

import numpy as np

from gpu_subsetsum import (
    partition,
)


def test_smooth_really_rounds_and_convolves(sumset_path):
    items = np.random.default_rng(1).integers(10**11, 2 * 10**11, 22)
    stats = partition(items, eps=1e-4, method="smooth").stats
    assert stats["groups"] >= 1 and stats["smooth_items"] >= 16 and stats["bitset_words"] > 0
    assert (stats["fft_cells"] > 0) == (sumset_path == "fft")
    assert {"rounding", "trees", "recover", "total"} <= set(stats["seconds"])


def test_smooth_finds_dense_groups():
    items = np.random.default_rng(2).integers(10**11, 10**12, 3000)
    split = partition(items, eps=1e-6, method="smooth")
    assert split.stats["dense_items"] == 3000 and split.stats["smooth_items"] > 0
    assert split.total >= (1 - 1e-6) * (int(items.sum()) // 2)
