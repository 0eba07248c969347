"""Work out a file's format and read it."""

import re
from pathlib import PurePath

from gpu_subsetsum.errors import InputError
from gpu_subsetsum.files import decoding, knapsack, lists
from gpu_subsetsum.files.reading import InstanceFile, Reading
from gpu_subsetsum.files.spelling import is_number

_SUFFIXES = {".csv": "csv", ".tsv": "csv", ".json": "json", ".kp": "kp", ".ukp": "ukp"}
_BENCHMARK_READERS = {
    "kp": knapsack.read_kp,
    "ukp": knapsack.read_ukp,
    "capacity": knapsack.read_capacity_list,
}


def read_instance(path: str, reading: Reading, needs_target: bool = False) -> InstanceFile:
    name = "standard input" if path == "-" else path
    return parse_instance(decoding.read_bytes(path), name, reading, needs_target)


def parse_instance(data: bytes, name: str, reading: Reading, needs_target: bool) -> InstanceFile:
    """`needs_target` says that no target is known, so that the file is expected to bring one."""
    suffix = PurePath(name.lower().removesuffix(".gz")).suffix
    try:
        return _parse(decoding.unpacked(data), suffix, reading, needs_target)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _parse(data: bytes, suffix: str, reading: Reading, needs_target: bool) -> InstanceFile:
    kind = reading.format or _binary_format(data)
    text, notes = ("", []) if kind in ("xlsx", "npy") else decoding.decoded(data, reading.encoding)
    instance = _read(kind or _text_format(text, suffix, reading, needs_target), data, text, reading)
    instance.notes += notes
    return instance


def _read(kind: str, data: bytes, text: str, reading: Reading) -> InstanceFile:
    # Readers load on demand, to keep a small job's start short.
    if kind in ("csv", "xlsx"):
        from gpu_subsetsum.files import grids, tables

        grid = grids.text_grid(text, reading) if kind == "csv" else grids.sheet_grid(data, reading)
        return tables.read_table(grid, reading)
    if reading.names_columns:
        raise InputError(f"the format {kind} has no columns to choose from")
    if kind in ("json", "npy"):
        from gpu_subsetsum.files.structured import instance_from, parse_json, read_npy

        return read_npy(data) if kind == "npy" else instance_from(parse_json(text))
    if kind in _BENCHMARK_READERS:
        return _BENCHMARK_READERS[kind](text)
    if not len((instance := lists.read_list(text, reading)).amounts):
        raise InputError("it holds no numbers")
    return instance


def _binary_format(data: bytes) -> str | None:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("it is an old or encrypted Excel file; save it as .xlsx or .csv")
    return (
        "npy" if data.startswith(b"\x93NUMPY") else "xlsx" if data.startswith(b"PK\3\4") else None
    )


def _text_format(text: str, suffix: str, reading: Reading, needs_target: bool) -> str:
    by_name = _SUFFIXES.get(suffix)
    if by_name not in (None, "csv"):
        return str(by_name)
    if reading.names_columns:
        return "csv"
    if not by_name and re.match(r'\s*+(\{|\[\s*+[-0-9"[\]NI])', text):
        return "json"
    if not by_name and (shape := knapsack.shaped_like(text)):
        if shape == "ukp" or needs_target:
            return shape
        raise InputError(
            "line 1: the first two numbers may be an item count and a capacity; use "
            f"--format {shape} if they are, or --format list if they are items"
        )
    return "csv" if _looks_like_a_table(text, bool(by_name)) else "list"


def _looks_like_a_table(text: str, named_so: bool) -> bool:
    """A table starts with words, or has them on most lines. So does a .csv with several columns."""
    lines = [line for _, line in lists.content_lines(lists.without_comments(text[:8192]))]
    lines = lines[:-1] if len(text) > 8192 else lines
    if len(lines) < 2:
        return bool(lines) and not re.search(r"\d", lines[0])  # A header and nothing else.
    if named_so:
        return not all(map(is_number, lines))
    words = [[line] if is_number(line) else lists.words_of(line) or [""] for line in lines]
    wordy = sum(not all(map(is_number, own)) for own in words)
    return not is_number(words[0][0]) or wordy > max(1, len(lines) // 2)
