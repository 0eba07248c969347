"""The commands that solve one file."""

import csv
import json
import random
from pathlib import Path

import openpyxl
import pytest

from tests.cli.command import run


def test_json_is_one_object_with_the_solutions_fields():
    result = run("solve - --target 12 --json --verbose", "3 5 9")
    saved = json.loads(result.stdout)
    assert {"indices", "counts", "total", "bound", "gap", "status", "method", "stats"} < set(saved)
    assert (saved["indices"], saved["total"], saved["backend"]) == ([0, 2], 12, "cpu")
    assert result.stderr


@pytest.mark.parametrize(
    "command, text, words",
    [
        ("solve - -t 8", "3 5 9", "Target hit exactly: total 8."),
        (
            "solve - -t 7",
            "3 5 9",
            "proved impossible.\nThe best possible total is 5, which is 2 under",
        ),
        ("solve - -t 6.5 --mode at-least", "3 5 9", "total is 8, which is 1.5 over"),
        ("solve - -t 99 --eps 0.5 --method smooth", "20 30 41 47 53 60", "Target 99 approached"),
        ("solve - -t 8", "3 5 9", "This is the only match."),
        ("solve - -t 8", "3 5 8 3", "There are 2 other matches; `gpu-subsetsum matches`"),
        ("solve - -t 2500000", " ".join(map(str, range(1, 3000))), "There are at least"),
        ("solve - -t 5", "1\n" * 30_000, "other matches was not checked"),
        ("solve - -t 8 --prefer fewest", "3 5 8 3", "1 item, which is proved the fewest"),
        ("solve - -t 9 --tolerance 1,5", "3\n5.0\n20", "hit within the tolerance: total 8.0"),
        ("solve - -t 8 --max-items 1", "3 5 9", "Hitting 8 with at most 1 item is proved"),
        ("solve - -t 0", "7 -3 9 -4", "Chosen: 3 of 4"),
        ("solve - -t 8:00", "4:12\n3:48\n5:30", "total 8:00"),
        ("solve - -t 2G", "1.5G\n300M\n700M", "1.79G (1925185536 bytes)"),
        ("matches - -t 8", "3 5 8 3", "3 selections match 8.\n\nMatch 1: 1 item, total 8"),
        ("matches - -t 7", "3 5 8", "Nothing matches 7: that is proved"),
        ("sums - --exact -t 4", "2 3", "The target 4 cannot be reached"),
        ("sums - --eps 0.5 -t 31", "10 11 20 43", "The target 31 can be reached"),
        ("sums - --eps 0.5 -t 32", "10 11 20 43", "The target 32 cannot be reached"),
        ("unbounded - -t 43", "6 9 20", "Hitting 43 is proved impossible"),
        ("partition -", "1 2 3", "Even split: 3 on each side"),
        ("partition -", "1 1 100.5", "2.0 against 100.5, a difference of 98.5"),
        ("solve - -t 50", "1\n" * 50, "... and 30 more"),
        ("solve -", '{"items": [2, 3], "target": 4, "mode": "at_least"}', "total is 5"),
        ("solve - -t 7e9 --count-column n", "size,n\n3,2000000000\n5,1000000000\n", "hit exactly"),
        ("sums - --exact -t 4", "2 3", "4 sums up to 5, all exact:\n  0, 2, 3, 5\nNext to 4: 3, 5"),
    ],
)
def test_the_answer_is_said_in_words(command, text, words):
    assert words in run(command, text).stdout


def test_rows_show_their_line_and_a_label_that_does_nothing():
    output = run("solve items.csv -t 11.21 -o answer.csv").stdout
    assert "   2    7.10  rent" in output and "\\x1b[31mred" in output and "\x1b" not in output
    run("partition items.csv -o sides.csv")
    rows = list(csv.DictReader(Path("sides.csv").read_text().splitlines()))
    assert [(row["label"], row["line"], row["side"]) for row in rows[:2]] == [
        ("'=1+1", "3", "1"),
        ("rent", "2", "2"),
    ]


@pytest.mark.parametrize("text", ["7.10 10.03 4.11", "5", "0", "1e400 3e400", "-4 9 1000"])
def test_sums_are_written_and_drawn(text):
    run("sums - --target 6 --plot sums.png --output sums.csv", text)
    assert Path("sums.png").read_bytes().startswith(b"\x89PNG")
    assert Path("sums.csv").read_text().startswith("value,error,format_version\n")


def test_a_near_miss_is_followed_up_or_said_to_be_open():
    rng = random.Random(0)
    items = [rng.randint(-(10**9), 10**9) for _ in range(38)]
    assert (
        "hit exactly"
        in run(f"solve - --target={sum(items[::2])}", " ".join(map(str, items))).stdout
    )
    items = [rng.getrandbits(200) for _ in range(200)]
    said = run(f"solve - -t {sum(items[::2])}", " ".join(map(str, items))).stdout
    assert "An exact match may exist; --exact decides it." in said


def test_a_workbook_holds_labels_as_text():
    run("matches items.csv -t 14.14 -o found.xlsx")
    header, *rows = openpyxl.load_workbook("found.xlsx").active.iter_rows()
    cells = [dict(zip((cell.value for cell in header), row, strict=True)) for row in rows]
    assert [(row["label"].value, row["label"].data_type) for row in cells] == [
        ("=1+1", "s"),
        ("_x001B_[31mred", "s"),
    ]
    assert [(row["match"].value, row["amount"].value) for row in cells] == [(1, 10.03), (1, 4.11)]
