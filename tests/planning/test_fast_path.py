"""The fast paths give what the full one gives."""

import pickle
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gpu_subsetsum import InputError, partition, subset_sum
from gpu_subsetsum.planning.fast_path.floats import Tuning
from gpu_subsetsum.questions import best_total
from tests.reference import item_lists

FREE = ("indices", "counts", "rest", "rest_counts", "method", "stats")
KINDS = {
    "integers": list,
    "array": np.array,
    "cents": lambda items: [Decimal(item).scaleb(-2) for item in items],
    "floats": lambda items: [item / 4 for item in items],
    "thirds": lambda items: [Fraction(item, 3) for item in items],
}


def settled_fields(solution):
    fields = pickle.loads(pickle.dumps(solution)).to_dict()
    assert {*fields["stats"]} >= {"seconds", "fft_cells", "pair_sums"}
    kinds = [type(getattr(solution, name)) for name in ("target", "total", "bound", "gap", "eps")]
    return kinds, {name: None if name in FREE else value for name, value in fields.items()}


@pytest.mark.parametrize("kind", KINDS)
@given(items=item_lists(1, 24, 2000), share=st.integers(1, 99))
def test_the_fields_are_those_of_the_full_path(kind, items, share):
    target = KINDS[kind]([sum(items) * share // 100])[0]
    items, once = KINDS[kind](items), [1] * len(items)  # Counts rule out the fast path.
    for solve, arguments in ((subset_sum, (items, target)), (partition, (items,))):
        short, full = solve(*arguments, eps=0), solve(*arguments, eps=0, counts=once)
        assert settled_fields(short) == settled_fields(full)


@pytest.mark.parametrize("items", [[3, True, 4], [3, "5"], [2, None]])
def test_bad_items_are_still_named(items):
    with pytest.raises(InputError, match=r"items\[1\]"):
        subset_sum(items, 4)


def test_answers_share_no_arrays():
    first, second = (subset_sum([3, 5, 9], 12) for _ in range(2))
    first.counts[0], first.stats["groups"] = 7, 7
    assert (second.counts.tolist(), second.stats["groups"]) == ([1, 1], 0)


@pytest.mark.parametrize("kind", [np.asarray, np.ndarray.tolist])
@pytest.mark.parametrize("shift", [0, 0.2])
def test_very_many_floats_are_summed_as_they_print(monkeypatch, kind, shift):
    floats = np.random.default_rng(1).lognormal(0, 2, Tuning.least_floats) - shift
    exact = [Fraction(repr(number)) for number in floats.tolist()]
    monkeypatch.setattr(best_total, "Problem", None)
    solution, split = subset_sum(kind(floats), 5000.25), partition(kind(floats))
    for own, target in ((solution, Fraction("5000.25")), (split, sum(exact) / 2)):
        assert Fraction(own.total) == sum(exact[at] for at in own.indices)
        assert target * (1 - Fraction(1, 10**6)) <= own.total <= own.bound <= target
        assert Fraction(own.gap) == Fraction(own.bound) - Fraction(own.total)
    assert solution.bound == Decimal("5000.25") and sum(exact) / 2 - Fraction(split.bound) < 1e-15
    assert Fraction(split.difference) == sum(exact[at] for at in split.rest) - Fraction(split.total)
