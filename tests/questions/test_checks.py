"""For each clause of each final check, a faulty answer is injected and must be withheld."""

from dataclasses import replace

import numpy as np
import pytest

import gpu_subsetsum as g
from gpu_subsetsum.drivers import closest
from gpu_subsetsum.drivers.best import Closest
from gpu_subsetsum.drivers.matches.survey import Survey
from gpu_subsetsum.drivers.parts.dealing import Dealt
from gpu_subsetsum.methods.heuristics.quick import Found
from gpu_subsetsum.model.instance import Answer
from gpu_subsetsum.model.options import Options
from gpu_subsetsum.model.steps import CutShort, Finished
from gpu_subsetsum.planning.fast_path import integers
from gpu_subsetsum.questions import all_matches, all_sums, best_total, multiway, results

ITEMS = [5, 4, 7]


def array(numbers):
    return None if numbers is None else np.array(numbers, np.int64)


def inject(monkeypatch, indices, counts, total, bound, count_bound=None, outcome=None):
    answer = Answer(array(indices), array(counts), total, bound, "search")
    wrong = Closest(answer, outcome or Finished(None), count_bound)
    monkeypatch.setattr(best_total, "_closest", lambda *_: wrong)
    monkeypatch.setattr(closest, "closest_under_constraints", lambda *_: wrong)


@pytest.mark.parametrize(
    ("answer", "asked", "message"),
    [
        (([0, 0], None, 10, 10), {}, "positions"),
        (([-1], None, 7, 7), {}, "positions"),
        (([3], None, 7, 7), {}, "positions"),
        (([1, 0], None, 9, 9), {}, "positions"),
        (([0, 1], [1], 9, 9), {}, "no count"),
        (([0, 1], [1, 0], 5, 5), {}, "no count"),
        (([0], [2], 10, 10), {}, "more often"),
        (([0, 1], None, 9, 9), {"counts": [0, 1, 1]}, "more often"),
        (([0], None, 6, 6), {}, "not the sum"),
        (([0, 2], None, 12, 10), {}, "wrong side"),
        (([0, 2], None, 12, 10), {"overshoot": True, "eps": 0.1}, "wrong side"),
        (([1, 2], None, 11, 11), {"overshoot": True, "eps": 0.1}, "wrong side"),
        (([0, 1], None, 9, 8), {}, "wrong side"),
        (([0, 1], None, 9, 11), {"eps": 0.5}, "wrong side"),
        (([0, 1], None, 9, 9), {"mode": "at_least"}, "wrong side"),
        (([1, 2], None, 11, 12), {"mode": "at_least"}, "wrong side"),
        (([0, 1], None, 9, 7), {"mode": "nearest"}, "wrong side"),
        (([0], None, 5, 9), {}, "not close"),
        (([0, 2], None, 12, 11), {"mode": "at_least"}, "not close"),
        (([0, 2], None, 12, 9), {"mode": "nearest"}, "not close"),
        (([2], None, 7, 9), {"tolerance": 1, "eps": 0.5}, "not close"),
        (([0, 1], None, 9, 9), {"max_items": 1}, "outside its limits"),
        (([2], None, 7, 7), {"min_items": 2}, "outside its limits"),
        (([0, 1], None, 9, 9, 3), {"prefer": "fewest"}, "wrong side of its bound"),
        (([0, 1], None, 9, 9, 1), {"prefer": "most"}, "wrong side of its bound"),
        (([0, 1], None, 9, 9, 1), {"prefer": "fewest"}, "not close"),
    ],
)
def test_a_best_total(monkeypatch, answer, asked, message):
    inject(monkeypatch, *answer)
    with pytest.raises(g.ContractError, match=message):
        g.subset_sum(ITEMS, 10, method="sweep", **asked)


def test_only_work_that_was_cut_short_may_fall_short(monkeypatch):
    inject(monkeypatch, [0], None, 5, 9, outcome=CutShort())
    assert g.subset_sum(ITEMS, 10, method="sweep").status == "limit"


