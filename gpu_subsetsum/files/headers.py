"""Find a table's header, and the columns that hold amounts and labels."""

import re
from dataclasses import dataclass
from functools import cached_property

from gpu_subsetsum.errors import InputError
from gpu_subsetsum.files.grids import GridRow
from gpu_subsetsum.files.numerals import Cell
from gpu_subsetsum.files.reading import Reading, quoted
from gpu_subsetsum.files.spelling import is_number

_SAMPLE_ROWS = 200
_TITLE_ROWS = 20
_AMOUNT_NAME = re.compile(
    r"(amount|value|price|cost|size|weight|duration|seconds|bytes|total|betrag|montant|importe)s?"
    r"( *[(\[].*)?"
)
_LABEL_NAMES = ("label", "name", "invoice", "file", "test", "item", "description", "reference")
_BOOKKEEPING_NAME = re.compile(
    r"(.*[ _-])?(id|no|nr|num|number|#|index|row|line|code|sku|zip|date|year|month)\.?"
    r"|invoice|order|ref|reference|qty|quantity|count|stock|"
)
_BROKEN_NUMBER = re.compile(
    r"\W*[0-9][\W0-9]*(?:[a-z]{1,2}[\W0-9]*)?|[-+]?(nan|inf|infinity)|n/?a|null|none|#.*[!?a]|\W+"
)


def cell_at(row: GridRow, column: int) -> Cell:
    return row.cells[column] if column < len(row.cells) else ""


def is_numeric(cell: Cell) -> bool:
    return not isinstance(cell, str) or is_number(cell)


def _key(cell: object) -> str:
    return " ".join(str(cell)[:200].casefold().split())


@dataclass
class Table:
    header: GridRow | None
    rows: list[GridRow]

    @cached_property
    def width(self) -> int:
        return len((self.header or self.rows[0]).cells)

    @cached_property
    def numeric_columns(self) -> list[int]:
        return _numeric_columns(self.rows)

    def name(self, column: int) -> str:
        return str(cell_at(self.header, column)) if self.header else ""

    def key(self, column: int) -> str:
        return _key(self.name(column))

    def listing(self, columns: range | list[int]) -> str:
        names = [f"{c + 1} {quoted(self.name(c))}" if self.name(c) else str(c + 1) for c in columns]
        return ", ".join(names[:20]) + ", ..." * (len(names) > 20)

    def find(self, wanted: str | int, option: str) -> int:
        """A column by its name in any letter case, or else by its number from 1."""
        named = [column for column in range(self.width) if self.key(column) == _key(wanted)]
        if len(named) > 1:
            raise InputError(f"{option} fits the columns {self.listing(named)}; give its number")
        numbered = [column for column in range(self.width) if str(column + 1) == _key(wanted)]
        if not named and not numbered:
            listing = self.listing(range(self.width))
            raise InputError(
                f"there is no column {quoted(wanted)} for {option}; there are {listing}"
            )
        return (named or numbered)[0]

    def amount_columns(self, taken: set[int | None]) -> list[int]:
        """The columns that could be meant. One named like an amount counts even if unreadable."""
        numeric = [column for column in self.numeric_columns if column not in taken]
        if not self.header:
            return numeric
        plausible = [c for c in numeric if not _BOOKKEEPING_NAME.fullmatch(self.key(c))]
        named = [c for c in range(self.width) if _AMOUNT_NAME.fullmatch(self.key(c))]
        return plausible or [column for column in named if column not in taken] or numeric

    def label_column(self, taken: set[int | None]) -> int | None:
        free = [column for column in range(self.width) if column not in taken]
        named = [column for name in _LABEL_NAMES for column in free if self.key(column) == name]
        texts = [c for c in free if c not in self.numeric_columns and cell_at(self.rows[0], c)]
        numbered = [column for column in free if self.key(column).endswith(("id", "no", "number"))]
        return next(iter(named + texts + numbered), None)


def find_table(rows: list[GridRow], reading: Reading) -> Table:
    """Rows above the header are titles. No row below it is ever passed over."""
    numeric = _numeric_columns(rows)
    if (at := _named_header(rows, numeric, reading)) is not None:
        return Table(rows[at], rows[at + 1 :])
    widest = max(_filled(row) for row in rows[-_SAMPLE_ROWS:])
    first = next((at for at, row in enumerate(rows) if _is_data(row, numeric, widest)), len(rows))
    if not first:
        return Table(None, rows)
    fullest = max(map(_filled, rows[:first]))
    candidates = [at for at in range(first) if _filled(rows[at]) == fullest]
    after_gap = [at for at in candidates if at and rows[at].line > rows[at - 1].line + 1]
    at = (after_gap[-1:] or candidates)[0]
    names = [_key(cell_at(rows[at], column)) for column in numeric]
    labelled = any(_key(cell) in _LABEL_NAMES for cell in rows[at].cells)
    if names and not labelled and all(not name or _BROKEN_NUMBER.fullmatch(name) for name in names):
        # A title over a table without a header, or a first row with a bad amount.
        is_title = len(rows[at].cells) == 1 < widest
        return Table(None, rows[first if is_title else at :])
    return Table(rows[at], rows[at + 1 :])


def _named_header(rows: list[GridRow], numeric: list[int], reading: Reading) -> int | None:
    """The first row with a name that was asked for, or with an amount's name over numbers."""
    asked = (reading.column, reading.label_column, reading.count_column)
    # A small number is a position; a greater one may be a name, such as a year.
    wanted = {_key(name) for name in asked if name} - set(map(str, range(1000)))
    for at, row in enumerate(rows[:_SAMPLE_ROWS]):
        if wanted & set(map(_key, row.cells)):
            return at
    for at, row in enumerate(rows[:_TITLE_ROWS]):
        names = [_key(cell_at(row, column)) for column in numeric]
        if any(_AMOUNT_NAME.fullmatch(name) and name != "total" for name in names):
            return at
    return None


def _filled(row: GridRow) -> int:
    return sum(cell != "" for cell in row.cells)


def _is_data(row: GridRow, numeric: list[int], widest: int) -> bool:
    numbers = [cell for column in numeric if is_numeric(cell := cell_at(row, column))]
    years = all(re.fullmatch("(19|20)[0-9]{2}", str(cell)) for cell in numbers)
    if years and any(_key(cell) in _LABEL_NAMES for cell in row.cells):
        return False  # A header such as: name, 2023, 2024.
    return bool(numbers) and (len(row.cells) > 1 or widest == 1 or not years)


def _numeric_columns(rows: list[GridRow]) -> list[int]:
    """Those in which a third or more of the filled cells are numbers."""
    balance: dict[int, int] = {}
    for row in rows[:: 1 + len(rows) // _SAMPLE_ROWS]:
        for column, cell in enumerate(row.cells):
            if cell != "":
                balance[column] = balance.get(column, 0) + (2 if is_numeric(cell) else -1)
    return sorted(column for column, score in balance.items() if score >= 0)
