"""Tiny instances that are solved together get what each would get alone."""

import json
import pickle

from hypothesis import given
from hypothesis import strategies as st

from gpu_subsetsum.batch import worker
from gpu_subsetsum.batch.plain import solve_plain
from gpu_subsetsum.batch.tasks import Task
from tests.reference import all_sums

SHARE = worker.Share(1, 1 << 30)
FREE_TO_DIFFER = ("indices", "counts", "rest", "rest_counts", "method", "stats")


def tasks_of(instances):
    return [Task(f"%s{at}", "here", pickle.dumps(own)) for at, own in enumerate(instances)]


@st.composite
def alike(draw):
    size, largest = draw(st.integers(2, 11)), draw(st.sampled_from([3, 1000, 2**40]))
    problem = draw(st.sampled_from(["subset_sum", "partition"]))
    rows = st.lists(st.lists(st.integers(1, largest), min_size=size, max_size=size), min_size=1)
    return [
        {"problem": problem, "items": row, "target": draw(st.integers(1, sum(row) - 1))}
        for row in draw(rows)
    ]


@given(alike())
def test_against_brute_force(instances):
    solved = dict(solve_plain(list(zip(tasks_of(instances), instances, strict=True)), dict))
    for at, case in enumerate(instances):
        answer, items = json.loads(solved[at].line), case["items"]
        aim = sum(items) // 2 if case["problem"] == "partition" else case["target"]
        best = max(total for total in all_sums(items) if total <= aim)
        assert (
            sum(items[k] for k in answer["indices"]) == answer["total"] == answer["bound"] == best
        )
        if case["problem"] == "partition":
            assert sorted(answer["indices"] + answer["rest"]) == list(range(len(items)))


def test_every_field_is_as_on_the_usual_path(monkeypatch):
    changes = [
        {},
        *({"eps": eps} for eps in (0, False, 0.5, 2, "0.1", [0])),
        *({"items": items} for items in ([3, True, 9], [3, 5.5, 9], [3, -5, 9], [], [2**70, 1, 2])),
        *({"target": target} for target in (None, 0, 99, "12", True, 7.5)),
        *({"format_version": version} for version in (1, 3, None)),
        *({"problem": name} for name in ("partition", "unbounded", "other")),
        {"optimum": 'a "%s"'},
        {"exact": True, "eps": 0.1},
        {"time_limit": -1},
        {"mode": "at_least"},
    ]
    instances = [{"items": [3, 5, 9], "target": 13} | change for change in changes]
    instances.append({"items": [3, 5, 9]})

    def lines():
        chunks = (
            worker.solve_chunk([task], {"target": "7"}, SHARE) for task in tasks_of(instances)
        )
        answers = (json.loads(chunk.results[0].line) for chunk in chunks)
        return [{k: k in FREE_TO_DIFFER or v for k, v in own.items()} for own in answers]

    together = lines()
    monkeypatch.setattr(worker, "solve_plain", lambda *_: ())
    assert together == lines()


def test_settings_that_are_equal_as_keys_stay_apart():
    instances = [{"items": [3, 5], "target": 4, "eps": eps} for eps in (0, False)]
    results = worker.solve_chunk(tasks_of(instances), {}, SHARE).results
    assert [result.status for result in results] == ["optimal", "error"]
