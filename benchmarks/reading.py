"""Starting the command, and reading files."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.measure import python, warm_seconds
from benchmarks.model import Contest, Findings, Scale
from gpu_subsetsum.batch.generators import generate
from gpu_subsetsum.files.instance_file import Reading
from gpu_subsetsum.files.reading.formats import read_instance

_COMMAND = "-m", "gpu_subsetsum", "solve"
_PANDAS = "import sys, pandas; pandas.read_csv(sys.argv[1])"
_WITH_PEAK = f"""
import sys
from gpu_subsetsum.cli import main
main(sys.argv[1:], standalone_mode=False)
sys.path.append({str(Path(__file__).parent.parent)!r})
from benchmarks.measure import peak_mib
print(peak_mib())
"""


def run(scale: Scale, findings: Findings) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder, rows = Path(name), scale.pick(10**3, 10**6, 10**6)
        contests = [_start(folder, scale), _integers(folder, scale.pick(10**4, 10**6, 10**7))]
        tables = [_table(folder, rows, dressed, scale.pick(1, 3, 5)) for dressed in (False, True)]
    findings.contests(
        "Start-up and files",
        "Commands are timed whole, with the solve, against a process that imports pandas and reads "
        "the file. A table has an invoice number, a date, a customer and an amount.",
        contests + [contest for contest, _ in tables],
    )
    findings.target("the command on a table, peak MB", max(peak for _, peak in tables), at_most=300)


def _start(folder: Path, scale: Scale) -> Contest:
    case, path = generate("uniform", 100, bits=16), folder / "small.txt"
    path.write_text("\n".join(map(str, case.items)))
    engine, bare = warm_seconds(
        partial(python, *_COMMAND, path, "--target", case.target),
        partial(python, "-c", "import numpy, click"),
        repeats=scale.pick(1, 7, 15),
    )
    return Contest("the command on 100 items", engine, {"importing numpy and click": bare}, 0.5)


def _integers(folder: Path, count: int) -> Contest:
    numbers, path = np.random.default_rng(0).integers(1, 2**40, count), folder / "many.txt"
    path.write_text("\n".join(map(str, numbers.tolist())))
    read = partial(read_instance, str(path), Reading())
    if not np.array_equal(read().amounts.values, numbers):
        raise AssertionError("the numbers were misread")
    engine, theirs = warm_seconds(read, partial(np.loadtxt, path, np.int64), repeats=3)
    return Contest(f"reading {count:,} integers", engine, {"numpy.loadtxt": theirs}, 0.333)


def _table(folder: Path, rows: int, dressed: bool, repeats: int) -> tuple[Contest, float]:
    cents, path = np.random.default_rng(0).integers(100, 10**6, rows), folder / "table.csv"
    spelling = '"${:,.2f}"' if dressed else "{:.2f}"
    with path.open("w") as stream:
        stream.write("Invoice,Date,Customer,Amount\n")
        stream.writelines(
            f"INV-{at:07},2026-{at % 12 + 1:02}-{at % 28 + 1:02},Customer {at % 977},"
            f"{spelling.format(amount / 100)}\n"
            for at, amount in enumerate(cents.tolist())
        )
    if not np.array_equal(read_instance(str(path), Reading()).amounts.values, cents):
        raise AssertionError("the amounts were misread")
    arguments = path, "--target", f"{cents[:20].sum() / 100:.2f}"
    engine, theirs = warm_seconds(
        partial(python, *_COMMAND, *arguments),
        partial(python, "-c", _PANDAS, path),
        repeats=repeats,
    )
    peak = float(python("-c", _WITH_PEAK, "solve", *arguments).split()[-1]) * 2**20 / 1e6
    name = f"the command on {rows:,} rows such as {spelling.format(1234.5)}"
    return Contest(name, engine, {"pandas": theirs}, 0.25 if dressed else 0.5), peak
