import math

import numpy as np
import pytest

from gpu_subsetsum.methods.wagner.layouts import _fixed_near, _log_deviation


def test_the_deviation_of_wide_numbers_needs_only_their_leading_bits():
    assert _log_deviation([-3 << 5000, -4 << 5000]) == pytest.approx(5000 + math.log2(2.5))


def test_word_sized_items_can_be_fixed_near_a_wide_sum():
    values = np.array([1, 2, 3, 4])
    assert _fixed_near(values, np.arange(4), 2, 2**70).tolist() == [2, 3]
