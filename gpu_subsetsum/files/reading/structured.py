"""JSON and .npy, read exactly and within limits."""

import io
import json
import math
import re
from collections import Counter
from collections.abc import Mapping
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from typing import Any

import numpy as np

from gpu_subsetsum.errors import InputError
from gpu_subsetsum.files.instance_file import InstanceFile, Reading, quoted
from gpu_subsetsum.files.reading.numerals import Stored, read_number
from gpu_subsetsum.files.reading.spelling import MAX_DIGITS
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.numbers.amounts import Number, aligned, exact_number, read_amounts, read_counts

INSTANCE_FORMAT_VERSION = 2
MAX_JSON_DEPTH = 100
_INSTANCE_FIELDS = {"items", "target", "format_version", "problem"}
_MEMORY_PER_BYTE = 10

_STRING = re.compile(r'"(?:[^"\\]++|\\.)*+"?', re.DOTALL)
_FRACTION = re.compile(r"-?[0-9]{1,4000}/[1-9][0-9]{0,3999}")
_DIGITS_TO_ZEROS = bytes.maketrans(b"123456789", b"0" * 9)


def parse_json(text: str, max_digits: int = MAX_DIGITS) -> Any:
    """Numbers with a fraction or an exponent become Decimals."""
    if text.count("[") + text.count("{") > MAX_JSON_DEPTH and _depth(text) > MAX_JSON_DEPTH:
        raise InputError(f"the JSON is nested deeper than the limit of {MAX_JSON_DEPTH}")
    if len(text) > max_digits:
        bare = _STRING.sub("", text).encode(errors="replace").translate(_DIGITS_TO_ZEROS, b".")
        if b"0" * (max_digits + 1) in bare:
            raise InputError(f"a number has more than the limit of {max_digits} digits")
    try:
        return _DECODER.decode(text)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, " if "\n" in text.rstrip() else ""
        raise InputError(f"invalid JSON at {place}column {error.colno}: {error.msg}") from None
    except InvalidOperation:
        raise InputError("a number has an exponent past the limit") from None


def _depth(text: str) -> int:
    codes = np.frombuffer(re.sub(r"[^][{}]++", "", _STRING.sub("", text)).encode(), np.uint8)
    return int(np.cumsum(np.where((codes == ord("[")) | (codes == ord("{")), 1, -1)).max(initial=0))


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(fields := dict(pairs)) < len(pairs):
        repeated = next(key for key, count in Counter(key for key, _ in pairs).items() if count > 1)
        raise InputError(f"the field {quoted(repeated)} is given twice")
    return fields


_DECODER = json.JSONDecoder(parse_float=Decimal, object_pairs_hook=_without_repeats)
_TRUSTING_DECODER = json.JSONDecoder(parse_float=Decimal)


def reparse_json(text: str) -> Any:
    """The same value, sooner, for a text that `parse_json` has accepted."""
    return _TRUSTING_DECODER.raw_decode(text.lstrip())[0]


def require_known_version(fields: Mapping[str, Any], latest: int) -> None:
    if (version := fields.get("format_version", 1)) not in range(1, latest + 1):
        raise InputError(
            f"format_version must be a number up to {latest}, not {quoted(version)}; "
            "a later one needs an upgrade of gpu-subsetsum"
        )


def json_value(value: object, name: str, decimal: str | None = None) -> Number:
    """A number, or a string that spells one or a fraction such as "1/3"."""
    if not isinstance(value, str):
        return exact_number(value, name)
    return Fraction(value) if _FRACTION.fullmatch(value) else read_number(value, name, decimal)


def read_json(text: str, reading: Reading, context: SolveContext) -> InstanceFile:
    """An instance, a list of numbers, an object of names and amounts, or a table of records."""
    if not context.fits(_MEMORY_PER_BYTE * len(text)):
        raise MemoryError
    document = parse_json(text)
    context.check()
    if (rows := _as_table(document)) is None:
        if reading.names_columns:
            raise InputError("a JSON list or instance has no columns to choose from")
        return instance_from(document)
    from gpu_subsetsum.files.reading.tables.grid import ListGrid
    from gpu_subsetsum.files.reading.tables.items import read_table

    grid = ListGrid([list(map(_cell, row)) for row in rows], list(range(len(rows))))
    grid.row_name = "entry"
    return read_table(grid, reading, context, header=0)


def _as_table(document: object) -> list[list[Any]] | None:
    """Its header and rows. pandas writes a table as records, or as an object for each column."""
    if isinstance(document, list) and document and all(isinstance(row, dict) for row in document):
        names = list(dict.fromkeys(name for row in document for name in row))
        return [names, *([row.get(name) for name in names] for row in document)]
    if not isinstance(document, dict) or not document or _INSTANCE_FIELDS & set(document):
        return None
    if all(isinstance(column, dict) for column in document.values()):
        keys = dict.fromkeys(key for column in document.values() for key in column)
        return [
            ["index", *document],
            *([key, *(column.get(key) for column in document.values())] for key in keys),
        ]
    is_flat = not any(isinstance(value, list | dict) for value in document.values())
    return [["name", "amount"], *map(list, document.items())] if is_flat else None


def _cell(value: object) -> str:
    if isinstance(value, Decimal):
        sign, digits, exponent = value.as_tuple()
        return Stored.of(str(value), f"{'-' * sign}{''.join(map(str, digits))}e{exponent}")
    return "" if value is None else str(value).strip()


def instance_from(document: object) -> InstanceFile:
    """From a list of items, or from a mapping with `items` and more."""
    fields = dict(document) if isinstance(document, Mapping) else {"items": document}
    require_known_version(fields, INSTANCE_FORMAT_VERSION)
    if (items := fields.pop("items", None)) is None:
        raise InputError('expected a list of numbers, or an object with "items"')
    if isinstance(items, list) and str in set(map(type, items)):
        items = [json_value(item, f"items[{position}]") for position, item in enumerate(items)]
    amounts = read_amounts(items)
    target, counts, labels = (fields.pop(name, None) for name in ("target", "counts", "labels"))
    if labels is not None and (not isinstance(labels, list) or len(labels) != len(amounts)):
        raise InputError(f"labels must be a list of {len(amounts)}, one for each item")
    return InstanceFile(
        amounts,
        target=None if target is None else json_value(target, "target"),
        counts=None if counts is None else read_counts(aligned(counts, items), len(amounts)),
        labels=None if labels is None else list(map(str, labels)),
        fields=fields,
    )


def read_npy(data: bytes) -> InstanceFile:
    """Parse the header alone, so that nothing is unpickled and no claimed size is allocated."""
    stream, layout = io.BytesIO(data), np.lib.format
    try:
        old = layout.read_magic(stream) == (1, 0)
        header = layout.read_array_header_1_0 if old else layout.read_array_header_2_0
        shape, _, dtype = header(stream)
    except Exception as error:  # The header is a Python literal, and its parser fails in many ways.
        raise InputError(f"it is not a readable .npy file ({quoted(error)})") from None
    if dtype.kind not in "iuf":
        raise InputError(f"it holds {dtype.name}, not integers or floats; nothing is unpickled")
    if sum(size != 1 for size in shape) > 1:
        raise InputError(f"the array must have one dimension, not the shape {shape}")
    if math.prod(shape) * dtype.itemsize != len(data) - stream.tell():
        raise InputError("its length does not match its header; it may be cut short")
    array = np.frombuffer(data, dtype, offset=stream.tell())
    return InstanceFile(read_amounts(array.astype(dtype.newbyteorder("="), copy=False)))
