"""Find the rows that total others: by their label, by their formula, or by their arithmetic."""

import re

import numpy as np

from gpu_subsetsum.files.reading.tables.choosing import Chosen
from gpu_subsetsum.files.reading.tables.evidence import DATE
from gpu_subsetsum.files.reading.tables.layout import Table
from gpu_subsetsum.files.reading.tables.vocabulary import is_surely_a_total, names_a_total
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.numbers.integers import Indices, Integers, exact_sum, holding

_ENDS = 500  # Rows at each end of a long table whose labels are always looked at.
_STEMS = ("otal", "OTAL", "umme", "alance")
_LONGEST_BLOCK = 2000  # Past this, a sum that is met unannounced is likely chance.


class TotalFinder:
    """`rows` are the grid's rows that have an amount, and `values` those amounts."""

    def __init__(
        self, table: Table, chosen: Chosen, rows: Indices, values: Integers, context: SolveContext
    ) -> None:
        self._table, self._chosen, self._rows, self._context = table, chosen, rows, context
        self._values = holding(values, 2 * exact_sum(np.abs(values)))
        self._sums = np.append(0, np.cumsum(self._values))
        self._gaps = np.append(np.flatnonzero(np.diff(table.grid.lines[rows]) > 1) + 1, len(rows))

    def find(self) -> list[int]:
        """Positions among the rows. A table of one column is a plain list, but for formulas."""
        labelled, count = self._labelled(), len(self._rows)
        if len(self._table.columns) < 2 or self._table.grid.row_name != "line":
            return sorted(labelled)
        stops = np.sort(np.append(self._gaps, list(labelled))).astype(int)
        found: list[int] = []
        guessed: list[int] = []
        start = since = left_out = 0  # Of this block, of the totals' own block, and their sum.
        while start < count:
            self._context.check()
            stop = (
                int(stops[stops.searchsorted(start, "right")]) if start not in labelled else start
            )
            ahead = np.arange(start, min(stop, start + _LONGEST_BLOCK))
            ahead = np.append(ahead, stop - 1) if len(ahead) == _LONGEST_BLOCK else ahead
            values, sums = self._values[ahead], self._sums[ahead]
            of_block = values == sums - self._sums[start]
            of_all = (values == sums - self._sums[since] - left_out) | (
                values == sums - exact_sum(self._values[found[-_LONGEST_BLOCK:]])
            )
            matches = ahead[(of_block | of_all) & (ahead > 0)].tolist()
            at = next(
                (
                    at
                    for at in matches
                    if self._is_total(
                        at, at - start if of_block[min(at - start, len(ahead) - 1)] else at
                    )
                ),
                stop if stop in labelled else None,
            )
            if at is None:
                start = stop
                continue
            found.append(at)
            guessed += [at] * (at not in labelled and not self._stands_apart(at))
            is_grand = at == start
            start, since, left_out = (
                at + 1,
                at + 1 if is_grand else since,
                0 if is_grand else left_out + int(self._values[at]),
            )
        # A table with subtotals ends in a total. Without one, an unmarked match is chance.
        return found if found[-1:] == [count - 1] else [at for at in found if at not in guessed]

    def _texts(self, at: int) -> list[str]:
        amounts = {column.position for column in self._chosen.amounts}
        return [
            cell
            for c, cell in enumerate(self._table.grid.row(self._rows[at]))
            if cell and c not in amounts
        ]

    def _labelled(self) -> set[int]:
        grid, rows, last = self._table.grid, self._rows, len(self._rows) - 1
        ends = np.r_[: min(_ENDS, last + 1), max(0, last - _ENDS) : last + 1]
        worded = np.flatnonzero(np.isin(rows, grid.rows_with(_STEMS), kind="table"))
        found = set()
        for at in sorted({*ends.tolist(), *worded.tolist()}):
            self._context.check()
            texts, line = self._texts(at), int(grid.lines[rows[at]])
            is_formula = grid.sheet and any(
                (line, c.position) in grid.sheet.sums for c in self._chosen.amounts
            )
            starts_so = at == last and any(
                names_a_total(text.split()[0]) for text in texts if text.strip()
            )
            if (
                is_formula
                or any(map(is_surely_a_total, texts))
                or (starts_so and not self._is_like_an_item(at))
            ):
                found.add(at)
        return found

    def _stands_apart(self, at: int) -> bool:
        """By a word for totals, by cells that it leaves empty, or by a gap below it."""
        texts = self._texts(at)
        is_sparse = len(texts) < min(len(self._texts(other)) for other in range(max(0, at - 2), at))
        return (
            is_sparse
            or any(map(names_a_total, texts))
            or (at + 1 < len(self._rows) and at + 1 in self._gaps)
        )

    def _is_like_an_item(self, at: int) -> bool:
        """It carries on a series of codes, such as INV-07 and INV-08, or moves the balance."""
        grid, balance = self._table.grid, self._chosen.balance
        if at == 0:
            return False
        row_here, before = grid.row(self._rows[at]), grid.row(self._rows[at - 1])
        if balance and grid.cell(self._rows[at], balance.position) not in (
            "",
            grid.cell(self._rows[at - 1], balance.position),
        ):
            return True
        amounts = {column.position for column in self._chosen.amounts}
        codes = [
            c
            for c in self._table.columns
            if c.position not in amounts
            and (c is self._chosen.label or not c.is_numeric or c.bookkeeping)
        ]
        return any(
            a != b
            and re.search("[0-9]", a)
            and not DATE.fullmatch(a)
            and re.sub("[0-9]+", "0", a) == re.sub("[0-9]+", "0", b)
            for a, b in (
                (row_here[c.position], before[c.position])
                for c in codes
                if c.position < min(len(row_here), len(before))
            )
        )

    def _is_total(self, at: int, above: int) -> bool:
        """Of a row that equals the sum of the so many above it."""
        if any(map(names_a_total, self._texts(at))):
            return above > 0
        if not self._texts(at) and self._texts(at - 1):
            return above > 0
        nonzero = int(np.count_nonzero(self._values[max(0, at - above) : at]))
        return (
            nonzero > 1
            and (bool(self._values[at]) or self._stands_apart(at))
            and not self._is_like_an_item(at)
        )
