"""The questions that people bring."""

from decimal import Decimal
from fractions import Fraction

import pytest

from gpu_subsetsum import InfeasibleError, InputError, partition, subset_sum, unbounded_subset_sum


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
