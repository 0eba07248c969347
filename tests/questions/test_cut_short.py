"""Stop each kind of question at every step, and hold what it then claims against brute force."""

import itertools
import random
from contextlib import suppress

import pytest

import gpu_subsetsum as g
from gpu_subsetsum.drivers.matches import survey
from gpu_subsetsum.drivers.matches.search import MatchSearch
from gpu_subsetsum.model.options import METHODS
from gpu_subsetsum.planning import solver
from tests.questions.test_multiway import assert_divides, least_largest
from tests.reference import all_sums, selections

SEEDS = range(12)


class SetAfter:
    """An event that is found set from some look on."""

    def __init__(self, looks):
        self.looks = looks

    def is_set(self):
        self.looks -= 1
        return self.looks < 0


def stopped_at_every_step(call, may_raise=()):
    """Every result, the last of which was not stopped. Long runs are sampled ever more sparsely."""
    looks = 0
    while True:
        cancel = SetAfter(looks)
        with suppress(*may_raise):
            yield call(cancel=cancel), cancel.looks < 0
        if cancel.looks >= 0:
            return
        looks += 1 + looks // 60


def drawn(seed, size):
    rng = random.Random(seed)
    top = rng.choice([9, 300, 10**6, 2**70])
    signs = rng.choice([[1], [1], [1, 1, -1, 0]])
    counts = [rng.randint(0, 3) for _ in range(size // 2)] if seed % 3 == 2 else None
    items = [rng.randint(1, top) * rng.choice(signs) for _ in counts or range(size)]
    every = list(selections(items, counts))
    return rng, items, counts, every


@pytest.fixture(autouse=True)
def as_on_large_inputs(monkeypatch):
    monkeypatch.setattr(solver.Tuning, "unrivalled_work", 0)
    monkeypatch.setattr(g.model.options.Options, "is_plain", property(lambda _: False))


def assert_true_claims(found, every, items, target, asked):
    side = {"at_most": 1, "at_least": -1, "nearest": 0}[asked.get("mode", "at_most")]
    least, most = asked.get("min_items", 0), asked.get("max_items", 999)
    valid = {
        (abs(total - target), sum(taken))
        for taken, total in every
        if side * (target - total) >= 0 and least <= sum(taken) <= most
    }
    miss, size = abs(found.total - target), sum(found.counts.tolist())
    chosen = zip(found.indices.tolist(), found.counts.tolist(), strict=True)
    assert found.total == sum(items[at] * copies for at, copies in chosen)
    assert (miss, size) in valid and abs(found.bound - target) <= min(valid)[0]
    assert found.status != "optimal" or miss == min(valid)[0]
    if "prefer" in asked:
        sign = 1 if asked["prefer"] == "fewest" else -1
        best = min(sign * count for distance, count in valid if distance <= miss)
        assert sign * found.count_bound <= best
        assert found.status == "limit" or sign * size == best


QUESTIONS = [
    *({"method": method, "eps": 1e-3} for method in METHODS),
    {"mode": "nearest", "eps": 0},
    {"mode": "at_least", "min_items": 2, "max_items": 5, "eps": 0},
    {"prefer": "fewest"},
    {"prefer": "most", "mode": "nearest", "max_items": 6},
]


@pytest.mark.parametrize("asked", QUESTIONS, ids=lambda asked: "-".join(map(str, asked.values())))
@pytest.mark.parametrize("seed", SEEDS)
def test_best_totals(seed, asked):
    rng, items, counts, every = drawn(seed, 9)
    sized = [total for taken, total in every if 2 <= sum(taken) <= 5]
    target = max(rng.choice(sized) - rng.randint(0, 1), min(total for _, total in every))
    results = list(
        stopped_at_every_step(
            lambda cancel: g.subset_sum(items, target, counts=counts, cancel=cancel, **asked)
        )
    )
    for found, was_stopped in results:
        assert_true_claims(found, every, items, target, asked)
        assert was_stopped or found.status != "limit"
    assert not results[-1][1]


@pytest.mark.parametrize("asked", QUESTIONS, ids=lambda asked: "-".join(map(str, asked.values())))
@pytest.mark.parametrize("seed", SEEDS[:5])
def test_reusable_items(seed, asked):
    rng = random.Random(seed)
    items = [rng.randint(3000, 9000) for _ in range(3)]
    target, every = rng.randint(10_000, 14_000), list(selections(items, [8] * 3))
    for found, _ in stopped_at_every_step(
        lambda cancel: g.unbounded_subset_sum(items, target, cancel=cancel, **asked)
    ):
        assert_true_claims(found, every, items, target, asked)


@pytest.mark.parametrize(
    "limit", [{"time_limit": 0}, {"cancel": SetAfter(0)}], ids=["time", "cancel"]
)
def test_a_stop_before_the_first_step_gives_the_greedy_answer(limit):
    rng = random.Random(1)
    items = [2 * rng.getrandbits(45) for _ in range(40)]
    half = sum(items) // 2
    for asked in {"tolerance": 1}, {"prefer": "fewest"}, {"tolerance": 0, "mode": "nearest"}:
        found = g.subset_sum(items, half, **asked, **limit)
        assert found.status == "limit" and abs(found.total - half) < max(items)
    for asked in {"max_items": 30}, {"min_items": 2}:
        assert half - g.subset_sum(items, half, eps=0, **asked, **limit).total < max(items)
    split = g.multiway_partition(items, 2, eps=0, **limit)
    assert split.status == "limit" and split.bound == half < split.total < half + max(items)


@pytest.mark.parametrize("counted", [True, False])
@pytest.mark.parametrize("limit", [0, 3, 50])
@pytest.mark.parametrize("seed", SEEDS)
def test_matches(monkeypatch, seed, limit, counted):
    if not counted:
        monkeypatch.setattr(MatchSearch, "count", lambda *_: None)
        monkeypatch.setattr(survey.Tuning, "counted_by_listing", 4)
    rng, items, counts, every = drawn(seed, 7)
    target, tolerance = rng.choice(every)[1], max(map(abs, items)) // 12
    sizes = sorted(
        sum(taken) for taken, total in every if abs(total - target) <= tolerance and any(taken)
    )
    asked = {"tolerance": tolerance, "counts": counts, "limit": limit}
    for found, was_stopped in stopped_at_every_step(
        lambda cancel: g.matches(items, target, cancel=cancel, **asked)
    ):
        assert found.count == len(sizes) if found.count_is_exact else found.count <= len(sizes)
        if found.status == "complete":
            assert [sum(match.counts.tolist()) for match in found] == sizes[:limit]
        else:
            assert was_stopped


def test_a_join_that_is_stopped_gives_no_exact_count():
    items = [1, 1, 3, 0, 3, 1, 2, 2, 2, 2, 3, 2]
    sizes = sorted(sum(taken) for taken, total in selections(items, None) if total == 14)
    statuses = set()
    for found, _ in stopped_at_every_step(lambda cancel: g.matches(items, 14, cancel=cancel)):
        statuses.add(found.status)
        assert not found.count_is_exact or found.count == len(sizes)
        assert found.status == "limit" or [len(each.indices) for each in found] == sizes[:20]
    assert statuses == {"limit", "complete"}


@pytest.mark.parametrize(
    ("parts", "equal_sizes"), list(itertools.product([2, 3, 4], [False, True]))
)
@pytest.mark.parametrize("seed", SEEDS[:6])
def test_parts(seed, parts, equal_sizes):
    items = [abs(item) for item in drawn(3 * seed, 9)[1]]
    best, asked = least_largest(items, parts, equal_sizes), {"eps": 0, "equal_sizes": equal_sizes}
    for found, _ in stopped_at_every_step(
        lambda cancel: g.multiway_partition(items, parts, cancel=cancel, **asked)
    ):
        assert_divides(found, items, parts, 0, equal_sizes)
        assert found.bound <= best


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", SEEDS[:4])
def test_sums_are_whole_or_refused(seed, method):
    items = drawn(3 * seed, 8)[1]
    results = list(
        stopped_at_every_step(
            lambda cancel: g.subset_sums(items, eps=1e-3, method=method, cancel=cancel),
            may_raise=[g.LimitError],
        )
    )
    assert results
    for sums, _ in results:
        assert all(abs(sums.nearest(total) - total) <= sums.error for total in all_sums(items))
