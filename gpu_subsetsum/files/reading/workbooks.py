"""A sheet of a workbook as a grid, with each number as its cell shows it."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import ROUND_HALF_UP, Decimal
from functools import lru_cache
from typing import Any

from gpu_subsetsum.errors import InputError
from gpu_subsetsum.files.instance_file import Reading, quoted
from gpu_subsetsum.files.reading.decoding import require_unpackable
from gpu_subsetsum.files.reading.numerals import Stored
from gpu_subsetsum.files.reading.spelling import is_currency, is_number
from gpu_subsetsum.files.reading.tables.grid import SheetFacts, SheetGrid
from gpu_subsetsum.files.sheets import MAX_SHEET_ROWS, require_openpyxl
from gpu_subsetsum.model.context import Interrupted, SolveContext
from gpu_subsetsum.numbers.amounts import EXACT

MAX_SHEET_CELLS = 50_000_000
_NOISE = Decimal("1e-9")  # What subtracting floats of up to a million leaves behind.
_COLUMN_SUM = re.compile(r"(?:SUM\(|SUBTOTAL\(\d+,)\$?([A-Z]+)\$?\d+:\$?\1\$?\d+", re.IGNORECASE)


@contextmanager
def _opened(data: bytes) -> Iterator[Any]:
    openpyxl = require_openpyxl()
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            require_unpackable(sum(member.file_size for member in archive.infolist()))
        with warnings.catch_warnings(action="ignore"):  # About styles and extensions.
            yield openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    except (InputError, Interrupted, MemoryError):
        raise
    except Exception as error:  # Damage shows in zipfile, XML or openpyxl, each in its way.
        raise InputError(f"it is not a readable .xlsx workbook ({quoted(error)})") from None


def plain_rows(data: bytes) -> list[list[str]]:
    with _opened(data) as book:
        grid = _read(book.worksheets[0], [], Reading(), SolveContext(), strip=False)
    return list(map(grid.row, range(len(grid))))


def sheet_grid(data: bytes, reading: Reading, context: SolveContext) -> SheetGrid:
    with _opened(data) as book:
        sheets, notes = book.worksheets, []
        if reading.sheet is not None:
            named = {str(number): sheet for number, sheet in enumerate(sheets, 1)}
            named |= {sheet.title.casefold(): sheet for sheet in sheets}
            chosen = [named[key]] if (key := str(reading.sheet).casefold()) in named else []
        else:
            filled = (
                [sheet for sheet in sheets if _has_numbers(sheet, reading, context)]
                if len(sheets) > 1
                else []
            )
            chosen = (
                [sheet for sheet in filled if sheet.sheet_state == "visible"]
                or filled
                or sheets[:1]
            )
            notes = [
                f"left out the hidden sheet {quoted(worksheet.title)}"
                for worksheet in filled
                if worksheet not in chosen
            ]
        if len(chosen) != 1:
            titles = ", ".join(quoted(sheet.title) for sheet in chosen or sheets)
            raise InputError(f"choose one of the sheets {titles} with --sheet")
        notes = [f"the sheet is {quoted(chosen[0].title)}"] * (len(sheets) > 1) + notes
        return _read(chosen[0], notes, reading, context)


def _has_numbers(sheet: Any, reading: Reading, context: SolveContext) -> bool:
    facts = SheetFacts()
    rows = _rows(sheet, facts, reading, context, True)
    return any(is_number(cell) for _, row in rows for cell in row.values()) or bool(facts.unsaved)


def _read(
    sheet: Any, notes: list[str], reading: Reading, context: SolveContext, strip: bool = True
) -> SheetGrid:
    facts = SheetFacts()
    return SheetGrid(dict(_rows(sheet, facts, reading, context, strip)), notes, facts)


def _rows(
    sheet: Any, facts: SheetFacts, reading: Reading, context: SolveContext, strip: bool
) -> Iterator[tuple[int, dict[int, str]]]:
    """Only the filled cells. openpyxl's own iterator hides formulas and hidden rows, and pads."""
    from openpyxl.cell.read_only import ReadOnlyCell
    from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

    class Parser(WorkSheetParser):
        def parse_cell(self, element: Any) -> Any:
            formula = element.find(FORMULA_TAG)
            is_text = element.get("t") == "str"  # Then no value means the empty text.
            return super().parse_cell(
                element
            ), None if formula is None or is_text else formula.text or "="

    book, spanned, filled = sheet.parent, 0, 0
    formats = {
        "epoch": book.epoch,
        "date_formats": book._date_formats,
        "timedelta_formats": book._timedelta_formats,
    }
    with sheet._get_source() as source:
        parser: Any = Parser(source, sheet._shared_strings, data_only=True, **formats)
        for line, cells in parser.parse():
            context.check()
            row: dict[int, str] = {}
            for cell, formula in cells:
                place, value = (line, cell["column"] - 1), cell["value"]
                if formula and _COLUMN_SUM.search(formula):
                    facts.sums.add(place)
                if formula and value is None:
                    facts.unsaved.add(place)
                    row[place[1]] = f"={formula.lstrip('=')}"
                elif isinstance(value, int | float) and not isinstance(value, bool):
                    style = ReadOnlyCell(sheet, **cell).number_format or "General"
                    row[place[1]], is_rounded = _shown(
                        value, style, reading.cell_values != "stored"
                    )
                    facts.rounded.update([place] * is_rounded)
                elif text := _text(value).strip() if strip else _text(value):
                    row[place[1]] = text
            if parser.row_dimensions.pop(str(line), {}).get("hidden") in ("1", "true"):
                facts.hidden.add(line)
            spanned, filled = spanned + max(row, default=0) + 1, filled + len(row)
            if line > MAX_SHEET_ROWS or spanned > MAX_SHEET_CELLS:
                raise InputError(
                    f"the sheet is past the limit of {MAX_SHEET_ROWS} rows or "
                    f"{MAX_SHEET_CELLS} cells"
                )
            if not context.fits(300 * filled):
                raise MemoryError
            if row:
                yield line, row


