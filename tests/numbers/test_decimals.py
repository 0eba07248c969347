"""Floats are the decimals that they print as."""

from decimal import Decimal
from fractions import Fraction

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from gpu_subsetsum import subset_sum
from gpu_subsetsum.numbers.amounts import read_amounts
from gpu_subsetsum.numbers.decimals import exact_total, float_digits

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


@given(
    st.lists(FLOATS | FLOATS.map(lambda x: round(x % 1e6, 2)), max_size=9),
    st.sampled_from([1, 120]),
)
def test_the_exact_total_has_the_places_of_its_longest_float(floats, repeats):
    digits, places = exact_total(np.array(floats * repeats))
    assert Fraction(digits, 10**places) == repeats * sum(Fraction(repr(x)) for x in floats)
    needed = [-Decimal(repr(x)).normalize().as_tuple().exponent for x in floats]
    assert places == max([0, *needed])
