"""Bounds from whole weights."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from gpu_subsetsum.methods.bounds.chvatal_gomory import candidate_weights, rounding_cut
from gpu_subsetsum.model.instance import Incumbent, Instance
from tests.reference import (
    EITHER,
    array,
    optimum_of,
)


@given(EITHER, st.data())
def test_any_weights_give_a_true_bound(incumbent, data):
    values, sense = incumbent.instance.values, incumbent.sense
    drawn = np.array([1] + [data.draw(st.integers(0, 9)) for _ in values[1:]])
    for weights in [drawn, *candidate_weights(values, 0)]:
        if cut := rounding_cut(incumbent, weights):
            assert sense * cut.bound >= sense * optimum_of(incumbent.instance)


def test_weights_count_items_and_find_steps():
    def bounds(items, target):
        incumbent = Incumbent(Instance(array(items), target))
        return [rounding_cut(incumbent, w).bound for w in candidate_weights(array(items), 0)]

    assert bounds([100, 101, 102, 103, 104], 299)[0] == 207
    prices = [dollars * 1000 + dollars % 3 for dollars in range(5, 60)]
    assert min(bounds(prices, 200_900)) < 200_100
