"""The sweep against brute force."""

import pytest
from hypothesis import given

from gpu_subsetsum.methods.dp import checkpoints
from gpu_subsetsum.methods.dp.sweep import sweep
from tests.reference import finished, incumbents


@pytest.mark.parametrize("store", [0, 1 << 20])
@given(incumbent=incumbents(largest=2**90, max_size=13))
def test_sweep(monkeypatch, store, incumbent):
    monkeypatch.setattr(checkpoints, "STORE_BYTES", store)
    assert finished(sweep, incumbent).settled
