"""Wagner's k-tree, run alone."""

import random

import pytest

from gpu_subsetsum.methods.wagner.search import wagner_search
from gpu_subsetsum.model.instance import Instance, Sense
from tests.methods.planted import assert_family_found, peak_bytes
from tests.reference import array

FAMILIES = {
    "plain": (150, 70, lambda rng: rng.getrandbits(52), 0),
    "wide": (3000, 1000, lambda rng: rng.getrandbits(90), 0),
    "tolerance": (200, 90, lambda rng: rng.getrandbits(300), 2**245),
    "low-target": (1000, 12, lambda rng: rng.getrandbits(58), 0),
    "band": (120, 50, lambda rng: 2**90 + rng.getrandbits(48), 0),
    "few-of-a-band": (1000, 20, lambda rng: 2**70 + rng.getrandbits(56), 0),
    "shared-low-bits": (200, 80, lambda rng: (rng.getrandbits(56) << 20) + 77, 0),
}


@pytest.mark.parametrize("sense", Sense)
@pytest.mark.parametrize("family", FAMILIES)
def test_a_planted_subset_is_found(family, sense):
    assert_family_found(wagner_search, FAMILIES[family], sense)


def test_the_lists_of_wide_numbers_keep_to_the_memory_limit():
    rng = random.Random(1)
    items = [rng.getrandbits(4000) for _ in range(200)]
    instance = Instance(array(items), sum(items) // 2)
    peak_bytes(wagner_search, instance, "16MiB", work=0.3)  # Loads the kernels.
    assert 1 << 20 < peak_bytes(wagner_search, instance, "16MiB", work=0.3) < 16 << 20
