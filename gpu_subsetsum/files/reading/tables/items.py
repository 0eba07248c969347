"""Read the chosen columns of a table in bulk, as items with their signs, labels and counts."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from gpu_subsetsum.errors import InputError
from gpu_subsetsum.files.instance_file import InstanceFile, Reading, quoted
from gpu_subsetsum.files.reading import signs
from gpu_subsetsum.files.reading.knapsack import require_equal_profits
from gpu_subsetsum.files.reading.lists import numbered
from gpu_subsetsum.files.reading.numerals import (
    EMPTY,
    UNREADABLE,
    Numerals,
    Parsed,
    parse_cells,
    resolved,
)
from gpu_subsetsum.files.reading.spelling import plain_unit
from gpu_subsetsum.files.reading.tables import accounting
from gpu_subsetsum.files.reading.tables.choosing import Chosen, choose_columns
from gpu_subsetsum.files.reading.tables.evidence import Column
from gpu_subsetsum.files.reading.tables.grid import Grid
from gpu_subsetsum.files.reading.tables.layout import Table, find_table
from gpu_subsetsum.files.reading.tables.totals import TotalFinder
from gpu_subsetsum.files.reading.tables.vocabulary import side_of
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.numbers.amounts import Amounts, whole_counts
from gpu_subsetsum.numbers.integers import Indices, compact


class Labels(Sequence[str]):
    """Cut out of the grid only when they are shown."""

    def __init__(self, grid: Grid, rows: Indices, column: int) -> None:
        self._grid, self._rows, self._column = grid, rows, column

    def __len__(self) -> int:
        return len(self._rows)

    def __getitem__(self, at: Any) -> Any:
        return str(self._grid.cell(self._rows[at], self._column))


def read_table(
    grid: Grid, reading: Reading, context: SolveContext, header: int | None = None
) -> InstanceFile:
    """`header` is the row of names, if that is known."""
    table = (
        find_table(grid, reading)
        if header is None
        else Table(grid, [], header + 1, grid.row(header))
    )
    if not table.sample:
        last = (
            f"no column holds amounts: {grid.place(len(grid) - 1)} reads "
            f"{quoted(grid.row(len(grid) - 1)[-1])}"
            if len(grid)
            else "it holds no numbers"
        )
        raise InputError(last)
    return _Reader(table, choose_columns(table, reading), reading, context).read()


class _Reader:
    """`rows` starts as the table's body, and ends as the rows that are items."""

    def __init__(
        self, table: Table, chosen: Chosen, reading: Reading, context: SolveContext
    ) -> None:
        self.table, self.grid, self.chosen, self.reading, self.context = (
            table,
            table.grid,
            chosen,
            reading,
            context,
        )
        self.rows, hidden = accounting.hidden_rows(
            table, np.arange(table.start, len(self.grid)), reading
        )
        self.notes = [*self.grid.notes, *table.notes, *chosen.notes, *hidden]

    def place(self, at: int) -> str:
        return self.grid.place(self.rows[at])

    def read(self) -> InstanceFile:
        grid, chosen = self.grid, self.chosen
        accounting.require_no_spill(self.table, self.rows, self.context)
        found = self._amounts(self._in_one_currency(self._readable()))
        amounts, rows = self._without_totals(self._directed(found)), self.rows
        lines = grid.lines[rows]
        if chosen.profit:
            require_equal_profits(amounts, self._numbers(chosen.profit), lines)
        counts = None
        if chosen.count:
            counts = whole_counts(
                self._numbers(chosen.count), lambda at: f"{self.place(at)}: a count"
            )
        positions = {column.position for column in chosen.amounts}
        if grid.sheet and (
            rounded := sorted(
                {line for line, at in grid.sheet.rounded if at in positions} & set(lines.tolist())
            )
        ):
            self.notes.append(
                f"the format hides digits on {numbered(rounded)}, and the shown values count "
                "(--cell-values stored reads all digits)"
            )
        return InstanceFile(
            amounts,
            counts=counts,
            labels=Labels(grid, rows, chosen.label.position) if chosen.label else None,
            other_labels=lambda at: grid.row(rows[at]),
            lines=(lambda: lines) if grid.row_name == "line" else None,
            column=" and ".join(column.name for column in chosen.amounts if column.name) or None,
            source="column"
            + "s" * (len(positions) > 1)
            + " "
            + " and ".join(
                quoted(c.name) if c.name else str(c.position + 1) for c in chosen.amounts
            ),
            decimal=found.decimal,
            notation=found.notation,
            notes=self.notes,
        )

    def _parsed(self, column: Column) -> Parsed:
        return parse_cells(self.grid.column(column.position, self.rows), self.place, self.context)

    def _numbers(self, column: Column) -> Amounts:
        return resolved(
            self._parsed(column), self.place, self.reading.decimal, self.grid.european
        ).amounts

    def _keep(self, kept: Indices, columns: list[Parsed]) -> list[Parsed]:
        if len(kept) == len(self.rows):
            return columns
        self.rows = self.rows[kept]
        return [column.at(kept) for column in columns]

    def _readable(self) -> list[Parsed]:
        """The amount columns, less the rows that have no amount."""
        columns = list(map(self._parsed, self.chosen.amounts))
        for column in columns if len(columns) > 1 else ():  # In a pair, a dash is an empty cell.
            for at in np.flatnonzero(column.kinds == UNREADABLE).tolist():
                column.kinds[at] = (
                    EMPTY if column.texts[at] in ("-", "--", "\u2013", "\u2014") else UNREADABLE
                )
        kinds = np.array([column.kinds for column in columns])
        is_item = (kinds >= 0).any(axis=0) & (kinds != UNREADABLE).all(axis=0)
        for header in self.table.headers:  # A header such as "Customer, 2026" may come again.
            heading = self.grid.cell(header, self.chosen.amounts[0].position)
            for at in (
                np.flatnonzero(is_item & (columns[0].digits == int(heading))).tolist()
                if heading.isascii() and heading.isdigit() and len(heading) < 9
                else ()
            ):
                is_item[at] = not self.table.repeats_header(self.grid.row(self.rows[at]))
        kept = np.flatnonzero(is_item)
        last = int(self.rows[kept[-1]]) if len(kept) else len(self.grid)
        self.notes += accounting.account_for(
            self.table, self.chosen, self.rows[~is_item], last, self.reading, self.context
        )
        return self._keep(kept, columns)

    def _words(self, column: Column) -> tuple[Indices, list[str], Indices]:
        """Which of a few words each row has, the words, and the first row of each."""
        texts = self.grid.column(column.position, self.rows)
        kinds, firsts, _ = texts.scan(self.context, as_shapes=False)
        return kinds, [texts[at] for at in firsts.tolist()], firsts

    def _in_one_currency(self, columns: list[Parsed]) -> list[Parsed]:
        wanted = self.reading.currency and plain_unit(self.reading.currency.upper())
        if not self.chosen.currency:
            if wanted:
                raise InputError("--currency needs a column of currencies, and there is none")
            return columns
        kinds, words, firsts = self._words(self.chosen.currency)
        units = [plain_unit(word.upper()) for word in words]
        if wanted:
            kept = np.flatnonzero(np.array([unit in (wanted, "") for unit in units], bool)[kinds])
            if wanted not in units:
                raise InputError(f"no row is in the currency {quoted(self.reading.currency)}")
            self.notes.append(f"left out {len(kinds) - len(kept):,} rows in other currencies")
            return self._keep(kept, columns)
        order = [at for at in np.argsort(firsts).tolist() if units[at]]
        for at in order:
            if units[at] != units[order[0]]:
                raise InputError(
                    f"{self.place(firsts[at])}: the currency is {quoted(words[at])}, but on "
                    f"{self.place(firsts[order[0]])} it is "
                    f"{quoted(words[order[0]])}; convert them to one currency, or keep one "
                    "with --currency"
                )
        return columns

    def _amounts(self, columns: list[Parsed]) -> Numerals:
        decimal, european = self.reading.decimal, self.grid.european
        if len(columns) == 1:
            return resolved(columns[0], self.place, decimal, european)
        # Both columns are read as one, so that they share their decimal mark and currency.
        filled = [np.flatnonzero(column.kinds >= 0) for column in columns]
        owners, (debits, credits) = (
            np.concatenate(filled),
            (c.at(filled_rows) for c, filled_rows in zip(columns, filled, strict=True)),
        )
        both = Parsed(
            debits.texts.then(credits.texts),
            np.concatenate((debits.kinds, credits.kinds + len(debits.forms))),
            np.concatenate((debits.digits, credits.digits)),
            debits.forms + credits.forms,
        )
        found = resolved(both, lambda at: self.place(owners[at]), decimal, european)
        out, into = np.split(found.amounts.values, [len(filled[0])])
        values = np.zeros(len(self.rows), out.dtype)
        values[filled[0]] = (
            out if (out <= 0).all() else -out
        )  # Some banks sign their debits already.
        values[filled[1]] += into
        self.notes.append(signs.convention("their columns", self.reading))
        values = {"minus": -values, "unsigned": np.abs(values)}.get(
            self.reading.credits or "", values
        )
        return replace(found, amounts=replace(found.amounts, values=compact(values)), sides=None)

    def _directed(self, found: Numerals) -> Amounts:
        amounts, direction, sides, source = (
            found.amounts,
            self.chosen.direction,
            found.sides,
            "CR and DR",
        )
        if direction and sides is None and self.reading.credits != "unsigned":
            kinds, words, _ = self._words(direction)
            sides, source = (
                np.array(list(map(side_of, words)), np.int64)[kinds],
                f"column {quoted(direction.name or direction.position + 1)}",
            )
            if (amounts.values < 0).any():  # They have their signs, unless those disagree.
                agreement = np.sign(amounts.values).astype(np.int64) * sides
                if (agreement < 0).any() and (agreement > 0).any():
                    at = int((agreement * agreement[agreement != 0][0] < 0).argmax())
                    raise InputError(
                        f"{self.place(at)}: the amount's sign disagrees with {source}; "
                        "correct it, or take the amounts as they are with --credits unsigned"
                    )
                turned = self.reading.credits and (agreement.sum() > 0) != (
                    self.reading.credits == "plus"
                )
                return replace(amounts, values=-amounts.values) if turned else amounts
            unknown = [at for at, word in enumerate(words) if word and not side_of(word)]
            if unknown and len(rows := np.flatnonzero(np.isin(kinds, unknown))):
                raise InputError(
                    f"{self.place(rows[0])}: {quoted(words[kinds[rows[0]]])} in {source} is "
                    "neither a debit nor a credit; correct it, or take the amounts as they "
                    "are with --credits unsigned"
                )
        amounts, notes = signs.signed(amounts, sides, source, self.reading)
        self.notes += notes
        return amounts

    def _without_totals(self, amounts: Amounts) -> Amounts:
        if self.reading.total_row == "keep" or not len(amounts):
            return amounts
        if not (
            totals := TotalFinder(
                self.table, self.chosen, self.rows, amounts.values, self.context
            ).find()
        ):
            return amounts
        lines = numbered(self.grid.lines[self.rows[totals]].tolist(), self.grid.row_name)
        if self.reading.total_row != "skip":
            cells = " ".join(filter(None, self.grid.row(self.rows[totals[0]])))
            more = f" ({lines} in all)" * (len(totals) > 1)
            raise InputError(
                f"{self.place(totals[0])}: the row {quoted(cells)} looks like a total and not "
                f"an item{more}; use --total-row skip or --total-row keep"
            )
        self.notes.append(f"left out the total{'s' * (len(totals) > 1)} on {lines}")
        self.rows = np.delete(self.rows, totals)
        return replace(amounts, values=np.delete(amounts.values, totals))