@pytest.mark.parametrize("kind", [list, np.array])
@pytest.mark.parametrize(
    ("indices", "bound", "message"),
    [
        ([0, 0], 10, "positions"),
        ([-1], 7, "positions"),
        ([3], 7, "positions"),
        ([0, 2], 12, "wrong side"),
        ([0, 1], 8, "wrong side"),
        ([0], 9, "not close"),
    ],
)
def test_the_fast_path(monkeypatch, kind, indices, bound, message):
    wrong = Found(kind(indices), bound, "bitset", "bitset_words", 0)
    monkeypatch.setattr(integers, "among_few", lambda *_: wrong)
    with pytest.raises(g.ContractError, match=message):
        g.subset_sum(ITEMS, 10)


@pytest.mark.parametrize(
    ("total", "mask", "message"),
    [(9, 0b1011, "positions"), (10, 0b11, "not the sum"), (12, 0b101, "side")],
)
def test_a_table_of_tiny_instances(monkeypatch, total, mask, message):
    monkeypatch.setattr(integers, "of_rows", lambda *_: (array([9, total]), array([0b11, mask])))
    with pytest.raises(g.ContractError, match=message):
        results.solve_rows("subset_sum", [ITEMS, ITEMS], [10, 10], Options())


ONE, TWO = ((2, 1),), ((0, 1), (1, 1))


@pytest.mark.parametrize(
    ("wrong", "message"),
    [
        (([((1, 1), (1, 1))], 1, True, True), "positions"),
        (([((1, 2),)], 1, True, True), "more often"),
        (([((0, 1),)], 1, True, True), "misses the target"),
        (([((0, 1), (1, 1), (3, 1))], 1, True, True), "outside its limits"),
        (([TWO, ONE], 2, True, True), "order"),
        (([ONE, ONE], 2, True, True), "twice"),
        (([ONE, TWO], 1, True, False), "more matches"),
        (([ONE], 2, True, True), "called complete"),
        (([ONE], 1, False, True), "called complete"),
    ],
)
def test_matches(monkeypatch, wrong, message):
    monkeypatch.setattr(all_matches, "survey", lambda *_: Survey(*wrong))
    with pytest.raises(g.ContractError, match=message):
        g.matches([*ITEMS, 0], 8, tolerance=1, max_items=2)


@pytest.mark.parametrize("counts", [None, [1, 1, 1]])
@pytest.mark.parametrize(
    ("groups", "bound", "message"),
    [
        ([[0], [1, 2]], 3, "more or fewer parts"),
        ([[0], [1], [-1]], 3, "positions"),
        ([[0], [1], [1]], 3, "exactly once"),
        ([[0], [1], [1, 2]], 3, "exactly once"),
        ([[0, 1, 2], [], []], 3, "equal size"),
        ([[0], [1], [2]], 4, "wrong side"),
    ],
)
def test_parts(monkeypatch, counts, groups, bound, message):
    wrong = Dealt([(array(group), None) for group in groups], bound, "cover")
    monkeypatch.setattr(multiway, "deal", lambda *_: wrong)
    with pytest.raises(g.ContractError, match=message):
        g.multiway_partition([1, 2, 3], 3, counts=counts, equal_sizes=True)


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ({"error": 1}, "more than eps allows"),
        ({"values": array([])}, "missing"),
        ({"values": array([-1, 0, 2, 3, 5])}, "outside their range"),
        ({"values": array([0, 2, 3, 5, 6])}, "outside their range"),
        ({"values": array([0, 3, 2, 5])}, "do not ascend"),
        ({"values": array([0, 2, 5])}, "no value within"),
        ({"values": array([0, 2, 3])}, "no value within"),
        ({"recover": lambda _: array([0, 0])}, "positions"),
        ({"recover": lambda _: array([-1])}, "positions"),
        ({"recover": lambda _: array([0])}, "recovered sum"),
    ],
)
def test_sums(monkeypatch, fault, message):
    sound = all_sums.finished_list
    monkeypatch.setattr(all_sums, "finished_list", lambda *given: replace(sound(*given), **fault))
    with pytest.raises(g.ContractError, match=message):
        g.subset_sums([2, 3], eps=0).recover(3)
