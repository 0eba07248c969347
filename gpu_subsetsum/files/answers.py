"""Write an answer, with the rows it chose, as JSON or CSV, and read it back."""

import csv
import io
import json
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gpu_subsetsum.errors import InputError
from gpu_subsetsum.files import decoding
from gpu_subsetsum.files.reading import InstanceFile
from gpu_subsetsum.files.structured import parse_json, require_known_version
from gpu_subsetsum.numbers.integers import Indices, Integers
from gpu_subsetsum.solution import (
    RESULT_FORMAT_VERSION,
    Partition,
    Solution,
    json_number,
    number_text,
)

if TYPE_CHECKING:
    from gpu_subsetsum.questions.all_sums import SubsetSums

_SUMMARY_COLUMNS = (
    *("problem", "mode", "target", "eps", "overshoot"),
    *("status", "total", "bound", "format_version"),
)
_FORMULA_STARTS = ("=", "+", "-", "@")


def _write_text(path: Path, text: str) -> None:
    # Excel takes a CSV file for UTF-8 only if it is marked so.
    marked = path.suffix.lower() == ".csv" and not text.isascii()
    try:
        path.write_text(text, "utf-8-sig" if marked else "utf-8", "backslashreplace", newline="")
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None


def write_answer(path: Path, solution: Solution, instance: InstanceFile) -> None:
    rows = _records(instance, solution.indices, solution.counts)
    if isinstance(solution, Partition):
        rest = _records(instance, solution.rest, solution.rest_counts)
        rows = [row | {"side": side} for side, own in ((1, rows), (2, rest)) for row in own]
    saved = solution.to_dict()
    if path.suffix.lower() == ".json":
        return _write_text(path, json.dumps(saved | {"rows": rows}) + "\n")
    columns = ["index", "line", "label", "amount", "count", *["side"] * ("rest" in saved)]
    text, summary = io.StringIO(), {name: saved[name] for name in _SUMMARY_COLUMNS}
    writer = csv.DictWriter(text, [*columns, *summary])
    writer.writeheader()
    writer.writerows(row | summary | {"label": _as_text(row["label"] or "")} for row in rows)
    return _write_text(path, text.getvalue())


def write_sums(path: Path, sums: "SubsetSums") -> None:
    if path.suffix.lower() == ".json":
        return _write_text(path, sums.to_json() + "\n")
    ending = f",{number_text(sums.error)},{RESULT_FORMAT_VERSION}\r\n"
    rows = "".join(number_text(value) + ending for value in sums.values.tolist())
    return _write_text(path, "value,error,format_version\r\n" + rows)


def _records(instance: InstanceFile, indices: Indices, counts: Integers) -> list[dict[str, Any]]:
    return [
        {
            "index": row.position,
            "line": row.line,
            "label": row.label,
            "amount": json_number(row.amount),
            "count": json_number(row.copies),
        }
        for row in instance.rows(indices, counts)
    ]


def _as_text(label: str) -> str:
    """A leading apostrophe keeps a spreadsheet from running the label as a formula."""
    is_risky = label.lstrip().startswith(_FORMULA_STARTS) or label.startswith(("\t", "\r"))
    return "'" + label if is_risky else label


def read_answer(path: str) -> dict[str, Any]:
    """The fields of a saved answer. From a CSV file they come as text."""
    data = decoding.read_bytes(path)
    try:
        text, _ = decoding.decoded(decoding.unpacked(data), None)
        saved = _from_csv(text) if text.startswith("index,") else parse_json(text)
        if not isinstance(saved, dict) or not {"indices", "total"} <= set(saved):
            raise InputError("it is not a saved answer: indices and total are missing")
        require_known_version(saved, RESULT_FORMAT_VERSION)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return saved


def _from_csv(text: str) -> dict[str, Any]:
    try:
        rows = list(csv.DictReader(io.StringIO(text)))
        saved: dict[str, Any] = {"total": 0}
        if rows:
            saved = {name: rows[0][name] for name in _SUMMARY_COLUMNS}
            saved["overshoot"] = saved["overshoot"].lower() == "true"
            saved["format_version"] = int(saved["format_version"])
        for side, indices, counts in (("1", "indices", "counts"), ("2", "rest", "rest_counts")):
            if side == "1" or saved.get("problem") == "partition":
                own = [row for row in rows if row.get("side", "1") == side]
                saved[indices] = [int(row["index"]) for row in own]
                saved[counts] = [int(row["count"]) for row in own]
    except (csv.Error, KeyError, TypeError, ValueError, AttributeError) as error:
        raise InputError(f"it is not an answer as --output writes it ({error})") from None
    return saved
