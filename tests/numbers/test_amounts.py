"""The caller's numbers."""

import math
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

from gpu_subsetsum import InputError, subset_sum
from gpu_subsetsum.numbers.integers import common_divisor


@pytest.mark.parametrize(
    "items, total",
    [
        ((n for n in (1, 2)), 3),
        (range(1, 3), 3),
        ({1, 2}, 3),
        (np.array([1, 2], np.uint8), 3),
        (np.array([2**64 - 1, 2], np.uint64), 2**64 + 1),
        (np.array([-(2**63), 2**63 - 1]), 2**63 - 1),
        (np.array([0.1, 0.2], np.float32), Decimal("0.3")),
        ([np.float32(0.1), np.int8(2), 0.25], Decimal("2.35")),
        (pd.Series([0.1, 0.2], index=[7, 3]), Decimal("0.3")),
        (pd.Series([1, 2], dtype="Int64"), 3),
        ([Decimal("1e3"), Decimal("0." + "1" * 40)], Decimal("1000." + "1" * 40)),
        ([Fraction(1, 3), 0.5, Decimal("0.25")], Fraction(13, 12)),
    ],
)
def test_totals_come_back_exactly_in_the_callers_type(items, total):
    found = subset_sum(items, 10**30).total
    assert (found, type(found)) == (total, type(total))


@pytest.mark.parametrize(
    "items, message",
    [
        ([1, float("nan")], r"items\[1\] is NaN"),
        (np.array([1, 2, np.inf]), r"items\[2\] is Infinity"),
        ([1, "2"], r"items\[1\] is text"),
        ([None], r"items\[0\] is not a number"),
        ([1, True], r"items\[1\] is not a number"),
        ([1j], r"items\[0\] is not a number"),
        (pd.Series([1, None], dtype="Int64"), r"items\[1\]"),
        (np.ma.array([1, 2], mask=[0, 1]), r"items\[1\] is masked"),
        (np.array([1], "timedelta64[s]"), r"items\[0\] is not a number"),
        ([Decimal("1e999999999")], r"items\[0\] has an exponent past"),
        (np.ones((2, 2)), "one dimension"),
        ("123", "sequence of numbers"),
        ({"a": 1}, "sequence of numbers"),
        (7, "sequence of numbers"),
    ],
)
def test_a_bad_item_is_named(items, message):
    with pytest.raises(InputError, match=message):
        subset_sum(items, 5)


def test_series_with_the_same_labels_pair_up_by_label():
    series = pytest.importorskip("pandas").Series
    items = series({"a": 5, "b": 7})
    assert subset_sum(items, 15, counts=series({"b": 0, "a": 3})).total == 15
    assert subset_sum(items, 15, counts=series([0, 3])).total == 14
    with pytest.raises(InputError, match="some labels repeat"):
        subset_sum(series([1, 2, 3], list("aab")), 4, counts=series([1, 2, 3], list("baa")))


def test_a_polars_column_of_128_bits():
    polars = pytest.importorskip("polars")
    assert subset_sum(polars.Series([2**100, 5], dtype=polars.Int128), 2**100 + 1).total == 2**100
    with pytest.raises(InputError, match=r"items\[1\]"):
        subset_sum(polars.Series([1, None], dtype=polars.Int128), 1)


def test_the_divisor_of_wide_numbers():
    common = math.lcm(*range(2, 400))
    values = np.array([21 * common // number for number in range(2, 400)], object)
    assert common_divisor(values) == math.gcd(*values.tolist()) == 21
