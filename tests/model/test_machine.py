"""What the machine allows."""

import math

import pytest

from gpu_subsetsum.model.machine import parse_size


def test_sizes():
    assert [parse_size(size) for size in ("2GiB", "1.5 kb", 77, 1e3)] == [2 << 30, 1500, 77, 1000]
    with pytest.raises(ValueError, match="memory_limit"):
        parse_size(math.inf)
