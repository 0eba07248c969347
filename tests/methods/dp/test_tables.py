"""The bitset and the residues against brute force."""

from hypothesis import given
from hypothesis import strategies as st

from gpu_subsetsum.methods.dp.bitset import bitset
from gpu_subsetsum.methods.dp.residues import residues
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.model.instance import Incumbent, Instance, Sense
from gpu_subsetsum.model.steps import run_alone
from tests.reference import (
    array,
    finished,
    incumbents,
)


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


@given(st.booleans().flatmap(lambda unbounded: incumbents(unbounded, largest=2000)))
def test_bitset(incumbent):
    assert finished(bitset, incumbent).settled
