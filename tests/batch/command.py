"""Write a batch, run it, and read what it saved."""

import json
import time
from decimal import Decimal
from pathlib import Path

import psutil
from click.testing import CliRunner

from gpu_subsetsum.batch.generators import generate
from gpu_subsetsum.cli import main


def tiny(count):
    return [{"id": k, "items": [3, 5, 9 + k], "target": 12 + k} for k in range(count)]


def slow(count, seconds=0.15):
    case = vars(generate("uniform", 90, bits=90, eps=0))
    return [case | {"id": f"slow-{k}", "time_limit": seconds} for k in range(count)]


def write(instances):
    lines = (line if isinstance(line, str) else json.dumps(line) for line in instances)
    Path("in.jsonl").write_text("".join(f"{line}\n" for line in lines))


def batch(flags="", code=0, source="in.jsonl"):
    command = f"batch {source} -o out.jsonl --backend cpu {flags}".split()
    result = CliRunner().invoke(main, command, catch_exceptions=False)
    assert result.exit_code == code, result.output
    assert not result.stdout
    return result.stderr


def saved():
    lines = Path("out.jsonl").read_text().splitlines()
    results = {(r := json.loads(line, parse_float=Decimal))["id"]: r for line in lines}
    assert len(results) == len(lines), "an id has two results"
    return results


def wait_until(condition):
    deadline = time.monotonic() + 90
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def lines_written():
    return Path("out.jsonl").read_bytes().count(b"\n") if Path("out.jsonl").exists() else 0


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
