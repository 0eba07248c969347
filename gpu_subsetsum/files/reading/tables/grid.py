"""Rows of cells, held as lists or, for a large file, as places in its bytes."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from gpu_subsetsum.files.reading.numerals import Texts
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.numbers.integers import Indices

_CHUNK_BYTES = 1 << 20
_QUOTE, _NEWLINE = ord('"'), ord("\n")


@dataclass
class SheetFacts:
    """What a sheet knows beyond its cells. A cell is (line, column)."""

    hidden: set[int] = field(default_factory=set)
    rounded: set[tuple[int, int]] = field(default_factory=set)
    unsaved: set[tuple[int, int]] = field(default_factory=set)
    sums: set[tuple[int, int]] = field(default_factory=set)


class Grid:
    """The rows that are not empty, with the line on which each starts and its count of cells."""

    lines: Indices
    widths: Indices
    notes: Sequence[str] = ()
    sheet: SheetFacts | None = None
    european = False  # A point may separate thousands, as it does in files with semicolons.
    row_name = "line"

    def __len__(self) -> int:
        return len(self.lines)

    def place(self, row: int) -> str:
        return f"{self.row_name} {self.lines[row]}"

    def cell(self, row: int, column: int) -> str:
        return cells[column] if column < len(cells := self.row(row)) else ""

    def row(self, row: int) -> list[str]:
        raise NotImplementedError

    def column(self, column: int, rows: Indices) -> Texts:
        return Texts.of([self.cell(row, column) for row in rows.tolist()])

    def rows_with(self, words: Sequence[str]) -> Indices:
        """At least those that hold one of the words."""
        return np.arange(len(self))


class ListGrid(Grid):
    def __init__(self, rows: list[list[str]], lines: list[int], notes: Sequence[str] = ()) -> None:
        self._rows, self.notes = rows, notes
        self.lines = np.array(lines, np.int64)
        self.widths = np.array(list(map(len, rows)), np.int64)

    def row(self, row: int) -> list[str]:
        return self._rows[row]


class SheetGrid(Grid):
    """Only the filled cells, by line and column, since they may lie thousands of columns apart."""

    def __init__(
        self, rows: dict[int, dict[int, str]], notes: Sequence[str], sheet: SheetFacts
    ) -> None:
        self._rows, self.notes, self.sheet = list(rows.values()), notes, sheet
        self.lines = np.array(list(rows), np.int64)
        self.widths = np.array([max(row) + 1 for row in self._rows], np.int64)

    def cell(self, row: int, column: int) -> str:
        return self._rows[row].get(column, "")

    def row(self, row: int) -> list[str]:
        cells = [""] * int(self.widths[row])
        for column, cell in self._rows[row].items():
            cells[column] = cell
        return cells


class ByteGrid(Grid):
    """`ends` has the place of each cell's delimiter or line feed, after a first entry of -1."""

    def __init__(self, data: bytes, ends: np.ndarray, feeds: np.ndarray) -> None:
        self._data, self._codes, self._ends = data, np.frombuffer(data, np.uint8), ends
        lasts = 1 + np.flatnonzero(self._codes[ends[1:]] == _NEWLINE)
        firsts = np.append(0, lasts[:-1])
        filled = ends[lasts] - ends[firsts] > lasts - firsts
        self._firsts, self.widths = firsts[filled], (lasts - firsts)[filled]
        self.lines = feeds.searchsorted(ends[self._firsts], "right") + 1

    @classmethod
    def of(cls, data: bytes, delimiter: str, context: SolveContext) -> "ByteGrid | None":
        """None unless every quotation mark opens a cell, closes one, or is doubled inside one."""
        codes, mark = np.frombuffer(data, np.uint8), ord(delimiter)
        kind = np.int32 if len(data) < 2**31 else np.int64
        ends, feeds, is_open = [np.array([-1], kind)], [], 0
        for start in range(0, len(codes), _CHUNK_BYTES):
            context.check()
            chunk = codes[start : start + _CHUNK_BYTES]
            found = np.flatnonzero((chunk == mark) | (chunk == _NEWLINE) | (chunk == _QUOTE))
            kinds, found = chunk[found], found + start
            feeds.append(found[kinds == _NEWLINE].astype(kind))
            if (is_quote := kinds == _QUOTE).any() or is_open:
                quotes = found[is_quote]
                beside = np.concatenate(
                    (codes[quotes[is_open::2] - 1], codes[quotes[1 - is_open :: 2] + 1])
                )
                if not ((beside == mark) | (beside == _NEWLINE) | (beside == _QUOTE)).all():
                    return None
                found = found[~is_quote & (np.cumsum(is_quote, dtype=np.uint8) & 1 == is_open)]
                is_open = (is_open + len(quotes)) % 2
            ends.append(found.astype(kind))
        return None if is_open else cls(data, np.concatenate(ends), np.concatenate(feeds))

    def row(self, row: int) -> list[str]:
        first = self._firsts[row]
        ends = self._ends[first : first + self.widths[row] + 1].tolist()
        cells = (self._data[a + 1 : b].decode() for a, b in zip(ends, ends[1:], strict=False))  # noqa: RUF007
        return [
            (cell[1:-1].replace('""', '"') if cell[:1] == '"' else cell).strip() for cell in cells
        ]

    def column(self, column: int, rows: Indices) -> Texts:
        present = self.widths[rows] > column
        cells = self._firsts[rows] + column * present
        starts = self._ends[cells] + 1
        stops = np.where(present, self._ends[cells + 1], starts)
        is_quoted = (self._codes[starts] == _QUOTE) & present
        starts, stops = starts + is_quoted, stops - is_quoted
        # A doubled mark at the end of a number is the sign for inches.
        return Texts(
            self._codes,
            starts,
            stops - (is_quoted & (stops > starts) & (self._codes[stops - 1] == _QUOTE)),
        )

    def rows_with(self, words: Sequence[str]) -> Indices:
        places = []
        for word in map(str.encode, words):
            at = self._data.find(word)
            while at >= 0:
                places.append(at)
                at = self._data.find(word, at + 1)
        return np.flatnonzero(np.bincount(self._ends[self._firsts].searchsorted(places) - 1))
