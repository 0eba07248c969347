"""The work around the solver: starting up, reading numbers, and batches."""

import json
import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

import gpu_subsetsum
from benchmarks.measure import clocked, isolated, peak_mib, warm_seconds
from benchmarks.model import Findings, Row, Scale
from gpu_subsetsum.batch.generators import generate
from gpu_subsetsum.files.formats import read_instance
from gpu_subsetsum.files.reading import Reading

_PLAIN_LOOP = """
import json, sys, gpu_subsetsum
with open(sys.argv[1]) as lines, open(sys.argv[2], "w") as output:
    for case in map(json.loads, lines):
        solution = gpu_subsetsum.subset_sum(case["items"], case["target"], eps=case["eps"])
        print(json.dumps({"id": case["id"], **solution.to_dict()}), file=output)
"""


def _python(*arguments: object) -> None:
    caching = os.environ | {"PYTHONDONTWRITEBYTECODE": ""}  # As an installed package has it.
    subprocess.run(
        [sys.executable, *map(str, arguments)], env=caching, check=True, capture_output=True
    )


def run(scale: Scale, findings: Findings) -> None:
    table: list[Row] = []

    def compare(what: str, own: float, rival: str, theirs: float, **goal: float) -> None:
        table.append({"what": what, "measured": own, "against": rival, "its figure": theirs})
        if goal:
            findings.target(f"{what}, over {rival}", own / theirs, **goal)

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        own, theirs = _start(folder, scale)
        compare("the command on 100 items, s", own, "importing numpy and click", theirs, at_most=2)
        count = scale.pick(10**4, 10**6, 10**7)
        own, theirs = _reading(folder, count)
        compare(f"reading {count:,} integers, s", own, "numpy.loadtxt", theirs, at_most=3)
        own, theirs = _floats(count // 10)
        compare(f"solving {count // 10:,} arbitrary floats, s", own, "printing them", theirs)

        heavy = _instances(
            folder, scale.pick(2, 16, 100), n=scale.pick(20, 42, 42), bits=55, odd=True
        )
        turns = [
            [_batch(heavy, "--workers", count, "--threads", 1) for count in (1, 2)]
            for _ in range(scale.pick(1, 1, 3))
        ]
        one, two = np.median(turns, axis=0).tolist()
        compare("a heavy batch on one worker, s", one, "two workers", two, at_least=1.7)
        count = scale.pick(100, 2000, 10_000)
        tiny = _instances(folder, count, n=12, bits=10)
        loop = clocked(partial(_python, "-c", _PLAIN_LOOP, tiny, folder / "loop.jsonl"))[0]
        compare(f"a batch of {count:,} tiny ones, s", _batch(tiny), "a plain loop", loop, at_most=2)
        small = isolated(batch_peak, tiny)
        large = isolated(batch_peak, _instances(folder, 10 * count, n=12, bits=10))
        compare(
            f"peak MiB at {10 * count:,} instances", large, "a tenth as many", small, at_most=1.5
        )
    method = (
        "Commands are timed whole. The heavy batch is exact solves of 42 large items, and its "
        "times are medians of runs in turn. A batch's peak is its controller's plus its workers'."
    )
    findings.table("Start-up, files and batches", method, table)


def _start(folder: Path, scale: Scale) -> list[float]:
    case = generate("uniform", 100, bits=16)
    (folder / "small.txt").write_text("\n".join(map(str, case.items)))
    command = "-m", "gpu_subsetsum", "solve", folder / "small.txt", "--target", case.target
    bare = partial(_python, "-c", "import numpy, click")
    return warm_seconds(partial(_python, *command), bare, repeats=scale.pick(1, 7, 15))


def _reading(folder: Path, count: int) -> list[float]:
    numbers, path = np.random.default_rng(0).integers(1, 2**40, count), folder / "many.txt"
    path.write_text("\n".join(map(str, numbers.tolist())))
    own = partial(read_instance, str(path), Reading())
    if not np.array_equal(own().amounts.values, numbers):
        raise AssertionError("the numbers were misread")
    return warm_seconds(own, partial(np.loadtxt, path, np.int64), repeats=3)


def _floats(count: int) -> list[float]:
    floats = np.random.default_rng(0).random(count)
    own = partial(gpu_subsetsum.subset_sum, floats, count / 10)
    return warm_seconds(own, lambda: list(map(repr, floats.tolist())), repeats=2)


def _instances(folder: Path, count: int, n: int, bits: int, odd: bool = False) -> Path:
    """With `odd` the target is one off, so that no lucky hit cuts a solve short."""
    path = folder / f"{count}-{n}.jsonl"
    with path.open("w") as stream:
        for seed in range(count):
            case = generate("uniform", n, seed, eps=0, bits=bits)
            line = {"id": seed, "items": case.items, "target": case.target + odd, "eps": 0}
            print(json.dumps(line | {"optimum": case.optimum}), file=stream)
    return path


def _batch(source: Path, *flags: object) -> float:
    output = source.with_suffix(".results")
    output.unlink(missing_ok=True)
    command = "-m", "gpu_subsetsum", "batch", source, "--output", output, "--backend", "cpu"
    seconds = clocked(partial(_python, *command, *flags))[0]
    results = {result["id"]: result for result in map(json.loads, output.read_text().splitlines())}
    for case in map(json.loads, source.read_text().splitlines()):
        total = sum(case["items"][index] for index in results[case["id"]]["indices"])
        if not case["optimum"] <= total == results[case["id"]]["total"] <= case["target"]:
            raise AssertionError(f"instance {case['id']} of a timed batch is wrong")
    return seconds


def batch_peak(source: Path) -> float:
    import psutil

    workers, output = 0.0, source.with_suffix(".peak")
    for number, _ in enumerate(gpu_subsetsum.solve_many(source, output=output, backend="cpu")):
        if number % 500 == 99:
            children = psutil.Process().children()
            workers = max(workers, sum(child.memory_info().rss for child in children) / 2**20)
    return peak_mib() + workers
