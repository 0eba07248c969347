"""Each stage of the paper, reached through the public calls, with its error against brute force."""

import json
import logging
from decimal import Decimal

import numpy as np
import pytest
from click.testing import CliRunner
from hypothesis import given
from hypothesis import strategies as st

import gpu_subsetsum as g
from gpu_subsetsum.cli import main
from gpu_subsetsum.methods.wu_chen.shapes import LEAF_ITEMS
from tests.methods.sumsets.approximation import sums_by_bitset
from tests.reference import all_sums, item_lists


def drawn(count, low, high, seed=0):
    return np.random.default_rng(seed).integers(low, high, count).tolist()


def assert_only_the_paper_ran(result):
    stats = result.stats
    assert result.method == "wu_chen" and stats["fft_cells"] > 0
    assert stats["interval_steps"] == stats["pair_sums"] == 0
    assert all(level["nodes"] > 0 and level["cells"] > 0 for level in stats["levels"])


def assert_errors_hold(sums, true_sums, eps):
    """The errors of the levels, added up, are all that any true sum lies above a value."""
    spent = sum(level["error"] for level in sums.stats["levels"])
    assert spent <= sums.error <= eps * sums.cap
    true = np.array(sorted(total for total in true_sums if total <= sums.cap))
    above = sums.values.searchsorted(true).clip(0, len(sums) - 1)
    apart = np.minimum(abs(sums.values[above] - true), abs(sums.values[above - 1] - true))
    assert apart.max() <= sums.error


STAGES = {
    "preprocessing": (drawn(900, 1, 9) + drawn(9, 10**5, 10**6), None, "909 items leaves"),
    "multiplicities": ([5003] * 40 + drawn(6, 10**4, 10**5), None, "of each value leave 1"),
    "size classes": ([v << k for k in range(9) for v in drawn(3, 300, 600, k)], None, "3 size c"),
    "smooth rounding": (drawn(18, 10**5, 2 * 10**5), None, "rho = "),
    "capped tree": (drawn(600, 10**4, 2 * 10**4), 45_000, "level 3"),
    "dense group": (drawn(300, 10**4, 2 * 10**4), None, "dense group"),
}


