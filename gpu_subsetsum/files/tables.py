"""Read items, labels and counts from the columns of a table."""

import re

import numpy as np

from gpu_subsetsum.errors import InputError
from gpu_subsetsum.files.grids import Grid, GridRow
from gpu_subsetsum.files.headers import Table, cell_at, find_table, is_numeric
from gpu_subsetsum.files.knapsack import require_equal_profits
from gpu_subsetsum.files.lists import skipping_note
from gpu_subsetsum.files.numerals import Numerals, read_numerals
from gpu_subsetsum.files.reading import InstanceFile, Reading, quoted
from gpu_subsetsum.numbers.amounts import whole_counts

_TOTAL = re.compile(
    r"\W*(grand |sub-? ?)?(totals?|sum|summe|gesamt|totale|totaal)\b", re.IGNORECASE
)
_KNAPSACK_NAMES = ({"w", "p"}, {"weight", "profit"})


def read_table(grid: Grid, reading: Reading) -> InstanceFile:
    table = find_table(grid.rows, reading) if grid.rows else Table(None, [])
    if not table.rows:
        raise InputError(_no_amounts(grid.rows))
    count_column = label_column = None
    if reading.count_column is not None:
        count_column = table.find(reading.count_column, "--count-column")
    if reading.label_column is not None:
        label_column = table.find(reading.label_column, "--label-column")
    column, profit_column = _amount_column(table, {count_column, label_column}, reading)
    if label_column is None:
        label_column = table.label_column({column, count_column})
    rows, notes = _item_rows(table, column, reading)
    lines = np.array([row.line for row in rows], np.int64)

    def read(column: int) -> Numerals:
        cells = [cell_at(row, column) for row in rows]
        return read_numerals(cells, lambda at: f"line {lines[at]}", reading.decimal, grid.european)

    found = read(column)
    if profit_column is not None:
        require_equal_profits(found.amounts, read(profit_column).amounts, lines)
    return InstanceFile(
        found.amounts,
        counts=None
        if count_column is None
        else whole_counts(read(count_column).amounts, lambda at: f"line {lines[at]}: a count"),
        labels=None if label_column is None else [str(cell_at(row, label_column)) for row in rows],
        lines=lambda: lines,
        column=table.name(column) or None,
        decimal=found.decimal,
        notes=notes,
    )


def _no_amounts(rows: list[GridRow]) -> str:
    if not rows:
        return "it holds no numbers"
    return f"no column holds amounts: line {rows[-1].line} reads {quoted(rows[-1].cells[-1])}"


def _amount_column(
    table: Table, taken: set[int | None], reading: Reading
) -> tuple[int, int | None]:
    """The column of amounts, and that of profits if the table is a knapsack's."""
    if reading.column is not None:
        return table.find(reading.column, "--column"), None
    columns = table.amount_columns(taken)
    if len(columns) == 2 and set(map(table.key, columns)) in _KNAPSACK_NAMES:
        profit, weight = sorted(columns, key=table.key)
        return weight, profit
    if not columns:
        raise InputError(_no_amounts(table.rows))
    if len(columns) > 1:
        listing = table.listing(columns)
        hint = "" if table.header else ", or use --format list to take every number"
        raise InputError(f"several columns hold amounts: {listing}; choose one with --column{hint}")
    return columns[0], None


def _item_rows(table: Table, column: int, reading: Reading) -> tuple[list[GridRow], list[str]]:
    rows, notes, invalid = [], [], []
    for row in table.rows:
        if len(row.cells) > table.width and any(cell != "" for cell in row.cells[table.width :]):
            raise InputError(
                f"line {row.line}: {len(row.cells)} cells in a table of {table.width} columns; "
                "put quotation marks around a cell that holds the delimiter"
            )
        total = _total_label(row, table) if reading.total_row != "keep" else None
        if total and reading.total_row == "skip":
            notes.append(f"skipped the row {quoted(total)} on line {row.line}")
        elif total:
            raise InputError(
                f"line {row.line}: the row {quoted(total)} looks like a total and not an item; "
                "use --total-row skip or --total-row keep"
            )
        elif is_numeric(cell := cell_at(row, column)):
            rows.append(row)
        else:
            invalid.append((row.line, str(cell)))
    return rows, notes + ([skipping_note(invalid, reading)] if invalid else [])


def _total_label(row: GridRow, table: Table) -> str | None:
    """In the last row, any label that starts like a total; elsewhere, only the bare word."""
    for cell in row.cells:
        if isinstance(cell, str) and (found := _TOTAL.match(cell)):
            bare = not cell[found.end() :].strip(" :*") and found[2].lower() != "sum"
            if bare or row is table.rows[-1]:
                return cell
    return None
