"""Work out a file's format and read it."""

import re
from pathlib import PurePath

from gpu_subsetsum.errors import InputError, LimitError
from gpu_subsetsum.files.instance_file import InstanceFile, Reading
from gpu_subsetsum.files.reading import decoding, knapsack, lists
from gpu_subsetsum.files.reading.spelling import is_number
from gpu_subsetsum.model.context import Interrupted, SolveContext
from gpu_subsetsum.model.machine import format_size

_SUFFIXES = {".csv": "csv", ".tsv": "csv", ".json": "json", ".kp": "kp", ".ukp": "ukp"}
_BENCHMARK_READERS = {
    "kp": knapsack.read_kp,
    "ukp": knapsack.read_ukp,
    "capacity": knapsack.read_capacity_list,
}
_HEAD_BYTES = 8192
_UNTIMED_BYTES = 1 << 20  # So little is read in a moment, and an answer is better than an error.
_MEMORY_PER_BYTE = 4


def read_instance(
    path: str, reading: Reading, needs_target: bool = False, context: SolveContext | None = None
) -> InstanceFile:
    name = "standard input" if path == "-" else path
    return parse_instance(decoding.read_bytes(path), name, reading, needs_target, context)


def parse_instance(
    data: bytes,
    name: str,
    reading: Reading,
    needs_target: bool,
    context: SolveContext | None = None,
) -> InstanceFile:
    """`needs_target` says that no target is known, so that the file is expected to bring one."""
    suffix, context = PurePath(name.lower().removesuffix(".gz")).suffix, context or SolveContext()
    try:
        data = decoding.unpacked(data)
        if len(data) * (10 if data.startswith(b"PK") else 1) < _UNTIMED_BYTES:
            context = SolveContext()
        if not context.fits(_MEMORY_PER_BYTE * len(data)):
            raise MemoryError
        return _parse(data, suffix, reading, needs_target, context)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    except Interrupted:
        raise LimitError(f"{name}: time ran out while reading it; raise time_limit") from None
    except MemoryError:
        raise LimitError(
            f"{name}: reading it needs more memory than the {format_size(context.memory_limit)} "
            "of memory_limit"
        ) from None


def _parse(
    data: bytes, suffix: str, reading: Reading, needs_target: bool, context: SolveContext
) -> InstanceFile:
    kind = reading.format or _binary_format(data)
    data, notes = (
        (data, []) if kind in ("xlsx", "npy") else decoding.as_utf8(data, reading.encoding)
    )
    instance = _read(
        kind or _text_format(data, suffix, reading, needs_target), data, reading, context
    )
    instance.notes += notes
    return instance


def _read(kind: str, data: bytes, reading: Reading, context: SolveContext) -> InstanceFile:
    # Readers load on demand, to keep a small job's start short.
    if kind == "csv":
        from gpu_subsetsum.files.reading.tables import delimited, items

        return items.read_table(delimited.text_grid(data, reading, context), reading, context)
    if kind == "xlsx":
        from gpu_subsetsum.files.reading import workbooks
        from gpu_subsetsum.files.reading.tables import items

        return items.read_table(workbooks.sheet_grid(data, reading, context), reading, context)
    if kind == "json":
        from gpu_subsetsum.files.reading.structured import read_json

        return read_json(data.decode(), reading, context)
    if reading.names_columns:
        raise InputError(f"the format {kind} has no columns to choose from")
    if kind == "npy":
        from gpu_subsetsum.files.reading.structured import read_npy

        return read_npy(data)
    if kind in _BENCHMARK_READERS:
        return _BENCHMARK_READERS[kind](data.decode())
    if not len((instance := lists.read_list(data, reading, context)).amounts):
        raise InputError("it holds no numbers")
    return instance


def _binary_format(data: bytes) -> str | None:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("it is an old or encrypted Excel file; save it as .xlsx or .csv")
    return (
        "npy" if data.startswith(b"\x93NUMPY") else "xlsx" if data.startswith(b"PK\3\4") else None
    )


def _text_format(data: bytes, suffix: str, reading: Reading, needs_target: bool) -> str:
    by_name, head = _SUFFIXES.get(suffix), data[:_HEAD_BYTES].decode(errors="ignore")
    if by_name not in (None, "csv"):
        return str(by_name)
    if not by_name and re.match(r'\s*+(\{|\[\s*+[-0-9"[\]{NI])', head):
        return "json"
    if reading.names_columns:
        return "csv"
    if not by_name and (shape := knapsack.shaped_like(data)):
        if shape == "ukp" or needs_target:
            return shape
        raise InputError(
            "line 1: the first two numbers may be an item count and a capacity; use "
            f"--format {shape} if they are, or --format list if they are items"
        )
    lines = [line for _, line in lists.content_lines(lists.without_comments(head))]
    lines = lines[:-1] if len(data) > _HEAD_BYTES else lines
    return "csv" if _looks_like_a_table(lines, bool(by_name), reading) else "list"


def _looks_like_a_table(lines: list[str], named_so: bool, reading: Reading) -> bool:
    """A table starts with words, or has them on most lines. So does a .csv with several columns."""
    if len(lines) < 2:
        return bool(lines) and not re.search(r"\d", lines[0])  # A header and nothing else.
    if all(re.match(r"[-*+•·]\s|[0-9]+[.)]\s", line) for line in lines[:2]):
        from gpu_subsetsum.files.reading.tables.prose import is_marked_list

        if is_marked_list("\n".join(lines)):
            return True
    if re.match("[,;]", lines[0]) and lines[1].startswith("0" + lines[0][0]):  # From pandas.
        return True
    if named_so:
        return not all(map(is_number, lines))
    words = [[line] if is_number(line) else lists.words_of(line) or [""] for line in lines]
    wordy = sum(not all(map(is_number, line_words)) for line_words in words)
    if not is_number(words[0][0]) or wordy > max(1, len(lines) // 2):
        return True
    return not reading.delimiter and _has_unlike_columns(lines, words)


def _has_unlike_columns(lines: list[str], words: list[list[str]]) -> bool:
    """Numbers in even rows are one list, unless pasted as two columns or of unlike kinds."""
    if len(words[0]) < 2 or any(len(line_words) != len(words[0]) for line_words in words):
        return False
    if len(words[0]) == 2 and all("\t" in line for line in lines):
        return True
    from gpu_subsetsum.files.reading.tables.evidence import Column

    columns = [Column(at, "", list(cells)) for at, cells in enumerate(zip(*words, strict=True))]
    if (
        len(lines) > 2
        and len({c.bookkeeping in ("row numbers", "years", "dates") for c in columns}) > 1
    ):
        return True
    spelling = [
        {bool(form.point or form.comma or form.unit or form.notation) for form in c.forms}
        for c in columns
    ]
    if {True} in spelling and {False} in spelling and (len(lines) > 2 or len(columns) == 2):
        return True
    lengths = [sorted(map(len, column.wholes)) for column in columns if column.wholes]
    return len(lines) > 3 and any(a[0] > b[-1] for a in lengths for b in lengths)
