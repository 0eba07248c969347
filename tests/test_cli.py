import csv
import json
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

from gpu_subsetsum import Progress
from gpu_subsetsum.cli import main
from gpu_subsetsum.cli.terminal import progress_bar

SAVED = Path(__file__).parent / "saved"


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("items.csv").write_text("Name,Amount\nrent,7.10\n=1+1,10.03\n\x1b[31mred,4.11\n")


def run(command, text=None, code=0):
    result = CliRunner().invoke(main, command.split(), text, catch_exceptions=False)
    assert result.exit_code == code, result.output
    return result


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


@pytest.mark.parametrize(
    "command, message",
    [
        ("solve missing.txt -t 1", "cannot read missing.txt"),
        ("solve items.csv", "no target"),
        ("solve items.csv -t ten", "--target: 'ten' is not a number"),
        ("solve items.csv -t 1 --eps 2", "eps must be"),
        ("solve items.csv -t 1 --eps 0.1 --exact", "one or the other"),
        ("solve items.csv -t 99 --mode at_least", "greatest possible is 21.24"),
        ("solve items.csv -t 1 -o items.csv", "is the input"),
        ("solve items.csv -t 1 -o answer.txt", ".csv or .json"),
        ("unbounded - -t 5", "line 2: items[1] is -1"),
        ("verify items.csv items.csv", "invalid JSON"),
        ("generate nothing", "choose uniform"),
    ],
)
def test_bad_input_gets_one_message_and_code_2(command, message):
    result = run(command, "4\n-1\n", code=2)
    assert message in result.stderr and not result.stdout


def test_limits_give_code_3():
    instance = run("generate split --n 50 --bits 58 --eps 0").stdout
    stopped = run("partition - --time-limit 0 --json", instance, code=3)
    assert json.loads(stopped.stdout)["status"] == "limit"
    refused = run("partition - --method smooth --eps 1e-9 --memory-limit 9MiB", instance, code=3)
    assert "would fit" in refused.stderr


@pytest.mark.parametrize("text", ["7.10 10.03 4.11", "5", "0", "1e400 3e400", "-4 9 1000"])
def test_sums_are_written_and_drawn(text):
    run("sums - --target 6 --plot sums.png --output sums.csv", text)
    assert Path("sums.png").read_bytes().startswith(b"\x89PNG")
    assert Path("sums.csv").read_text().startswith("value,error,format_version\n")


def test_info_checks_the_backends():
    output = run("info --check").stdout
    assert "CUDA" in output and "cpu  convolution       ok" in output and "FAILED" not in output


@pytest.mark.parametrize("command", ["", *main.commands])
def test_every_help_has_an_example(command):
    assert f"gpu-subsetsum {command}" in run(f"{command} --help").stdout.partition("Example")[2]


def test_a_long_run_in_a_terminal_shows_a_bar(monkeypatch, capsys):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    with progress_bar() as show:
        show(Progress("search", None, 0.1))
        assert not capsys.readouterr().err
        show(Progress("sweep", 0.5, 2.0))
    shown = capsys.readouterr()
    assert "sweep       50%" in shown.err and not shown.out
