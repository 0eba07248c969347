"""Find a table's header. Rows above it are titles; no row below it is ever passed over."""

import itertools
import re
from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from gpu_subsetsum.caching import cached_property
from gpu_subsetsum.errors import InputError
from gpu_subsetsum.files.instance_file import Reading, quoted
from gpu_subsetsum.files.reading.spelling import is_number
from gpu_subsetsum.files.reading.tables.evidence import DATE, YEAR, Column
from gpu_subsetsum.files.reading.tables.grid import Grid
from gpu_subsetsum.files.reading.tables.vocabulary import Role, is_unit, role_of

_SAMPLE_ROWS = 200
_PREAMBLE_ROWS = 40
_RULE = re.compile(r"[-=_+:~*\u2500-\u257f\s]*")
_FOOTER = re.compile(
    r"\([0-9]+ rows?(?: affected)?\)|\[[0-9]+ rows x [0-9]+ columns\]|(?:(?:Name|Length): "
    r".*)?dtype: \w+|[0-9]+ rows? in set.*"
)
_NO_AMOUNT = re.compile(
    r"\W*[0-9][\W0-9]*(?:[a-z]{1,2}[\W0-9]*)?|[-+]?(?:nan|inf|infinity)|n/?a|null|none|#.*[!?a]|\W+"
    r"|tb[acd]|pending|unknown|=.*"
)


def key_of(text: object) -> str:
    return " ".join(str(text)[:200].casefold().split())


def is_furniture(cells: list[str]) -> bool:
    """A blank row, a rule, or what psql and pandas print under a table."""
    text = " ".join(filter(None, cells))
    return bool(_FOOTER.fullmatch(text) or (_RULE.fullmatch(text) and len(text) != 1))


@dataclass
class Table:
    """`headers` are the rows that name the columns, and the rows from `start` on are its body."""

    grid: Grid
    headers: list[int]
    start: int
    names: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @cached_property
    def sample(self) -> list[list[str]]:
        rest = np.linspace(self.start + _SAMPLE_ROWS, len(self.grid) - 1, _SAMPLE_ROWS // 2).astype(
            int
        )
        chosen = dict.fromkeys([*range(self.start, self.start + _SAMPLE_ROWS), *rest.tolist()])
        rows = (self.grid.row(at) for at in chosen if self.start <= at < len(self.grid))
        return [row for row in rows if not is_furniture(row) and not self.repeats_header(row)]

    @cached_property
    def width(self) -> int:
        return len(self.names) or Counter(map(len, self.sample)).most_common(1)[0][0]

    @cached_property
    def columns(self) -> list[Column]:
        """Those with a name or a cell."""
        used = {at for row in (self.names, *self.sample) for at, cell in enumerate(row) if cell}
        return [self.column(at) for at in sorted(used) if at < self.width or self.grid.sheet]

    def column(self, at: int) -> Column:
        cells = [row[at] if at < len(row) else "" for row in self.sample]
        return Column(at, self.names[at] if at < len(self.names) else "", cells)

    @cached_property
    def _header_keys(self) -> list[list[str]]:
        return [[key_of(cell) for cell in self.grid.row(at) if cell] for at in self.headers]

    def repeats_header(self, cells: list[str]) -> bool:
        return [key_of(cell) for cell in cells if cell] in self._header_keys

    def find(self, wanted: str | int, option: str) -> Column:
        """A column by its name in any letter case, or else by its number from 1."""
        rows = [self.names, *map(self.grid.row, self.headers)]
        named = [
            c
            for c in self.columns
            if key_of(wanted) in {key_of(row[c.position]) for row in rows if c.position < len(row)}
        ]
        if len(named) > 1:
            raise InputError(f"{option} fits the columns {listed(named)}; give its number")
        last = max([self.width, *(column.position + 1 for column in self.columns)])
        if not named and not (
            re.fullmatch("[0-9]{1,6}", key_of(wanted)) and 0 < int(wanted) <= last
        ):
            raise InputError(
                f"there is no column {quoted(wanted)} for {option}; there are "
                f"{listed(self.columns)}"
            )
        return named[0] if named else self.column(int(wanted) - 1)


