"""The command for several parts, and `verify` on its answers."""

import json
import shutil
from pathlib import Path

import pytest

from tests.cli.command import run


@pytest.fixture(autouse=True)
def jobs(in_a_folder):
    seconds = [50, 50, 40, 30, 30, 11, 9]
    rows = "".join(f"job-{name},{own}\n" for name, own in zip("abcdefg", seconds, strict=True))
    Path("jobs.csv").write_text(f"Name,Seconds\n{rows}")


def test_each_part_is_printed_with_its_labels_and_total():
    shown = run("partition jobs.csv --parts 3").stdout
    assert shown.startswith("3 parts: the largest is 80, which is proved the best possible.")
    assert shown.count("\nPart ") == 3 and all(f"job-{name}" in shown for name in "abcdefg")


def test_equal_sizes_alone_makes_two_teams():
    saved = json.loads(run("partition - --equal-sizes --json", "9 1 1 1 1 1").stdout)
    assert (len(saved["indices"]), len(saved["rest"]), saved["difference"]) == (3, 3, 8)


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
@pytest.mark.parametrize(
    "flags", ["--parts 1", "--parts 2", "--parts 3 --equal-sizes", "--parts 9"]
)
def test_saved_parts_are_verified(flags, suffix):
    run(f"partition jobs.csv {flags} -o parts.{suffix}")
    assert "was rechecked" in run(f"verify jobs.csv parts.{suffix} {flags}").stdout
    assert (
        "no split into 5 parts" in run(f"verify jobs.csv parts.{suffix} --parts 5", code=1).stdout
    )


ALL_IN_ONE = {
    "groups": [list(range(7)), [], []],
    "counts": None,
    "totals": [220, 0, 0],
    "rows": None,
}


@pytest.mark.parametrize(
    ("edit", "fault"),
    [
        ({"total": 79}, "the largest part is 80"),
        ({"totals": [80, 80, 60]}, "its totals"),
        ({"bound": 81}, "wrong side"),
        ({"bound": 70, "gap": 10}, "called optimal"),
        ({"bound": 70, "gap": 10, "status": "within_eps"}, "not within its eps"),
        ({"gap": 1}, "its gap"),
        ({"parts": 4}, "number of parts"),
        ({"groups": [[0], [1], [2]], "counts": None}, "exactly once"),
        (ALL_IN_ONE | {"total": 220, "bound": 220}, "another split is better"),
        (ALL_IN_ONE | {"total": 220, "equal_sizes": True}, "not of equal size"),
    ],
    ids=lambda own: own if isinstance(own, str) else "",
)
def test_edits_are_caught(edit, fault):
    run("partition jobs.csv --parts 3 -o parts.json")
    Path("parts.json").write_text(json.dumps(json.loads(Path("parts.json").read_text()) | edit))
    assert fault in run("verify jobs.csv parts.json", code=1).stdout


@pytest.mark.parametrize("flags", ["--parts 3", "--equal-sizes", "--parts 20"])
def test_the_plot(flags):
    run(f"partition jobs.csv {flags} --plot parts.svg")
    assert "in no split is the largest part smaller" in Path("parts.svg").read_text()


def test_refusals_name_the_line_or_the_flag():
    assert "line 2" in run("partition - --parts 3", "1\n-2\n3\n", code=2).stderr
    assert "--parts must be" in run("partition jobs.csv --parts 0", code=2).stderr


def test_a_version_2_instance_keeps_its_later_fields():
    shutil.copy(Path(__file__).parents[1] / "saved/instance-2.json", "saved.json")
    saved = json.loads(run("solve saved.json --json").stdout)
    assert (saved["total"], saved["prefer"], saved["count_bound"]) == ("11.21", "fewest", 2)
