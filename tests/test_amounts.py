"""The numbers and questions that people bring."""

from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gpu_subsetsum import InfeasibleError, InputError, partition, subset_sum, unbounded_subset_sum
from gpu_subsetsum.amounts import read_amounts
from gpu_subsetsum.decimals import float_digits


def test_everyday_questions():
    prices = subset_sum([7.10, 7.10, 7.10, 10.03, 9.50, 5.20, 4.11], 21.30)
    assert (prices.total, prices.status) == (Decimal("21.30"), "optimal")
    assert subset_sum([100, -10], 90).indices.tolist() == [0, 1]
    vouchers = [71.28, 82.62, 148.77, 85.05, 50.76, 103.41]
    assert subset_sum(vouchers, 270, mode="at_least").total == Decimal("270.81")
    assert subset_sum([15, 79, 99, 6, 69, 82, 32], 150, mode="nearest").total == 151
    reusable = unbounded_subset_sum([1, 2, 4], 10.5)
    assert (reusable.total, reusable.status) == (10, "optimal")
    split = partition([1] * 7 + [100])
    assert (split.total, split.difference, split.status) == (7, 93, "optimal")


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


FLOATS = st.floats(allow_nan=False, allow_infinity=False)


@given(st.lists(FLOATS | FLOATS.map(lambda x: round(x % 1e6, 2)), min_size=1, max_size=9))
def test_floats_are_read_as_they_print(floats):
    amounts = read_amounts(floats)
    read = [Fraction(int(value), amounts.denominator) for value in amounts.values]
    assert read == [Fraction(repr(number)) for number in floats]


def test_many_floats_are_read_as_they_print_without_printing():
    rng = np.random.default_rng(0)
    arbitrary = rng.lognormal(0, 12, 60_000) * rng.choice([-1, 1], 60_000)
    rounded = [float(f"{x:.{k}g}") for k in (1, 4, 14, 15, 16) for x in arbitrary[:6000]]
    edges = np.concatenate((10.0 ** np.arange(-9, 19), 2.0 ** np.arange(-25, 60), [0.0]))
    ties = rng.integers(2**48, 2**53, 6000) / 2.0 ** rng.integers(1, 9, 6000)
    neighbours = np.nextafter(edges, np.inf), np.nextafter(edges[:-1], 0)
    floats = np.concatenate((arbitrary, rounded, edges, *neighbours, ties))
    for number, digits, places in zip(
        *(a.tolist() for a in (floats, *float_digits(floats))), strict=True
    ):
        assert Decimal(digits).scaleb(-places) == Decimal(repr(number))
    assert read_amounts([0.25, 3.0, 1.1] * 99).places == 2


def test_many_arbitrary_floats():
    floats = np.random.default_rng(0).lognormal(0, 4, 20_000)
    solution = subset_sum(floats, 5e6)
    assert Fraction(solution.total) == sum(
        map(Fraction, map(repr, floats[solution.indices].tolist()))
    )
    assert 5e6 * (1 - 1e-6) <= solution.total <= 5e6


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


def test_other_bad_questions():
    with pytest.raises(InputError, match=r"items\[1\] is 0; reusable"):
        unbounded_subset_sum([3, 0], 5)
    with pytest.raises(InputError, match="target is text"):
        subset_sum([1], "5")
    with pytest.raises(InputError, match=r"counts\[1\] must be a whole number"):
        subset_sum([1, 2], 5, counts=[1, 0.5])
    with pytest.raises(InputError, match="2 items but 1 counts"):
        subset_sum([1, 2], 5, counts=[1])
    with pytest.raises(InfeasibleError, match=r"at least 9: the greatest possible is 3\.5"):
        subset_sum([1, 2.5, -4], 9, mode="at_least")
    with pytest.raises(InfeasibleError, match="at most -5: the least possible is -4"):
        subset_sum([1, -4], -5)
    with pytest.raises(InfeasibleError):
        unbounded_subset_sum([], 1, mode="at_least")


def test_a_target_between_the_items_units():
    assert subset_sum([2, 5], 4.5, mode="at_least").total == 5
    assert subset_sum([2, 5], Fraction(7, 2), mode="nearest").total == 2
    assert subset_sum([2, 5], 3.51, mode="nearest").gap == 0
    for items in ([12, 10, 1], [6, 6, 5, 5]):
        assert subset_sum(items, 9.5, mode="nearest", eps=0.2, method="sweep").gap <= 1.9
    assert subset_sum([-2, 5], -0.5).total == -2
