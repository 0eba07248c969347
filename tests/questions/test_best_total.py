"""Each entry point against brute force, under each method."""

import math
import random

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from gpu_subsetsum import (
    InfeasibleError,
    LimitError,
    partition,
    subset_sum,
    unbounded_subset_sum,
)
from gpu_subsetsum.model.options import Options
from gpu_subsetsum.planning import solver, subsolvers, trees
from tests.reference import (
    TOLERANCES,
    all_sums,
    assert_contract,
    best_total,
    item_lists,
    targets_for,
    unbounded_sums,
)

ENDLESS_DRAFT = trees.Draft(None, None, math.inf)
MODES = st.sampled_from(["at_most", "at_least", "nearest"])


@pytest.fixture(params=["auto", "portfolio", "sweep", "smooth", "runs", "wu_chen"])
def method(request, monkeypatch):
    """Under "portfolio", auto gets no fast path, and so behaves as on large inputs."""
    if request.param == "runs":
        monkeypatch.setattr(trees, "_best_draft", lambda *_: (ENDLESS_DRAFT, None))
        return "smooth"
    if request.param != "portfolio":
        return request.param
    monkeypatch.setattr(Options, "is_plain", property(lambda _: False))
    monkeypatch.setattr(subsolvers, "exact_methods", lambda *_: [])
    monkeypatch.setattr(solver.Tuning, "polish_work", 0)
    return "auto"


def draw_eps(data, method, items):
    eps = data.draw(TOLERANCES)
    too_fine = (
        method in ("smooth", "wu_chen") and not eps and max(map(abs, items), default=0) > 2000
    )
    return 1e-4 if too_fine else eps


@given(data=st.data(), items=item_lists(largest=2**90), mode=MODES, overshoot=st.booleans())
def test_subset_sum(method, data, items, mode, overshoot):
    if data.draw(st.integers(0, 3)) == 0:
        items = [item * data.draw(st.sampled_from([1, 1, -1, 0])) for item in items]
    target, eps = data.draw(targets_for(items)), draw_eps(data, method, items)
    options = {"eps": eps, "mode": mode, "overshoot": overshoot and mode == "at_most"}
    if best_total(all_sums(items), target, mode) is None:
        with pytest.raises(InfeasibleError):
            subset_sum(items, target, method=method, **options)
    else:
        solution = subset_sum(items, target, method=method, **options)
        assert_contract(solution, items, target, all_sums(items), **options)


