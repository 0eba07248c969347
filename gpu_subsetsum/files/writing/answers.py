"""Write an answer, with the rows it chose, as JSON, CSV or a workbook, and read it back."""

import csv
import io
import json
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gpu_subsetsum.errors import InputError
from gpu_subsetsum.files.instance_file import InstanceFile
from gpu_subsetsum.files.reading import decoding
from gpu_subsetsum.files.reading.structured import parse_json, require_known_version
from gpu_subsetsum.files.sheets import Record, write_records, written
from gpu_subsetsum.model.options import CONSTRAINTS, MAX_PARTS
from gpu_subsetsum.numbers.integers import Indices, Integers
from gpu_subsetsum.solution import (
    RESULT_FORMAT_VERSION,
    MultiwayPartition,
    Partition,
    Solution,
    json_number,
)

if TYPE_CHECKING:
    from gpu_subsetsum.questions.all_matches import Matches

_ROW_COLUMNS = ("index", "line", "label", "amount", "count")
_SUMMARY_COLUMNS = (
    *("problem", "mode", "target", "eps", "overshoot"),
    *("status", "total", "bound", "format_version"),
)
_OCCASIONAL_COLUMNS = (*CONSTRAINTS, "count_bound", "equal_sizes", "parts")


def _write_json(path: Path, saved: dict[str, Any]) -> None:
    with written(path) as stream:
        stream.write(json.dumps(saved) + "\n")


def write_answer(
    path: Path, solution: Solution | MultiwayPartition, instance: InstanceFile
) -> None:
    if isinstance(solution, MultiwayPartition):
        parts = enumerate(zip(solution.groups, solution.counts, strict=True), 1)
        rows = [
            row | {"part": number}
            for number, selection in parts
            for row in records(instance, *selection)
        ]
        return _write_with_rows(path, solution.to_dict(), rows, ["part"])
    rows = records(instance, solution.indices, solution.counts)
    if isinstance(solution, Partition):
        rest = records(instance, solution.rest, solution.rest_counts)
        rows = [
            row | {"side": side} for side, side_rows in ((1, rows), (2, rest)) for row in side_rows
        ]
    return _write_with_rows(
        path, solution.to_dict(), rows, ["side"] * isinstance(solution, Partition)
    )


def _write_with_rows(
    path: Path, saved: dict[str, Any], rows: list[Record], more: list[str]
) -> None:
    if path.suffix.lower() == ".json":
        return _write_json(path, saved | {"rows": rows})
    summary = {n: saved[n] for n in (*_SUMMARY_COLUMNS, *_OCCASIONAL_COLUMNS) if n in saved}
    return write_records(path, [*_ROW_COLUMNS, *more, *summary], (row | summary for row in rows))


def matches_with_rows(found: "Matches", instance: InstanceFile) -> dict[str, Any]:
    saved = found.to_dict()
    for match, saved_match in zip(found, saved["matches"], strict=True):
        saved_match["rows"] = records(instance, match.indices, match.counts)
    return saved


def write_matches(path: Path, found: "Matches", instance: InstanceFile) -> None:
    saved = matches_with_rows(found, instance)
    if path.suffix.lower() == ".json":
        return _write_json(path, saved)
    summary = {name: saved[name] for name in ("target", "tolerance", "min_items", "max_items")}
    summary |= {"matches": saved["count"], "count_is_exact": saved["count_is_exact"]}
    summary["format_version"] = saved["format_version"]
    rows = (
        {"match": number, **row, "total": match["total"], **summary}
        for number, match in enumerate(saved["matches"], 1)
        for row in match["rows"]
    )
    return write_records(path, ["match", *_ROW_COLUMNS, "total", *summary], rows)


def records(instance: InstanceFile, indices: Indices, counts: Integers) -> list[Record]:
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


def read_answer(path: str) -> dict[str, Any]:
    """The fields of a saved answer. From a table they come as text, and `table` names its kind."""
    data = decoding.read_bytes(path)
    try:
        if data.startswith(b"PK\3\4"):
            from gpu_subsetsum.files.reading.workbooks import plain_rows

            header, *rows = plain_rows(data) or [[]]
            saved = _from_table(header, rows, "xlsx")
        elif (text := decoding.decoded(decoding.unpacked(data), None)[0]).startswith(
            ("index,", "match,")
        ):
            header, *rows = csv.reader(io.StringIO(text, newline=""))
            saved = _from_table(header, rows, "csv")
        else:
            saved = parse_json(text)
        if not isinstance(saved, dict) or not any(
            set(names) <= set(saved) for names in (("indices", "total"), ("groups",), ("matches",))
        ):
            raise InputError("it is not a saved answer: indices and total are missing")
        require_known_version(saved, RESULT_FORMAT_VERSION)
    except (InputError, csv.Error) as error:
        raise InputError(f"{path}: {error}") from None
    return saved


def _from_table(header: list[str], cells: list[list[str]], kind: str) -> dict[str, Any]:
    rows: list[Record] = [
        dict(zip(header, row_cells, strict=False)) for row_cells in cells if any(row_cells)
    ]
    try:
        for row in rows:
            row["index"], row["count"] = int(row["index"]), int(row["count"])
        summary = set(header) - {
            *_ROW_COLUMNS,
            "side",
            "part",
            "match",
            *["total"] * ("match" in header),
        }
        saved = {name: rows[0][name] for name in summary if rows and rows[0].get(name)}
        saved["differing"] = [n for n in summary if len({row.get(n, "") for row in rows}) > 1]
        for name in {"overshoot", "equal_sizes", "count_is_exact"} & set(saved):
            saved[name] = saved[name].lower() == "true"
        for name in {"format_version", "min_items", "max_items", "count_bound", "parts"} & set(
            saved
        ):
            saved[name] = int(saved[name])
        return saved | {"table": kind} | _selections(header, rows, saved)
    except (KeyError, ValueError) as error:
        raise InputError(f"it is not an answer as --output writes it ({error})") from None


def _selections(header: list[str], rows: list[Record], saved: dict[str, Any]) -> dict[str, Any]:
    column = next((name for name in ("match", "part", "side") if name in header), "")
    groups: dict[int, list[Record]] = {}
    for row in rows:
        groups.setdefault(int(row.get(column, 1)), []).append(row)

    def listed(name: str, number: int) -> list[int]:
        return [row[name] for row in groups.get(number, ())]

    if column == "match":
        found = [
            {
                "indices": listed("index", n),
                "counts": listed("count", n),
                "total": group_rows[0]["total"],
                "rows": group_rows,
            }
            for n, group_rows in groups.items()
        ]
        return {"problem": "matches", "matches": found, "count": saved.get("matches", 0)}
    if column == "part":
        parts = range(1, min(saved.get("parts", 0), MAX_PARTS) + 1)
        return {
            "groups": [listed("index", n) for n in parts],
            "counts": [listed("count", n) for n in parts],
            "rows": rows,
        }
    fields = {"indices": listed("index", 1), "counts": listed("count", 1), "rows": rows}
    if column == "side":
        fields |= {"rest": listed("index", 2), "rest_counts": listed("count", 2)}
    return fields if rows else fields | {"total": 0}
