"""The field's benchmark formats, which bring their own target."""

import itertools
import re
from dataclasses import replace

import numpy as np

from gpu_subsetsum.errors import InputError
from gpu_subsetsum.files.instance_file import InstanceFile, quoted
from gpu_subsetsum.files.reading.lists import Placed, content_lines, without_comments
from gpu_subsetsum.files.reading.numerals import read_number, read_numerals
from gpu_subsetsum.numbers.amounts import Amounts
from gpu_subsetsum.numbers.integers import Indices, exact_product

_COUNT, _NUMBER, _END = r"\s*+([0-9]{1,18})", r"[ \t]++[0-9]++", r"[ \t]*+(?:\n|\Z)"
_SHAPES = {
    "capacity": re.compile(rf"{_COUNT}{_NUMBER}{_END}(?:\s*+[0-9]++{_END})++"),
    "kp": re.compile(rf"{_COUNT}{_END}\s*+[0-9]++{_END}(?:\s*+[0-9]++{_NUMBER}{_END})++"),
}
_BEGIN = re.compile(r"^[ \t]*begin data[ \t]*$", re.MULTILINE | re.IGNORECASE)


def shaped_like(data: bytes) -> str | None:
    """The format whose layout and item count the text has."""
    if _BEGIN.search(head := data[:4096].decode(errors="ignore")):
        return "ukp"
    if not any(shape.match(head) for shape in _SHAPES.values()):
        return None
    text = data.decode()
    for (name, shape), numbers_each in zip(_SHAPES.items(), (1, 2), strict=True):
        found = shape.match(text)
        if found and not text[found.end() :].strip():
            return name if len(text.split()) == 2 + numbers_each * int(found[1]) else None
    return None


def read_capacity_list(text: str) -> InstanceFile:
    """`n capacity`, then one weight a line."""
    count, capacity, rows = _header_and_rows(text)
    return _instance(count, capacity, rows, ["weight"])


def read_kp(text: str) -> InstanceFile:
    """kplib: n, the capacity, then `profit weight` on each line."""
    count, capacity, rows = _header_and_rows(text)
    return _instance(count, capacity, rows, ["profit", "weight"])


def read_ukp(text: str) -> InstanceFile:
    """`n:`, `c:`, `begin data`, `weight profit` on each line, `end data`."""
    lines = iter(content_lines(without_comments(text)))
    header = {}
    for number, line in itertools.takewhile(lambda line: line[1].lower() != "begin data", lines):
        key, _, value = line.partition(":")
        if (key := key.strip().lower()) not in ("n", "m", "c"):
            raise InputError(f"line {number}: expected n:, c: or begin data, not {quoted(line)}")
        header["c" if key == "c" else "n"] = number, value.strip()
    rows = list(lines)
    if len(header) < 2 or not rows or rows[-1][1].lower() != "end data":
        raise InputError("a .ukp file needs the lines n:, c:, begin data and, last, end data")
    instance = _instance(header["n"], header["c"], rows[:-1], ["weight", "profit"])
    return replace(instance, fields={"problem": "unbounded"})


def require_equal_profits(weights: Amounts, profits: Amounts, lines: Indices) -> None:
    scaled = exact_product(weights.values, profits.denominator)
    differing = np.flatnonzero(scaled != exact_product(profits.values, weights.denominator))
    if len(differing):
        raise InputError(
            f"line {lines[differing[0]]}: the profit differs from the weight, so this is a general "
            "knapsack problem and not Subset Sum"
        )


def _header_and_rows(text: str) -> tuple[tuple[int, str], tuple[int, str], Placed]:
    lines = content_lines(without_comments(text))
    used = 1 if lines and len(lines[0][1].split()) > 1 else 2
    header = [(number, word) for number, line in lines[:used] for word in line.split()]
    if len(header) != 2:
        raise InputError(
            f"line {lines[0][0] if lines else 1}: expected the item count and the capacity"
        )
    return header[0], header[1], lines[used:]


def _instance(
    count: tuple[int, str], capacity: tuple[int, str], rows: Placed, columns: list[str]
) -> InstanceFile:
    if read_number(count[1], f"line {count[0]}") != len(rows):
        raise InputError(f"line {count[0]}: it announces {count[1]} items, but {len(rows)} follow")
    cells = [line.split() for _, line in rows]
    for (number, line), row_cells in zip(rows, cells, strict=True):
        if len(row_cells) != len(columns):
            raise InputError(f"line {number}: expected {' and '.join(columns)}, not {quoted(line)}")
    lines = np.array([number for number, _ in rows], np.int64)
    read = {
        name: read_numerals(
            [row_cells[at] for row_cells in cells], lambda row: f"line {lines[row]}"
        ).amounts
        for at, name in enumerate(columns)
    }
    require_equal_profits(read["weight"], read.get("profit", read["weight"]), lines)
    target = read_number(capacity[1], f"line {capacity[0]}")
    return InstanceFile(read["weight"], target, lines=lambda: lines)
