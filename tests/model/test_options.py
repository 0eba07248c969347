"""Options are checked once."""

import math

import pytest

from gpu_subsetsum import (
    InputError,
    subset_sum,
)


@pytest.mark.parametrize(
    "name, value",
    [
        ("eps", -0.1),
        ("eps", 1),
        ("eps", math.nan),
        ("eps", "0.1"),
        ("mode", "most"),
        ("method", "fast"),
        ("backend", "gpu"),
        ("time_limit", -1),
        ("memory_limit", "lots"),
        ("threads", 0),
        ("smoothness", 13),
        ("progress", 3),
    ],
)
def test_a_bad_option_is_named(name, value):
    with pytest.raises(InputError, match=name):
        subset_sum([1, 2], 2, **{name: value})
