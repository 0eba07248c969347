"""Each search, bound and exact method on its own, against brute force."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gpu_subsetsum.backends import interval_merge
from gpu_subsetsum.instance import Incumbent, Instance, Sense
from gpu_subsetsum.limits import Run
from gpu_subsetsum.race import run_alone
from gpu_subsetsum.search import halves, trail
from gpu_subsetsum.search.bitset import bitset
from gpu_subsetsum.search.certificate import search
from gpu_subsetsum.search.closure import closure
from gpu_subsetsum.search.differencing import solve_core
from gpu_subsetsum.search.greedy import fill, offer_greedy
from gpu_subsetsum.search.intervals import Intervals
from gpu_subsetsum.search.outliers import find_outliers
from gpu_subsetsum.search.residues import residues
from gpu_subsetsum.search.sweep import sweep
from gpu_subsetsum.search.weighing import candidate_weights, weigh
from tests.reference import all_sums, array, assert_valid, incumbents, item_lists, optimum_of

EITHER = st.booleans().flatmap(lambda unbounded: incumbents(unbounded, largest=2**90))


def finished(method, incumbent, seconds=float("inf")):
    run = Run()
    run_alone(method(incumbent, run), incumbent, run, seconds)
    assert_valid(incumbent)
    return incumbent


@pytest.mark.parametrize("store", [0, 1 << 20])
@given(incumbent=incumbents(largest=2**90, max_size=13))
def test_sweep(monkeypatch, store, incumbent):
    monkeypatch.setattr(trail, "STORE_BYTES", store)
    assert finished(sweep, incumbent).settled


@given(incumbents(unbounded=True, largest=2**90))
def test_closure_solves_the_unbounded_problem(incumbent):
    assert finished(closure, incumbent).settled


@given(incumbents(largest=2000))
def test_closure_bounds_the_bounded_problem(incumbent):
    finished(closure, incumbent)


def test_the_relaxation_proves_a_gap():
    incumbent = Incumbent(Instance(array([100, 101, 200, 203, 304]), 390))
    assert finished(closure, incumbent).bound == 304


@given(incumbents(unbounded=True, largest=2000))
def test_residues(incumbent):
    assert finished(residues, incumbent).settled


@given(st.booleans().flatmap(lambda unbounded: incumbents(unbounded, largest=2000)))
def test_bitset(incumbent):
    assert finished(bitset, incumbent).settled


@given(incumbent=incumbents(largest=2**90, max_size=14))
def test_halves_in_many_slices(monkeypatch, incumbent):
    monkeypatch.setattr(halves, "SLICE_SUMS", 4)
    monkeypatch.setattr(halves, "_DIRECT_ITEMS", 3)
    assert finished(halves.halves, incumbent).settled


@given(EITHER)
def test_search_and_its_bounds_stay_valid(incumbent):
    offer_greedy(incumbent)
    assert_valid(incumbent)
    finished(search, incumbent, seconds=0.01)


@given(item_lists(max_size=40, largest=2**90), st.integers(0, 100))
def test_filling_leaves_no_item_that_fits(items, percent):
    room = sum(items) * percent // 100
    taken = fill(array(items), room).tolist()
    left = room - sum(items[index] for index in taken)
    assert len(set(taken)) == len(taken) and left >= 0
    assert all(item > left for index, item in enumerate(items) if index not in taken)


@given(EITHER, st.data())
def test_any_weights_give_a_true_bound(incumbent, data):
    values, sense = incumbent.instance.values, incumbent.sense
    drawn = np.array([1] + [data.draw(st.integers(0, 9)) for _ in values[1:]])
    for weights in [drawn, *candidate_weights(values, 0)]:
        if weighing := weigh(incumbent, weights):
            assert sense * weighing.bound >= sense * optimum_of(incumbent.instance)


def test_weights_count_items_and_find_steps():
    def bounds(items, target):
        incumbent = Incumbent(Instance(array(items), target))
        return [weigh(incumbent, w).bound for w in candidate_weights(array(items), 0)]

    assert bounds([100, 101, 102, 103, 104], 299)[0] == 207
    prices = [dollars * 1000 + dollars % 3 for dollars in range(5, 60)]
    assert min(bounds(prices, 200_900)) < 200_100


@given(incumbents(max_size=14), st.integers(1, 8))
def test_differencing_gives_a_valid_subset(incumbent, free):
    goal = incumbent.instance
    if (subset := solve_core(goal, free, Run())) is not None:
        assert len(set(subset.tolist())) == len(subset)
        assert goal.sense * (goal.target - sum(goal.values[subset].tolist())) >= 0


def test_differencing_reaches_past_meet_in_the_middle():
    values = np.random.default_rng(0).integers(1, 2**44, 400)
    target = int(values.sum()) // 3
    assert values[solve_core(Instance(values, target), 26, Run())].sum() == target


@given(st.lists(st.integers(1, 30), min_size=18, max_size=18), item_lists(1, 2, 2000), st.data())
def test_outliers_give_a_true_bound(multiples, odd, data):
    items = data.draw(st.permutations([50 * multiple for multiple in multiples] + odd))
    target, sense = data.draw(st.integers(1, sum(items))), data.draw(st.sampled_from(list(Sense)))
    instance = Instance(array(items), target, sense)
    found = find_outliers(Incumbent(instance))
    assert sense * target >= sense * found.bound >= sense * optimum_of(instance)


@given(item_lists(1, 9, 2000), st.integers(0, 60))
def test_intervals_are_the_sums_joined_across_small_gaps(items, slack):
    sums = Intervals.of_zero(slack, sum(items))
    for item in items:
        sums = sums.plus(item, item, sum(items), Run())
    true = np.array(sorted(all_sums(items)))
    gaps = np.flatnonzero(np.diff(true) > slack + 1)
    assert sums.lows.tolist() == [0, *true[gaps + 1]]
    assert sums.highs.tolist() == [*true[gaps], true[-1]]


@given(points=st.sets(st.integers(0, 400), min_size=2), data=st.data())
def test_the_compiled_merge_equals_its_numpy_twin(monkeypatch, points, data):
    monkeypatch.setattr(interval_merge, "STEPS_PER_CALL", 3)
    ordered = np.array(sorted(points))[: len(points) // 2 * 2]
    ends, least = (ordered[::2].copy(), ordered[1::2].copy()), data.draw(st.integers(1, 300))
    arguments = ends, data.draw(st.integers(1, len(ends[0]))), (least, least + 2), 3
    compiled = interval_merge.merge_compiled(*arguments, Run())
    assert np.array_equal(compiled, interval_merge.merge_in_numpy(*arguments))
