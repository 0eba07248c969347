"""Help, messages, exit codes and progress."""

import json
import os
import re
import subprocess
import sys

import pytest

from gpu_subsetsum import Progress
from gpu_subsetsum.cli import main
from gpu_subsetsum.cli.terminal import progress_bar
from tests.cli.command import run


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
        ("solve items.csv -t 1 -o answer.txt", ".csv or .json or .xlsx"),
        ("unbounded - -t 5", "line 2: items[1] is -1"),
        ("verify items.csv items.csv", "invalid JSON"),
        ("solve items.csv -t 1 --time-limit -1", "--time-limit must be"),
        (
            "solve items.csv -t 1 --min-items 3 --max-items 2",
            "--min-items is 3, which is above --max-items",
        ),
        ("solve items.csv -t 1 --column 1 --column 2", "--debit-column"),
        ("solve items.csv -t 1 --column time_limit", "no column 'time_limit'"),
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
    refused = run("partition - --method smooth --eps 1e-13 --memory-limit 9MiB", instance, code=3)
    assert re.search("--eps [-e.0-9]+ would fit", refused.stderr)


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


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
@pytest.mark.parametrize(
    "command",
    [
        "--help",
        "solve items.csv -t 3 --json",
        "generate uniform --n 3",
        "generate uniform -o full.json",
        "solve items.csv -t 3 -o full.json",
        "solve items.csv -t 3 -o full.xlsx",
    ],
)
def test_a_full_disk_gives_one_message_and_code_3(command):
    for name in ("full.json", "full.xlsx"):
        os.symlink("/dev/full", name)
    with open(os.devnull if " -o " in command else "/dev/full", "w") as output:
        done = subprocess.run(
            [sys.executable, "-m", "gpu_subsetsum", *command.split()],
            env=os.environ | {"PYTHONUNBUFFERED": ""},
            stdout=output,
            stderr=subprocess.PIPE,
            text=True,
        )
    assert done.returncode == 3 and "Traceback" not in done.stderr
    assert done.stderr.count("No space left on device") == 1
