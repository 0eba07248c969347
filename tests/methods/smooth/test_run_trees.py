"""Children held as runs, and folds, against brute force."""

from functools import partial

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from gpu_subsetsum.methods.shared.folding import find_fold
from gpu_subsetsum.methods.smooth import run_trees
from gpu_subsetsum.model.instance import Incumbent, Instance
from tests.reference import SENSES, array, assert_valid, finished, incumbents, optimum_of


def with_budget(budget, incumbent, run):
    return run_trees.grow_bounded(incumbent, budget, run)


@pytest.mark.parametrize("relaxed_passes", [3, 0.01])
@given(incumbent=incumbents(largest=2**90))
def test_unrounded_children_always_settle(monkeypatch, relaxed_passes, incumbent):
    monkeypatch.setattr(run_trees.Tuning, "relaxed_passes", relaxed_passes)
    assert finished(partial(with_budget, 0), incumbent).settled


@given(incumbent=incumbents(max_size=14))
def test_rounded_children_keep_the_bound_true(incumbent):
    finished(partial(with_budget, incumbent.slack), incumbent)


@given(incumbent=incumbents(unbounded=True, largest=2**90))
def test_one_set_of_reusable_items_is_both_children(incumbent):
    assert finished(run_trees.grow_reusable, incumbent).settled


@given(
    parts=st.lists(st.tuples(st.integers(1, 7), st.integers(-9, 9)), min_size=5, max_size=11),
    share=st.integers(1, 99),
    nudge=st.integers(-30, 30),
    sense=SENSES,
    slack=st.integers(0, 40),
)
def test_a_fold_has_the_same_optimum(parts, share, nudge, sense, slack):
    values = array([1000 * steps + drift for steps, drift in parts])
    target = min(max(1, int(values.sum()) * share // 100_000 * 1000 + nudge), int(values.sum()))
    fold = find_fold(values, slack)
    assume(fold)
    incumbent = Incumbent(Instance(values, target, sense, slack))
    folded = fold.folded(incumbent)
    assert fold.unfolded(optimum_of(folded.instance), sense) == optimum_of(incumbent.instance)
    finished(partial(with_budget, 0), folded)
    incumbent.tighten(fold.unfolded(folded.bound, sense))
    incumbent.offer(folded.indices)
    assert_valid(incumbent)
    assert incumbent.settled
