"""Rows of named cells, written to CSV or to a workbook so that text stays text, and read back."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from decimal import Decimal
from pathlib import Path
from typing import IO, Any

from gpu_subsetsum.errors import BackendError, InputError, LimitError

Record = dict[str, Any]

MAX_SHEET_ROWS = 1 << 20  # Excel's own limits.
_MAX_CELL_CHARACTERS = 32767
_SHEET_DIGITS = 15
_TEXT_COLUMNS = ("label",)
_FORMULA_STARTS = ("=", "+", "-", "@")
_DECIMAL = re.compile(r"-?[0-9]+(?:\.([0-9]+))?")
# XML cannot hold these, so a workbook spells them out, and so too what looks like such a spelling.
_UNSPEAKABLE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_FULL_DISK = (27, 28, 122)  # EFBIG, ENOSPC and EDQUOT.


def is_full_disk(error: OSError) -> bool:
    return error.errno in _FULL_DISK


def writing_error(name: object, error: OSError) -> LimitError | InputError:
    kind = LimitError if is_full_disk(error) else InputError
    return kind(f"cannot write {name}: {error.strerror or error}")


@contextmanager
def written(path: Path, encoding: str = "utf-8") -> Iterator[IO[str]]:
    """A file that could not be finished is not left behind."""
    try:
        stream = path.open("w", encoding=encoding, errors="backslashreplace", newline="")
        try:
            with stream:
                yield stream
        except BaseException:
            if path.is_file():
                path.unlink()
            raise
    except OSError as error:
        raise writing_error(path, error) from None


def require_openpyxl() -> Any:
    try:
        import openpyxl
    except ImportError:
        raise BackendError('.xlsx files need the xlsx extra: pip install ".[xlsx]"') from None
    return openpyxl


def write_records(path: Path, columns: Sequence[str], records: Iterable[Record]) -> None:
    if path.suffix.lower() == ".xlsx":
        return _write_workbook(path, columns, records)
    text = io.StringIO()
    writer = csv.DictWriter(text, columns)
    writer.writeheader()
    for record in records:
        writer.writerow(
            record | {n: csv_text(record[n] or "") for n in _TEXT_COLUMNS if n in record}
        )
    # Excel takes a CSV file for UTF-8 only if it is marked so.
    with written(path, "utf-8" if text.getvalue().isascii() else "utf-8-sig") as stream:
        stream.write(text.getvalue())
    return None


def csv_text(label: str) -> str:
    """A leading apostrophe keeps a spreadsheet from running the label as a formula."""
    is_risky = label.lstrip().startswith(_FORMULA_STARTS) or label.startswith(("\t", "\r"))
    return "'" + label if is_risky else label


def sheet_text(text: str) -> str:
    return _UNSPEAKABLE.sub(lambda found: f"_x{ord(found[0]):04X}_", text)


def _write_workbook(path: Path, columns: Sequence[str], records: Iterable[Record]) -> None:
    openpyxl = require_openpyxl()
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet("Answer")
    sheet.freeze_panes = "A2"

    def cell(name: str, value: object) -> object:
        if value is None or isinstance(value, bool | float):
            return value
        number = None if name in _TEXT_COLUMNS else _DECIMAL.fullmatch(str(value))
        if number and len(number[0].strip("-").replace(".", "")) <= _SHEET_DIGITS:
            made = openpyxl.cell.WriteOnlyCell(sheet, Decimal(number[0]))
            made.number_format = "0." + "0" * len(number[1]) if number[1] else "0"
            return made
        if len(text := sheet_text(str(value))) > _MAX_CELL_CHARACTERS:
            raise InputError(f"cannot write {path}: a {name} is too long for a cell; use .csv")
        made = openpyxl.cell.WriteOnlyCell(sheet, text)
        made.data_type = "s"  # Neither a formula nor an error value, whatever it looks like.
        return made

    try:
        sheet.append(list(columns))
        for row, record in enumerate(records, 2):
            if row > MAX_SHEET_ROWS:
                raise InputError(
                    f"cannot write {path}: a sheet holds {MAX_SHEET_ROWS} rows; use .csv"
                )
            sheet.append([cell(name, record.get(name)) for name in columns])
        packed = io.BytesIO()  # A zip file that meets a full disk fails again when it is collected.
        book.save(packed)
        path.write_bytes(packed.getbuffer())
    except OSError as error:
        raise writing_error(path, error) from None
    finally:
        if not sheet.closed:
            sheet.close()