def _text(value: object) -> str:
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(abs(value.total_seconds()), 3), 60)
        clock = f"{int(minutes) // 60}:{int(minutes) % 60:02}:{seconds:06.3f}".removesuffix(".000")
        return "-" * (value.days < 0) + clock
    return "" if value is None else str(value)


@lru_cache(maxsize=256)
def _format(style: str) -> tuple[int | None, bool, str]:
    """The decimal places that a number format shows, whether it is a percentage, its currency."""
    section = style.split(";")[0]
    marks = re.findall(r'\[\$([^-\]]+)|"\s*([^"]*?)\s*"|([$€£¥₹])', section.replace("[$-", "["))
    currency = next((text for mark in marks if is_currency(text := "".join(mark))), "")
    bare = re.sub(r'"[^"]*"|\[[^\]]*\]|[\\_*].', "", section)
    digits = re.fullmatch(r"[^0#?/@]*[#,0]*[#0](?:\.([0#?]*))?[^0#?,/Ee]*", bare)
    return len(digits[1] or "") if digits else None, "%" in bare, currency


def _shown(value: float, style: str, as_formatted: bool) -> tuple[Stored, bool]:
    """Also returns whether the format hides digits that are more than a float's noise."""
    places, is_percent, currency = _format(style)
    number = Decimal(repr(value))
    if isinstance(value, float):
        # A formula leaves 0.1 + 0.2 as 0.30000000000000004, which the sheet shows as 0.3.
        short, near = Decimal(f"{value:.15g}"), Decimal(f"{value:.6f}").normalize(EXACT)
        is_noise = (
            abs(number - near) < _NOISE * min(Decimal(1), 10 * abs(near))
            and len(short.as_tuple().digits) > 12
        )
        number = near if is_noise else short if len(short.as_tuple().digits) <= 12 else number
    number = shown = number.scaleb(2 * is_percent, EXACT)
    if places is not None and as_formatted:
        shown = number.quantize(Decimal(1).scaleb(-places), ROUND_HALF_UP, EXACT)
    exponent, suffix = min(0, int(shown.as_tuple().exponent)), "%" if is_percent else ""
    exact = (
        f"{int(shown.scaleb(-exponent, EXACT))}{f'e{exponent}' * bool(exponent)}"
        f"{suffix or f' {currency}'}"
    )
    return Stored.of(f"{shown:f}{suffix}", exact.strip()), abs(shown - number) > _NOISE
