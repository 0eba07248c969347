"""`verify` and `info`."""

import json
from pathlib import Path

import pytest

from tests.cli.command import run

SAVED = Path(__file__).parents[1] / "saved"


@pytest.mark.parametrize("suffix", ["json", "csv"])
@pytest.mark.parametrize("command", ["solve -t 15", "solve -t 0", "unbounded -t 30", "partition"])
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
