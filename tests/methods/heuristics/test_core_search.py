"""The core search."""

from hypothesis import given

from gpu_subsetsum.methods.heuristics.core_search import _useful_copies, core_search
from gpu_subsetsum.methods.heuristics.greedy import offer_greedy
from tests.reference import EITHER, array, assert_valid, finished


@given(EITHER)
def test_search_and_its_bounds_stay_valid(incumbent):
    offer_greedy(incumbent)
    assert_valid(incumbent)
    finished(core_search, incumbent, work=0.01)


def test_copies_stop_past_the_target_or_at_their_cap():
    for scale in (1, 2**5000):
        items = array([scale, 14 * scale, 15 * scale, 50 * scale, 101 * scale])
        assert _useful_copies(items, 100 * scale, 7).tolist() == [7, 7, 7, 3, 1]
