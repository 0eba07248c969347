"""Bounds from a divisor that most items share."""

from hypothesis import given
from hypothesis import strategies as st

from gpu_subsetsum.methods.bounds.outliers import find_outliers
from gpu_subsetsum.model.instance import Incumbent, Instance, Sense
from tests.reference import array, item_lists, optimum_of


@given(st.lists(st.integers(1, 30), min_size=18, max_size=18), item_lists(1, 2, 2000), st.data())
def test_outliers_give_a_true_bound(multiples, odd, data):
    items = data.draw(st.permutations([50 * multiple for multiple in multiples] + odd))
    target, sense = data.draw(st.integers(1, sum(items))), data.draw(st.sampled_from(list(Sense)))
    instance = Instance(array(items), target, sense)
    found = find_outliers(Incumbent(instance))
    assert sense * target >= sense * found.bound >= sense * optimum_of(instance)
