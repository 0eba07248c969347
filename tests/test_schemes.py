"""Each stage of the smooth schemes against brute force."""

import math
import random
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gpu_subsetsum.backends import costs, rows
from gpu_subsetsum.backends.cpu import CpuBackend
from gpu_subsetsum.bundles import bundle_small, pair_equal, split_counts
from gpu_subsetsum.limits import Run
from gpu_subsetsum.schemes.bounded import plan_bounded
from gpu_subsetsum.schemes.sparse import Shape, plan_shape
from gpu_subsetsum.schemes.unbounded import plan_unbounded, recover_counts
from gpu_subsetsum.smooth.factor_trees import factor_tree
from gpu_subsetsum.smooth.rounding import factor_tuples, smooth_round
from gpu_subsetsum.sumset.plan import Plan, Rows
from gpu_subsetsum.sumset.trees import leaf, tree
from tests.reference import all_sums, array, item_lists, unbounded_sums

PERCENT = st.integers(1, 120)


def assert_approximates(root, items, sums, budget, cap, unbounded=False):
    """The set is within its error of the true sums, both ways, and the error within budget."""
    run = Run()
    computed = Rows(Plan(root), CpuBackend(run), run)
    cells = rows.members(root.read(computed))
    values, error = cells * root.unit, root.error
    assert error <= budget and values[-1] <= cap
    true = np.array(sorted(total for total in sums if total <= cap))
    assert (true - values[values.searchsorted(true, "right") - 1] <= error).all()
    for number, cell in enumerate(cells[:: 1 + len(cells) // 12].tolist() + cells[-2:].tolist()):
        computed.prefers_high = number % 2 == 1
        if unbounded:
            indices, counts = recover_counts(root, cell, computed)
        else:
            indices, counts = root.recover(cell, computed), 1
        assert len(set(indices.tolist())) == len(indices)
        assert 0 <= int((array(items)[indices] * counts).sum()) - cell * root.unit <= error


@given(
    items=item_lists(1, 12, 2000), size=st.integers(1, 12), cap=PERCENT, budget=st.integers(0, 9)
)
def test_sumset_trees(sumset_path, items, size, cap, budget):
    """Budget 0 is the exact tree, and a cap over 100 percent the plain one."""
    cap, budget = sum(items) * cap // 100, sum(items) * budget**2 // 200
    positions = np.array_split(np.arange(len(items)), -(-len(items) // size))
    leaves = [leaf(array(items)[own], own, 1, cap) for own in positions]
    assert_approximates(tree(leaves, budget, cap, costs.CPU), items, all_sums(items), budget, cap)


@pytest.mark.parametrize("seed", range(6))
def test_the_oracle_of_a_long_leaf(seed):
    rng = random.Random(seed)
    items = [rng.randint(900, 1000) * rng.choice([1, 7]) for _ in range(250)]
    cap = sum(items) // rng.choice([1, 9])
    reachable = 1
    for item in items:
        reachable |= reachable << item
    sums = [total for total, bit in enumerate(bin(reachable)[:1:-1]) if bit == "1"]
    assert_approximates(leaf(array(items), np.arange(250), 1, cap), items, sums, 0, cap)


@pytest.mark.parametrize("depth, least_factor", [(1, 2), (2, 2), (2, 16), (3, 4), (4, 3)])
def test_smooth_rounding_covers_with_few_values_of_rho(depth, least_factor):
    values = np.sort(np.random.default_rng(depth).integers(10**12, 2 * 10**12, 2000))
    losses, factors = values // 10**5, factor_tuples(least_factor, depth)
    groups, left = smooth_round(values, losses, factors, 20, CpuBackend(Run()))
    assert len(groups) <= 16 and len(left) <= 20
    assert sorted(np.concatenate([left, *(group.members for group in groups)])) == list(range(2000))
    for group in groups:
        for member, kind, last in zip(group.members, group.kinds, group.last, strict=True):
            own = group.factors[kind]
            assert len(own) == depth - 1 and all(least_factor <= h < 2 * least_factor for h in own)
            assert 0 <= values[member] - group.rho * math.prod(own) * last <= losses[member]
    # The gain: the last factor is smaller than a plain grid's cell, by about half the products.
    assert np.median(groups[0].last) < 1.6e5 / max(1, len(factors) / 2) * 1.1


@given(seed=st.integers(0, 999), depth=st.integers(1, 3), levels=st.integers(0, 2), cap=PERCENT)
def test_factor_trees(sumset_path, seed, depth, levels, cap):
    """With all levels exact and no budget this is the exact tree, else the approximate one."""
    values = np.sort(np.random.default_rng(seed).integers(5000, 10000, 11))
    group = smooth_round(values, values // 50, factor_tuples(2, depth), 0, CpuBackend(Run()))[0][0]
    rounded = np.zeros(11, np.int64)
    rounded[group.members] = group.rounded
    cap, budget = int(rounded.sum()) * cap // 100, 0 if levels == 2 else 400
    root = tree(
        factor_tree(group, np.arange(11), levels, 4, cap, costs.CPU), budget, cap, costs.CPU
    )
    assert_approximates(root, rounded.tolist(), all_sums(rounded.tolist()), budget, cap)


SHAPES = st.builds(
    Shape,
    st.sampled_from([1, 2, 64]),
    st.sampled_from([2, 3, 5]),
    st.integers(0, 2),
    st.sampled_from([2, 99]),
    st.sampled_from([4, 16]),
    st.sampled_from([4, 8, 12]),
)


@given(items=item_lists(1, 12), shape=SHAPES, cap=PERCENT, divisor=st.sampled_from([2, 30, 1000]))
def test_every_shape_keeps_its_budget(sumset_path, items, shape, cap, divisor):
    items, cap, run = sorted(items), sum(items) * cap // 100, Run()
    planned = plan_shape(array(items), cap // divisor, cap, shape, CpuBackend(run), run)
    assert_approximates(planned.root, items, all_sums(items), cap // divisor, cap)


@given(items=item_lists(0, 13), cap=PERCENT, divisor=st.sampled_from([1, 3, 30, 1000]))
def test_the_bounded_scheme(sumset_path, items, cap, divisor):
    cap, run = sum(items) * cap // 100, Run()
    planned = plan_bounded(array(items), cap // divisor, cap, CpuBackend(run), run)
    assert_approximates(planned.root, items, all_sums(items), cap // divisor, cap)


@pytest.mark.parametrize("budget", [0, 40, 600])
@pytest.mark.parametrize("share", [0.3, 1])
@pytest.mark.parametrize("giants", [[], [10**6, 1_300_000]])
def test_dense_groups_have_a_middle_and_two_ends(sumset_path, budget, share, giants):
    items = np.random.default_rng(budget).integers(700, 1300, 150).tolist() + giants
    cap, run = int(sum(items) * share), Run()
    planned = plan_bounded(array(items), budget, cap, CpuBackend(run), run)
    assert planned.counts["dense_items"] == 150
    reachable = 1
    for item in items:
        reachable |= reachable << item
    sums = [total for total, bit in enumerate(bin(reachable)[:1:-1]) if bit == "1"]
    assert_approximates(planned.root, items, sums, budget, cap)


@given(items=item_lists(1, 4), times=st.integers(100, 600), divisor=st.sampled_from([1, 9, 700]))
def test_the_unbounded_scheme(sumset_path, items, times, divisor):
    items = [max(item, max(items) // 9) for item in items]
    cap = max(items) * times // 100
    root = plan_unbounded(array(items), cap // divisor, cap).root
    assert_approximates(root, items, unbounded_sums(items, cap), cap // divisor, cap, True)


@given(item_lists(0, 11, 2000), st.integers(0, 300))
def test_bundling_loses_no_more_than_it_says(items, threshold):
    bundles, loss = bundle_small(array(items), threshold)
    kept = sorted(all_sums(bundles.values.tolist()))
    assert loss <= 2 * threshold
    assert all(any(0 <= total - near <= loss for near in kept) for total in all_sums(items))
    for number, value in enumerate(bundles.values):
        assert sum(items[index] for index in bundles.items_of(np.array([number]))) == value


@given(item_lists(0, 40, 40), PERCENT)
def test_pairing_keeps_the_sums_and_two_of_a_kind(items, cap):
    cap = sum(items) * cap // 100
    bundles = pair_equal(array(items), cap)
    values = bundles.values.tolist()
    assert values == sorted(values) and max(Counter(values).values(), default=0) <= 2
    assert {s for s in all_sums(values) if s <= cap} == {s for s in all_sums(items) if s <= cap}
    for number, value in enumerate(values):
        assert sum(items[index] for index in bundles.items_of(np.array([number]))) == value


@given(st.integers(0, 300))
def test_lots_make_every_count(count):
    lots = split_counts(array([1]), array([count]))
    assert all_sums(lots.values.tolist()) == set(range(count + 1))
    assert len(lots.values) == count.bit_length()