@given(data=st.data(), items=item_lists(largest=2**90))
def test_partition(method, data, items):
    if data.draw(st.integers(0, 3)) == 0:
        items = [item * data.draw(st.sampled_from([1, -1, 0])) for item in items]
    eps = draw_eps(data, method, items)
    split = partition(items, eps=eps, method=method)
    assert_contract(split, items, sum(items) // 2, all_sums(items), eps)
    assert sorted([*split.indices, *split.rest]) == list(range(len(items)))
    assert split.difference == sum(items[i] for i in split.rest) - split.total >= 0


@given(data=st.data(), items=item_lists(1, 4, 2**90), mode=MODES, overshoot=st.booleans())
def test_unbounded(method, data, items, mode, overshoot):
    items = [max(item, max(items) // 9) for item in items]
    target = max(items) * data.draw(st.integers(0, 500)) // 100
    eps = draw_eps(data, method, items)
    options = {"eps": eps, "mode": mode, "overshoot": overshoot and mode == "at_most"}
    solution = unbounded_subset_sum(items, target, method=method, **options)
    assert_contract(solution, items, target, unbounded_sums(items, target + max(items)), **options)


@given(data=st.data(), items=item_lists(1, 4), mode=MODES)
def test_counts_equal_repeated_items(method, data, items, mode):
    items = [item * data.draw(st.sampled_from([1, 1, -1])) for item in items]
    counts = [data.draw(st.integers(0, 7)) for _ in items]
    expanded = [item for item, count in zip(items, counts, strict=True) for _ in range(count)]
    target, eps = data.draw(targets_for(expanded)), draw_eps(data, method, items)
    assume(best_total(all_sums(expanded), target, mode) is not None)
    solution = subset_sum(items, target, counts=counts, eps=eps, mode=mode, method=method)
    assert_contract(solution, items, target, all_sums(expanded), eps, mode)
    assert (solution.counts <= np.array(counts)[solution.indices]).all()

    split = partition(items, counts=counts, eps=eps, method=method)
    assert_contract(split, items, sum(expanded) // 2, all_sums(expanded), eps)
    both = np.zeros(len(items), int)
    both[split.indices] += split.counts
    both[split.rest] += split.rest_counts
    assert both.tolist() == counts


EDGES = {
    "no items": ([], 5),
    "one item": ([7], 9),
    "all equal": ([6] * 9, 29),
    "all over the target": ([11, 12, 13], 10),
    "everything fits": ([1, 2, 3], 100),
    "target 0": ([4, 5], 0),
    "huge next to tiny": ([10**30, 1, 2, 10**30 + 7, 3 * 10**29], 10**30 + 9),
    "sums past int64": ([2**62, 2**62 + 1, 2**62 + 2, 2**62 + 5, 3], 2**63 + 6),
    "int64 items with a wide sum": ([2**60 + k * 10**16 for k in range(12)], 2**62 + 2**61),
}


@pytest.mark.parametrize("eps", [1e-3, 0.999])
@pytest.mark.parametrize("edge", EDGES)
def test_edge_cases(method, sumset_path, edge, eps):
    items, target = EDGES[edge]
    sums = all_sums(items)
    assert_contract(subset_sum(items, target, eps=eps, method=method), items, target, sums, eps)
    assert_contract(partition(items, eps=eps, method=method), items, sum(items) // 2, sums, eps)
    reusable = unbounded_subset_sum(items, target, eps=eps, method=method)
    optimum = target if 1 in items or 3 in items else max(unbounded_sums(items, target))
    assert (1 - eps) * reusable.bound <= reusable.total <= optimum <= reusable.bound <= target


@pytest.mark.parametrize("seed", range(40))
def test_larger_inputs_against_a_bitset(method, sumset_path, seed):
    rng = random.Random(seed)
    step, noise = rng.choice([(1, 0), (500, 3), (97, 0), (3000, 40)])
    items = [rng.randint(rng.choice([1, 20]), 40) * step + rng.randint(0, noise) for _ in range(90)]
    items += [rng.randint(1, 10**5) for _ in range(rng.choice([0, 2, 30]))]
    reachable = 1
    for item in items:
        reachable |= reachable << item
    sums = {total for total, bit in enumerate(bin(reachable)[:1:-1]) if bit == "1"}
    target = int(sum(items) * rng.choice([0.01, 0.1, 0.5, 0.97]))
    mode, eps = rng.choice(["at_most", "at_least"]), rng.choice([0, 1e-4, 1e-3, 1e-2])
    options = {"eps": eps, "mode": mode, "overshoot": mode == "at_most" and seed % 2 == 0}
    solution = subset_sum(items, target, method=method, smoothness=1 + seed % 4, **options)
    assert_contract(solution, items, target, sums, **options)


@pytest.mark.parametrize("seed", range(30))
def test_larger_unbounded_inputs_against_a_table(method, seed):
    rng = random.Random(seed)
    step, noise = rng.choice([(1, 0), (50, 1), (97, 0), (300, 9)])
    items = [rng.randint(20, 90) * step + rng.randint(0, noise) for _ in range(rng.choice([6, 40]))]
    target = rng.randint(100, 700) * step + rng.randint(0, step)
    reachable, mask = 1, (2 << target + max(items)) - 1
    for item in items:
        for _ in range(40):
            reachable |= reachable << item & mask
    sums = {total for total, bit in enumerate(bin(reachable)[:1:-1]) if bit == "1"}
    options = {"eps": rng.choice([0, 1e-4, 1e-3]), "mode": rng.choice(["at_most", "at_least"])}
    solution = unbounded_subset_sum(items, target, method=method, **options)
    assert_contract(solution, items, target, sums, **options)


@given(items=item_lists(max_size=14, largest=2**90), data=st.data())
def test_small_inputs_are_optimal_at_any_tolerance(items, data):
    target = max(0, data.draw(targets_for(items)))
    solution = subset_sum(items, target, eps=0.5)
    assert solution.status == "optimal"
    assert solution.total == best_total(all_sums(items), target, "at_most")


def test_the_frobenius_number_of_cuww1():
    items = [12223, 12224, 36674, 61119, 85569]
    assert unbounded_subset_sum(items, 89643481, eps=0).total == 89643480
    assert unbounded_subset_sum(items, 89643482, eps=0).total == 89643482


def test_billions_of_copies_are_not_expanded():
    solution = subset_sum([6, 10, 15], 20_000_000_003, counts=[10**9] * 3, eps=0)
    assert solution.total == 20_000_000_003
    assert solution.counts.max() <= 10**9
    assert unbounded_subset_sum([10**6 + 3, 10**6 + 33], 10**40 + 1, eps=0).total == 10**40 + 1


def test_the_same_input_gives_the_same_answer(method):
    items = np.random.default_rng(3).integers(1, 2**40, 200)
    first, second = (subset_sum(items, 2**43, eps=1e-5, method=method) for _ in range(2))
    assert first.indices.tolist() == second.indices.tolist()


@given(data=st.data(), items=st.lists(st.integers(-9, 12), min_size=1, max_size=3), mode=MODES)
def test_counts_far_above_the_items_stay_exact(data, items, mode):
    counts = [data.draw(st.integers(0, 120)) for _ in items]
    expanded = [item for item, count in zip(items, counts, strict=True) for _ in range(count)]
    sums = all_sums(expanded)
    target = data.draw(st.integers(min(sums), max(sums)))
    solution = subset_sum(items, target, counts=counts, eps=0, mode=mode)
    assert_contract(solution, items, target, sums, 0, mode)
    assert (solution.counts <= np.array(counts)[solution.indices]).all()


def test_counts_of_thousands_of_digits_are_solved_or_refused():
    counts, target = [10**3999] * 3, 7 * 10**3999 + 1
    assert subset_sum([6, 10, 15], target, counts=counts, eps=0).total == target
    wide = [3**4000 + k for k in (1, 8, 64)]
    with pytest.raises(LimitError, match="raise eps"):
        subset_sum(wide, 3**4000 * target, counts=counts, eps=0)
