"""The residues against brute force."""

import pytest
from hypothesis import given

from gpu_subsetsum.methods.dp.residues import Tuning, residues
from gpu_subsetsum.model.context import OutOfReach, SolveContext
from gpu_subsetsum.model.instance import Incumbent, Instance, Sense
from gpu_subsetsum.model.options import Options
from tests.reference import array, finished, incumbents, run_alone


@given(incumbents(unbounded=True, largest=2000))
def test_residues(incumbent):
    assert finished(residues, incumbent).settled


@given(incumbents(largest=2000))
def test_residues_bound_items_that_do_not_repeat(incumbent):
    finished(residues, incumbent)


def test_residues_keep_wide_sums_in_words():
    items = [1009, 2**58 + 5, 2**59 + 77]
    for sense in Sense:
        target = 2**66 + 12345
        sums = [a * items[1] + b * items[2] for a in range(258) for b in range(130)]
        best = min(
            sense * (target - s) % 1009 if s <= target else s - target
            for s in sums
            if s <= target or sense < 0
        )
        incumbent, context = (
            Incumbent(Instance(array(items), target, sense, 0, True)),
            SolveContext(),
        )
        run_alone(residues(incumbent, context), incumbent, context)
        assert incumbent.total == incumbent.bound == target - sense * best


@pytest.mark.parametrize("sense", Sense)
def test_wide_items_in_blocks(monkeypatch, sense):
    monkeypatch.setattr(Tuning, "block", 2)
    items = [12, *((3 << 80) * k + 3 * k for k in range(1, 8))]
    target = (3 << 90) + 1  # The large sums are the multiples of 3.
    incumbent = Incumbent(Instance(array(items), target, sense, 0, True))
    list(residues(incumbent, SolveContext()))
    assert incumbent.total == incumbent.bound == target + (-1 if sense is Sense.AT_MOST else 2)


def test_the_table_counts_the_width_of_its_entries():
    incumbent = Incumbent(Instance(array([1009, 1 << 20_000]), 1 << 20_010, unbounded=True))
    with pytest.raises(OutOfReach, match="memory"):
        next(residues(incumbent, SolveContext(Options(memory_limit="1MB"))))