def listed(columns: list[Column]) -> str:
    names = [
        f"{c.position + 1} {quoted(c.name)}" if c.name else str(c.position + 1) for c in columns
    ]
    return ", ".join(names[:20]) + ", ..." * (len(names) > 20)


def find_table(grid: Grid, reading: Reading) -> Table:
    head = {
        at: cells
        for at in range(min(len(grid), _SAMPLE_ROWS))
        if not is_furniture(cells := grid.row(at))
    }
    body = Table(grid, [], min(len(grid) // 2, _PREAMBLE_ROWS))
    if not head or not body.sample:
        return Table(grid, [], 0)
    if grid.sheet:
        width = _own_width(body)
        head = {at: row[:width] for at, row in head.items() if any(row[:width])} or head
    if reading.header_line is not None:
        at = int(grid.lines.searchsorted(reading.header_line))
        if reading.header_line and (at == len(grid) or grid.lines[at] != reading.header_line):
            raise InputError(f"--header-line is {reading.header_line}, but that line is empty")
        return _under(grid, at, head, False) if reading.header_line else Table(grid, [], 0)
    if (found := _header(grid, head, body, reading)) is not None:
        return _under(grid, found, head, not _known_names(head[found]))
    # With no header, a lone cell above wider rows is a title, unless it is an amount among amounts.
    start = next((at for at, row in head.items() if len(row) > 1 or body.width == 1), 0)
    return Table(grid, [], start, notes=_left_above(grid, start, head))


def _own_width(body: Table) -> int:
    """In a sheet, a few cells past an empty column are notes beside the table."""
    filled = {column.position: len(column.filled) for column in body.columns}
    numbers = {column.position: len(column.forms) for column in body.columns}
    last = max(at for at, count in numbers.items() if 2 * count >= max(numbers.values()))
    return next(
        at
        for at in itertools.count(last)
        if not filled.get(at) and not any(body.grid.cell(row, at) for row in range(body.start))
    )


def _known_names(cells: list[str]) -> int:
    return sum(role_of(cell) is not None and len(cell) < 40 for cell in cells if cell)


def _is_wordy(cells: list[str]) -> bool:
    """No cell is a number or a date, but for years beside a name: Customer, 2025, 2026."""
    cells = list(filter(None, cells))
    numbers = [cell for cell in cells if is_number(cell) or DATE.fullmatch(cell)]
    labelled = any(
        role_of(c) in (Role.NAME, Role.TEXT, Role.REFERENCE)
        and len(c.split()) < 3
        and not re.search("[0-9]", c)
        for c in cells
    )
    return not numbers or (labelled and all(YEAR.fullmatch(cell) for cell in numbers))


def _header(grid: Grid, head: dict[int, list[str]], body: Table, reading: Reading) -> int | None:
    asked = (
        reading.column,
        reading.label_column,
        reading.count_column,
        reading.debit_column,
        reading.credit_column,
    )
    # A small number is a position; a greater one may be a name, such as a year.
    wanted = {key_of(name) for name in asked if name} - set(map(str, range(1000)))
    for at, row in head.items() if wanted else ():
        if wanted & set(map(key_of, set(row))):
            return at
    first, top = next(iter(head.items()))
    if top[:2] == ["", "0"] and len(grid) > first + 1 and grid.cell(first + 1, 0):
        return first  # pandas numbers the columns that have no name.
    numeric = [column.position for column in body.columns if column.is_numeric]
    full = max(sum(map(bool, row)) for row in body.sample)
    scored, is_below_data, widest = [], False, 0
    for at, row in head.items():
        names, filled = [row[c] for c in numeric if c < len(row) and row[c]], sum(map(bool, row))
        if not _is_wordy(row):
            is_title = len(row) == 1 < body.width or (len(row) > 1 and body.width == 1)
            is_below_data |= not is_title
        elif at < _PREAMBLE_ROWS or not is_below_data:
            known, is_named = _known_names(row), any(role_of(name) for name in names)
            is_bad_row = (
                numeric
                and len(row) >= body.width
                and not known
                and all(_NO_AMOUNT.fullmatch(key_of(name)) for name in names)
            )
            spans = filled > 1 or (full == 1 and len(row) == body.width) or bool(names)
            # Below data, only its names or its width tell a header from a row with a bad amount.
            stands_out = (
                (is_named and filled >= min(2, full) and key_of(row[0]) != "total")
                or filled > widest
                or known > 1
            )
            if spans and not is_bad_row and (stands_out or not is_below_data):
                after_gap = at > 0 and grid.lines[at] > grid.lines[at - 1] + 1
                scored.append(
                    (
                        min(filled, full - 1 or 1),
                        is_named or known > 1,
                        not is_below_data,
                        filled,
                        after_gap and at,
                        -at,
                    )
                )
        widest = max(widest, len(row))
    if scored:
        return -max(scored)[-1]
    _require_no_years(grid, first, body)
    return None


def _require_no_years(grid: Grid, first: int, body: Table) -> None:
    cells = grid.row(first)
    numbers = [at for at, cell in enumerate(cells) if is_number(cell)]
    if (
        numbers
        and len(numbers) < len(cells)
        and all(re.fullmatch("20[1-3][0-9]", cells[at]) for at in numbers)
    ):
        others = [cell for at in numbers for cell in body.column(at).filled]
        if not any(YEAR.fullmatch(cell) for cell in others) and len(grid) > 2:
            raise InputError(
                f"{grid.place(first)}: {quoted(cells[numbers[0]])} may be a year that heads "
                "its column, or an "
                f"amount; use --header-line {grid.lines[first]}, or --header-line 0 if there "
                "is no header"
            )


def _under(grid: Grid, at: int, head: dict[int, list[str]], is_doubtful: bool) -> Table:
    """The table under a header, which may go on with units, or with more names above or below."""
    headers, above, below = [at], head.get(at - 1, []), head.get(at + 1, [])
    names = head.get(at) or grid.row(at)
    # A word such as "open" under an amount's name is a bad cell, and "Net" a second name.
    is_cell = any(role_of(cell) is Role.MEASURE and not cell.istitle() for cell in below[1:])
    is_names = all(is_unit(cell) or role_of(cell) for cell in below if cell)
    if below and _is_wordy(below) and is_names and not is_cell:
        headers.append(at + 1)
    has_gaps = "" in names or len(set(names)) < len(names) or all(map(is_unit, filter(None, names)))
    if has_gaps and sum(map(bool, above)) > 1 and _is_wordy(above):
        headers.insert(0, at - 1)
    rows = [head.get(header_row) or grid.row(header_row) for header_row in headers]
    names = [
        " ".join(
            f"({row[c]})"
            if is_unit(row[c]) and row[c][0] not in "([" and row is not rows[0]
            else row[c]
            for row in rows
            if c < len(row) and row[c]
        )
        for c in range(max(map(len, rows)))
    ]
    table = Table(grid, headers, headers[-1] + 1, names, _left_above(grid, headers[0], head))
    is_indexed = table.sample and all(len(row) == len(names) + 1 for row in table.sample)
    if is_indexed and [row[0] for row in table.sample[:3]] in (
        ["0", "1", "2"][: len(table.sample)],
        ["1", "2", "3"],
    ):
        table.names = ["", *names]  # pandas and R print no name over the row numbers.
    if is_doubtful:
        shown = ", ".join(quoted(cell) for cell in grid.row(at)[:4] if cell)
        table.notes.append(
            f"{grid.place(at)} ({shown}) is taken for the header; --header-line 0 reads it as data"
        )
    return table


def _left_above(grid: Grid, start: int, head: dict[int, list[str]]) -> list[str]:
    titles = [int(grid.lines[at]) for at in head if at < start]
    if not titles:
        return []
    return [
        f"left out the title on line {titles[0]}"
        if len(titles) == 1
        else f"left out lines {titles[0]} to {titles[-1]}, above the table"
    ]
