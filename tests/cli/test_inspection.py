"""`verify` and `info`."""

import json
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gpu_subsetsum.verification import plain_sums
from tests.cli.command import run
from tests.reference import multisets, selections, targets_for

SAVED = Path(__file__).parents[1] / "saved"


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
@pytest.mark.parametrize(
    "command",
    [
        "solve -t 15",
        "solve -t 0",
        "unbounded -t 30",
        "partition",
        "solve -t 12 --mode nearest --tolerance 3 --prefer fewest --max-items 2",
        "unbounded -t 30 --prefer most --mode at_least",
        "matches -t 11 --tolerance 4",
    ],
)
def test_a_saved_answer_verifies(command, suffix):
    run(f"{command} items.csv --output answer.{suffix}")
    assert run(f"verify items.csv answer.{suffix}").stdout.startswith("Valid")


@pytest.mark.parametrize(
    "change, fault",
    [
        ({"total": "11.22"}, "add up to 11.21"),
        ({"indices": [0, 0]}, "listed twice"),
        ({"indices": [0, -1]}, "not among 3 items"),
        ({"counts": [2, 1]}, "more often"),
        ({"target": 11}, "over the target"),
        ({"bound": "11.50"}, "called optimal"),
        ({"problem": "partition", "rest": []}, "exactly once"),
        ({"bound": "11.50", "gap": "0.29", "status": "within_eps"}, "not within its eps"),
        ({"bound": "11.00", "status": "within_eps"}, "wrong side"),
        ({"gap": "0.01"}, "gap must be 0.00"),
        ({"status": "fine"}, "status is 'fine'"),
        ({"mode": "roughly"}, "mode is 'roughly'"),
        ({"target": None}, "target is missing"),
        ({"indices": [1], "counts": [1], "total": "10.03", "bound": "10.03"}, "bound is wrong"),
        ({"max_items": 1}, "at most 1"),
        ({"prefer": "fewest", "count_bound": 2, "tolerance": 3}, "bound is wrong"),
        ({"prefer": "fewest", "count_bound": 1}, "not at its bound"),
    ],
)
def test_a_changed_answer_does_not(change, fault):
    saved = json.loads(run("solve items.csv -t 12 --json").stdout)
    Path("answer.json").write_text(json.dumps(saved | change))
    assert fault in run("verify items.csv answer.json", code=1).stdout


@pytest.mark.parametrize("name", ["answer-1.json", "answer-1.csv"])
def test_files_saved_in_each_format_version_still_open(name):
    assert "add up to 11.21" in run(f"verify {SAVED}/instance-1.json {SAVED}/{name}").stdout


def test_info_checks_the_backends():
    output = run("info --check").stdout
    assert "CUDA" in output and "cpu  convolution       ok" in output and "FAILED" not in output


@pytest.mark.parametrize("suffix", ["json", "csv"])
@pytest.mark.parametrize(
    "old, new, fault",
    [("7.10", "7.11", "7.10 in the instance"), ("rent", "tent", "labelled 'rent'")],
)
def test_a_changed_row_does_not_verify(suffix, old, new, fault):
    run(f"solve items.csv -t 12 -o answer.{suffix}")
    assert "bound was rechecked" in run(f"verify items.csv answer.{suffix}").stdout
    Path(f"answer.{suffix}").write_text(Path(f"answer.{suffix}").read_text().replace(old, new))
    assert fault in run(f"verify items.csv answer.{suffix}", code=1).stdout


@pytest.mark.parametrize("flag", ["--target 13", "--max-items 2", "--prefer most"])
def test_an_answer_to_another_question_does_not_verify(flag):
    run("solve items.csv -t 12 -o answer.json")
    assert "answers another" in run(f"verify items.csv answer.json {flag}", code=1).stdout


def test_a_bound_that_is_too_hard_to_recheck_is_said_so():
    Path("hard.json").write_text(run("generate lattice --n 300").stdout)
    run("solve hard.json -o answer.json")
    assert "not rechecked" in run("verify hard.json answer.json").stdout


@pytest.mark.parametrize("way", ["_MOST_BITS", "_MOST_SUMS"])
@given(multiset=multisets(2000), data=st.data())
def test_the_plain_recheck_against_brute_force(monkeypatch, way, multiset, data):
    monkeypatch.setattr(plain_sums, way, -1)
    items, counts = multiset
    low, fewest = data.draw(targets_for(items)), data.draw(st.integers(0, 3))
    high, most = low + data.draw(st.integers(0, 9)), data.draw(st.none() | st.integers(0, 6))
    exists = any(
        low <= total <= high and fewest <= sum(taken) <= (99 if most is None else most)
        for taken, total in selections(items, counts)
    )
    pairs = list(zip(items, counts or [1] * len(items), strict=True))
    assert plain_sums.any_total(pairs, low, high, fewest, most) is exists


def test_show_prints_the_reading_and_solving_says_it_in_a_line():
    shown = run("show items.csv").stdout
    assert shown.startswith("Read 3 amounts from column 'Amount', sum 21.24.\n") and "rent" in shown
    assert run("solve items.csv -t 1").stderr == shown.splitlines(keepends=True)[0]
    assert "5 more" in run("show -", "1\n" * 25).stdout
