"""Batches: many tiny instances, a few heavy ones, and memory as a batch grows."""

import json
import tempfile
from pathlib import Path

import numpy as np
import psutil

import gpu_subsetsum
from benchmarks import release
from benchmarks.measure import clocked, isolated, peak_mib, python
from benchmarks.model import NOT_INSTALLED, Contest, Findings, Scale
from gpu_subsetsum.batch.generators import generate


def run(scale: Scale, findings: Findings) -> None:
    turns = range(scale.pick(1, 1, 3))
    with tempfile.TemporaryDirectory() as name:
        folder, count = Path(name), scale.pick(100, 20_000, 100_000)
        tiny, path = _instances(folder, count, n=12, bits=10), release.import_path()
        times = [[_batch(tiny), _batch(tiny, path=path) if path else 0] for _ in turns]
        engine, released = np.median(times, axis=0).tolist()
        rival = {release.NAME: released or NOT_INSTALLED}
        contests = [Contest(f"a batch of {count:,} tiny instances", engine, rival, 10)]

        heavy = _instances(folder, scale.pick(2, 16, 100), scale.pick(20, 48, 50), 56, odd=True)
        times = [[_batch(heavy, "--workers", k, "--threads", 1) for k in (1, 2)] for _ in turns]
        one, two = np.median(times, axis=0).tolist()
        contests.append(Contest("a heavy batch on two workers", two, {"one worker": one}, 1.8))

        small = isolated(batch_peak, tiny)
        large = isolated(batch_peak, _instances(folder, 10 * count, n=12, bits=10))
    findings.contests(
        "Batches",
        "Commands are timed whole, in turns. A tiny instance is 12 items of 10 bits. The heavy "
        "batch is proofs that 56-bit items miss their target, on one thread a worker.",
        contests,
    )
    findings.target("a batch's peak memory at ten times the instances", large / small, at_most=1.5)


def _instances(folder: Path, count: int, n: int, bits: int, odd: bool = False) -> Path:
    """With `odd` the target is one off, so that no lucky hit cuts a solve short."""
    path = folder / f"{count}-{n}.jsonl"
    with path.open("w") as stream:
        for seed in range(count):
            case = generate("uniform", n, seed, eps=0, bits=bits)
            line = {"id": seed, "items": case.items, "target": case.target + odd, "eps": 0}
            print(json.dumps(line | {"optimum": case.optimum}), file=stream)
    return path


def _batch(source: Path, *flags: object, path: str | None = None) -> float:
    output = source.with_suffix(".results")
    output.unlink(missing_ok=True)
    command = "-m", "gpu_subsetsum", "batch", source, "--output", output, "--backend", "cpu"
    seconds = clocked(lambda: python(*command, *flags, path=path))[0]
    results = {result["id"]: result for result in map(json.loads, output.read_text().splitlines())}
    for case in map(json.loads, source.read_text().splitlines()):
        total = sum(case["items"][index] for index in results[case["id"]]["indices"])
        if not case["optimum"] <= total == results[case["id"]]["total"] <= case["target"]:
            raise AssertionError(f"instance {case['id']} of a timed batch is wrong")
    return seconds


def batch_peak(source: Path) -> float:
    """The controller's plus its workers'."""
    workers, output = 0.0, source.with_suffix(".peak")
    for number, _ in enumerate(gpu_subsetsum.solve_many(source, output=output, backend="cpu")):
        if number % 5000 == 99:
            children = psutil.Process().children()
            workers = max(workers, sum(child.memory_info().rss for child in children) / 2**20)
    return peak_mib() + workers
