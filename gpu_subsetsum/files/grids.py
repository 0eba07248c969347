"""Cut delimited text, or a sheet of a workbook, into rows of cells."""

import csv
import io
import itertools
import re
import warnings
from collections import Counter
from collections.abc import Iterator
from decimal import Decimal
from typing import Any, NamedTuple

from gpu_subsetsum.errors import BackendError, InputError
from gpu_subsetsum.files.decoding import require_unpackable
from gpu_subsetsum.files.numerals import Cell
from gpu_subsetsum.files.reading import Reading, quoted
from gpu_subsetsum.files.spelling import is_number

MAX_SHEET_ROWS = 1 << 20  # Excel's own limit.
MAX_SHEET_CELLS = 50_000_000
_SAMPLE_ROWS = 200
_NO_DELIMITER = "\0"
_COMMENT_LINE = re.compile(r"^# [^\n]*|^#$", re.MULTILINE)


class GridRow(NamedTuple):
    line: int
    cells: list[Cell]


class Grid(NamedTuple):
    """The rows that are not empty."""

    rows: list[GridRow]
    european: bool = False


def text_grid(text: str, reading: Reading) -> Grid:
    delimiter = reading.separator
    if announced := re.match(r'"?sep=([^"\n])"?\n', text):
        delimiter, text = delimiter or announced[1], text[announced.end() - 1 :]
    delimiter = delimiter or _delimiter_of(text)
    # A label may start with #, so only a line without cells is a comment.
    inert = delimiter if delimiter in "\t;," else _NO_DELIMITER
    text = _COMMENT_LINE.sub(lambda line: line[0] if inert in line[0] else "", text)
    return Grid(list(_rows(text, delimiter)), delimiter == ";")


def _rows(text: str, delimiter: str) -> Iterator[GridRow]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    line, unbalanced = 1, text.count('"') % 2
    try:
        for cells in reader:
            if reader.line_num > line and unbalanced and cells[-1].endswith("\n"):
                raise csv.Error("a quotation mark is never closed")
            if any(stripped := [cell.strip() for cell in cells]):
                yield GridRow(line, list(stripped))
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"line {line}: {error}") from None


def _delimiter_of(text: str) -> str:
    """The first candidate that cuts most lines into several cells, unless it cuts numbers."""
    head = _COMMENT_LINE.sub("", text[: 1 << 16])
    whole = [
        str(row.cells[0]) for row in itertools.islice(_rows(head, _NO_DELIMITER), _SAMPLE_ROWS)
    ]
    numeric = [is_number(line) for line in whole]
    first = numeric.index(True) if any(numeric) else 0
    one_column = first > 0 and 2 * sum(numeric) > len(numeric) - first
    for delimiter in "\t;|, ":
        if one_column and (delimiter == " " or delimiter not in whole[first - 1]):
            continue
        sample = itertools.islice(_rows(head, delimiter), _SAMPLE_ROWS)
        several = Counter(len(row.cells) > 1 for row in sample)
        if several[True] >= max(1, several[False]):
            return delimiter
    return _NO_DELIMITER


def sheet_grid(data: bytes, reading: Reading) -> Grid:
    import zipfile

    try:
        import openpyxl
    except ImportError:
        raise BackendError('reading .xlsx needs the xlsx extra: pip install ".[xlsx]"') from None
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            require_unpackable(sum(member.file_size for member in archive.infolist()))
        with warnings.catch_warnings(action="ignore"):  # About styles and extensions.
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            return Grid(list(_sheet_rows(_chosen_sheet(book, reading))))
    except InputError:
        raise
    except (
        Exception
    ) as error:  # A damaged workbook fails in zipfile, XML or openpyxl, each its way.
        raise InputError(f"it is not a readable .xlsx workbook ({quoted(error)})") from None


def _chosen_sheet(book: Any, reading: Reading) -> Any:
    sheets = book.worksheets
    if reading.sheet is None:
        sheets = [sheet for sheet in sheets if any(_sheet_rows(sheet))] or sheets[:1]
        if len(sheets) == 1:
            return sheets[0]
    wanted = str(reading.sheet).casefold()
    named = {str(number): sheet for number, sheet in enumerate(sheets, 1)}
    named |= {sheet.title.casefold(): sheet for sheet in sheets}
    if reading.sheet is not None and wanted in named:
        return named[wanted]
    titles = ", ".join(quoted(sheet.title) for sheet in sheets)
    raise InputError(f"choose one of the sheets {titles} with --sheet")


def _sheet_rows(sheet: Any) -> Iterator[GridRow]:
    sheet.reset_dimensions()  # The size that a sheet claims may be wrong.
    cells_seen = 0
    for line, values in enumerate(sheet.iter_rows(values_only=True), 1):
        cells_seen += len(values)
        if line > MAX_SHEET_ROWS or cells_seen > MAX_SHEET_CELLS:
            raise InputError(
                f"the sheet is past the limit of {MAX_SHEET_ROWS} rows or {MAX_SHEET_CELLS} cells"
            )
        cells = list(map(_cell, values))
        if any(cell != "" for cell in cells):
            yield GridRow(line, cells)


def _cell(value: object) -> Cell:
    if isinstance(value, int) and not isinstance(value, bool):
        return str(value)
    if isinstance(value, float) and (number := Decimal(repr(value))).is_finite():
        # A formula leaves 0.1 + 0.2 as 0.30000000000000004, which the sheet shows as 0.3.
        shown = Decimal(f"{value:.15g}")
        return shown if len(shown.as_tuple().digits) <= 12 else number
    return "" if value is None else str(value).strip()