@pytest.mark.parametrize("smoothness", [None, 1, 3])
@pytest.mark.parametrize("stage", STAGES)
def test_each_stage_runs_and_keeps_its_error(caplog, stage, smoothness):
    items, cap, words = STAGES[stage]
    with caplog.at_level(logging.INFO, "gpu_subsetsum"):
        sums = g.subset_sums(items, eps=1e-3, cap=cap, method="wu_chen", smoothness=smoothness)
    assert (words in caplog.text) != (smoothness == 1 and stage == "smooth rounding")
    assert_only_the_paper_ran(sums)
    assert sums.stats["smoothness"] in ([smoothness] if smoothness else [2, 3, 4])
    assert (sums.stats["smooth_items"] > 0) == (smoothness != 1)
    assert_errors_hold(sums, sums_by_bitset(items), 1e-3)
    for value in sums[:: 1 + len(sums) // 20]:
        assert abs(sum(items[at] for at in sums.recover(value)) - value) <= sums.error


@given(items=item_lists(2, 11), smoothness=st.integers(1, 12), eps=st.sampled_from([1e-3, 0.1]))
def test_any_smoothness_keeps_the_guarantee(items, smoothness, eps):
    sums = g.subset_sums(items, eps=eps, method="wu_chen", smoothness=smoothness)
    assert sums.stats["smoothness"] == smoothness
    assert_errors_hold(sums, all_sums(items), eps)


def test_leaves_are_bounded_and_levels_halve():
    found = g.subset_sum(drawn(3000, 10**9, 2 * 10**9), 5 * 10**9, eps=1e-4, method="wu_chen")
    assert_only_the_paper_ran(found)
    nodes = [level["nodes"] for level in found.stats["levels"]]
    items = found.stats["smooth_items"] + found.stats["plain_items"]
    assert nodes[0] >= items / LEAF_ITEMS > 10 and sum(nodes[1:]) == nodes[0] - 1


@pytest.mark.parametrize("mode", ["at_most", "at_least"])
def test_it_runs_even_where_greedy_filling_would_do(mode):
    items = drawn(400, 1, 1000)
    for target in (sum(items) // 5, sum(items) * 4 // 5):
        assert_only_the_paper_ran(
            g.subset_sum(items, target, eps=0.01, mode=mode, method="wu_chen")
        )
    reusable = g.unbounded_subset_sum(
        [600, 901, 2003], 30_000, eps=1e-3, mode=mode, method="wu_chen"
    )
    assert_only_the_paper_ran(reusable)


def edge_case(excess):
    """Two items pass the target by so much, and the best valid subset is far below it."""
    return [6 * 10**9 + 1, 4 * 10**9 - 1 + excess, 3 * 10**9 + 7], 10**10


def test_the_grid_is_refined_at_the_edge_of_the_target(caplog):
    with caplog.at_level(logging.INFO, "gpu_subsetsum"):
        found = g.subset_sum(*edge_case(30_011), eps=1e-3, method="wu_chen")
    assert "refined" in caplog.text and found.total == 9 * 10**9 + 8
    assert_only_the_paper_ran(found)
    weak = g.subset_sum(*edge_case(30_011), eps=1e-3, method="wu_chen", overshoot=True)
    assert weak.total == 10**10 + 30_011


def test_another_method_is_named_if_it_must_decide():
    found = g.subset_sum(*edge_case(1), eps=1e-3, method="wu_chen")
    assert found.method != "wu_chen" and found.stats["fft_cells"] > 0
    assert (found.total, found.status) == (9 * 10**9 + 8, "optimal")


@pytest.mark.parametrize("eps", [0, 1e-9, 1e-30])
@pytest.mark.parametrize("bits", [50, 200])
def test_too_fine_an_eps_is_refused_with_one_that_fits(bits, eps):
    items = [(value << bits - 40) + value for value in drawn(30, 2**39, 2**40)]
    options = {"method": "wu_chen", "memory_limit": "64MiB"}
    for solve in (
        lambda eps: g.partition(items, eps=eps, **options),
        lambda eps: g.subset_sums(items, eps=eps, **options),
        lambda eps: g.unbounded_subset_sum(items, 5 * max(items), eps=eps, **options),
    ):
        with pytest.raises(g.LimitError) as refusal:
            solve(eps)
        assert refusal.value.eps <= 1e-3 and solve(refusal.value.eps).stats["fft_cells"] > 0


def test_others_decide_what_no_eps_would_bring_in_reach():
    wide = g.partition([10**30 + 3] * 3 + [10**30 + 7], eps=0.2, method="wu_chen")
    assert wide.total == 2 * 10**30 + 6
    items = drawn(10, 10**8, 10**9)
    near = g.subset_sum(items, sum(items[:4]) + 3, eps=1e-3, tolerance=5, method="wu_chen")
    assert near.hit and near.method != "wu_chen"
    assert g.matches(items, sum(items[:4]), method="wu_chen")[0].indices.tolist() == [0, 1, 2, 3]


@pytest.mark.parametrize("method", ["smooth", "wu_chen"])
def test_a_poor_first_answer_does_not_make_the_solve_exact(method):
    items = [997321518260, 941008327814]
    found = g.subset_sum(items, sum(items) - 1000, eps=0.9, max_items=2, method=method)
    assert found.total in items


def test_errors_count_in_the_callers_unit():
    items = drawn(12, 10**5, 2 * 10**5)

    def errors(factor):
        split = g.partition([item * factor for item in items], eps=1e-3, method="wu_chen")
        return [level["error"] for level in split.stats["levels"]]

    assert sum(errors(1)) > 0 and errors(70) == [70 * error for error in errors(1)]
    assert errors(Decimal("0.01")) == [error / 100 for error in errors(1)]


def test_the_command_tells_the_stages_in_order():
    arguments = ["partition", "-", "--method", "wu_chen", "--eps", "1e-4", "--verbose", "--json"]
    result = CliRunner().invoke(main, arguments, " ".join(map(str, drawn(20, 10**8, 10**9))))
    words = "preprocessing", "groups", "rho = ", "factors", "level 0", "on cpu", "error spent"
    places = [result.stderr.index(word) for word in words]
    assert places == sorted(places) and json.loads(result.stdout)["method"] == "wu_chen"


def test_a_batch_runs_it():
    instance = {"items": drawn(20, 10**8, 10**9), "problem": "partition", "eps": 1e-4}
    [answer] = g.solve_many([instance], method="wu_chen", smoothness=3, workers=1)
    assert (answer["method"], answer["stats"]["smoothness"]) == ("wu_chen", 3)
