"""Plain lists of numbers."""

from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.files.samples import numbers, read


@pytest.mark.parametrize("name", ["data.txt", "data.csv"])
@pytest.mark.parametrize(
    "content, expected",
    [
        ("1\n-2\n\n3", "1 -2 3"),
        ("1 2\t3", "1 2 3"),
        ("100,200,300\n", "100 200 300"),
        ("1, 2.5, 3,\n", "1 2.5 3"),
        ("1.5;2.5", "1.5 2.5"),
        ("1,5; 2,25", "1.5 2.25"),
        ("# sizes\n4 # small\n5\n", "4 5"),
        ("7,10\n10,03\n", "7.1 10.03"),
        ("1,234.50\n12\n", "1234.5 12"),
        ("1,234,567\n890\n", "1234567 890"),
        ("1 050\n2 300\n", "1050 2300"),
        ("$1,234\n$5\n", "1234 5"),
        ("12,34,567.5\n1\n", "1234567.5 1"),
        ("1.234\n5\n", "1.234 5"),
        ("Amount\n12,50\n7,25\n", "12.5 7.25"),
        ("Open items\nAmount\n3\n4\n", "3 4"),
        (f"{2**63}\n{-(2**63) - 1}\n007", f"{2**63} {-(2**63) - 1} 7"),
    ],
)
def test_lists(content, expected, name):
    assert numbers(read(content, name)) == list(map(Fraction, expected.split()))


@pytest.mark.parametrize("separator", [" ", ",", ", ", ";", "\t"])
@pytest.mark.parametrize("word", ["123", "7", "2.50", "123456789012345678901234567890"])
def test_one_long_line_is_a_list(word, separator):
    assert numbers(read(separator.join([word] * 5000))) == [Fraction(word)] * 5000


@given(st.lists(st.lists(st.integers(-(2**70), 2**70), max_size=4), min_size=1), st.data())
def test_any_list_of_integers_is_read_with_its_lines(lines, data):
    separator = data.draw(st.sampled_from([" ", "\t", ", "]))
    lines = [[1, 2, 3], *lines]
    instance = read("\n".join(separator.join(map(str, line)) for line in lines))
    assert numbers(instance) == [number for line in lines for number in line]
    assert instance.lines().tolist() == [at for at, line in enumerate(lines, 1) for _ in line]
