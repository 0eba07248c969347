"""The way from a side's sum back to its subsets."""

import threading

import numpy as np
import pytest

from gpu_subsetsum.methods.meet_in_middle.by_cardinality import picks_of
from gpu_subsetsum.methods.meet_in_middle.sides import SortedSide
from gpu_subsetsum.model.context import Interrupted, SolveContext
from gpu_subsetsum.model.options import Options


def test_overlapping_lists_name_each_subset_once():
    side, _ = picks_of(np.arange(6), 4)(np.arange(6))
    subsets = SortedSide(side, SolveContext()).subsets(5)
    assert [subset.tolist() for subset in subsets] == [[0, 5], [1, 4], [2, 3]]


def test_skipping_ways_that_use_an_item_twice_heeds_the_limits():
    side, _ = picks_of(np.arange(6), 4)(1 << np.arange(6))
    context = SolveContext(Options(cancel=threading.Event()))
    sorted_side = SortedSide(side, context)
    context.options.cancel.set()
    with pytest.raises(Interrupted):
        list(sorted_side.subsets(64))
