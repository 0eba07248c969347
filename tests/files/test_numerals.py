"""One number as people spell it."""

from decimal import Decimal

import pytest

from gpu_subsetsum import InputError
from gpu_subsetsum.files.reading.numerals import read_number


def test_a_target_takes_the_same_spellings():
    for text in ("1234.5", "$1,234.50", "1.234,50 €", "1.2345e3", " 1 234,5"):
        assert read_number(text, "--target") == Decimal("1234.5")
    assert read_number("(5)", "--target", "comma") == -5
    assert read_number("1,234", "--target", "point") == 1234
    with pytest.raises(InputError, match=r"--target.*ambiguous"):
        read_number("1,234", "--target")
