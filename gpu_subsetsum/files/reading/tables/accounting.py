"""Say what each row without an amount is. One that is nothing else is an error, or is skipped."""

import re
from collections import defaultdict

import numpy as np

from gpu_subsetsum.errors import InputError
from gpu_subsetsum.files.instance_file import Reading
from gpu_subsetsum.files.reading.lists import numbered, skipping_note
from gpu_subsetsum.files.reading.spelling import is_number
from gpu_subsetsum.files.reading.tables.choosing import Chosen
from gpu_subsetsum.files.reading.tables.layout import Table, is_furniture
from gpu_subsetsum.files.reading.tables.vocabulary import is_surely_a_total, names_a_total
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.numbers.integers import Indices


def require_no_spill(table: Table, rows: Indices, context: SolveContext) -> None:
    """In text, a row that is too wide has its cells out of place."""
    grid = table.grid
    wide = rows[grid.widths[rows] > table.width] if not grid.sheet else rows[:0]
    for column in range(table.width, int(grid.widths[wide].max(initial=0))):
        texts = grid.column(column, wide)
        for row in wide[texts.stops > texts.starts].tolist():
            context.check()
            if any((cells := grid.row(row))[table.width :]) and not is_furniture(cells):
                raise InputError(
                    f"{grid.place(row)}: {len(cells)} cells in a table of {table.width} columns; "
                    "put quotation marks around a cell that holds the delimiter"
                )


def account_for(
    table: Table,
    chosen: Chosen,
    rows: Indices,
    last_item: int,
    reading: Reading,
    context: SolveContext,
) -> list[str]:
    """Notes on rows that have no readable amount."""
    grid, kinds, invalid = table.grid, defaultdict(list), []
    positions = [column.position for column in chosen.amounts]
    usual = max(sum(map(bool, row)) for row in table.sample)
    for row in rows.tolist():
        context.check()
        cells, line = grid.row(row), int(grid.lines[row])
        texts = [text for at in positions if at < len(cells) and (text := cells[at])]
        if is_furniture(cells) or (len(cells) == 1 and cells[0].startswith("# ")):
            continue
        if table.repeats_header(cells):
            kinds["the repeated header"].append(line)
        elif kind := not texts and _without_amount(table, chosen, row, usual, row > last_item):
            kinds[kind].append(line)
        elif grid.sheet and (unsaved := {(line, at) for at in positions} & grid.sheet.unsaved):
            raise InputError(
                f"line {line}: the formula {cells[min(unsaved)[1]][:40]!r} has no saved "
                "value; open the "
                "workbook in a spreadsheet program and save it"
            )
        else:
            invalid.append((line, next((text for text in texts if not is_number(text)), "")))
    notes = [f"left out {kind} on {numbered(lines)}" for kind, lines in kinds.items()]
    return notes + ([skipping_note(invalid, reading, grid.row_name)] if invalid else [])


def _without_amount(
    table: Table, chosen: Chosen, row: int, usual: int, is_below: bool
) -> str | None:
    grid, cells = table.grid, table.grid.row(row)
    filled = [cell for cell in cells if cell]
    if chosen.other_side and grid.cell(row, chosen.other_side.position):
        return f"the {chosen.other_side.name} amounts"
    if (
        grid.sheet
        and table.names
        and not any(
            cell for at, cell in enumerate(cells) if at < len(table.names) and table.names[at]
        )
    ):
        return "a note beside the table"
    if any(is_surely_a_total(cell) or (is_below and names_a_total(cell)) for cell in filled):
        return "a total or balance with no amount"
    if len(filled) == 1 and not is_number(filled[0]):
        is_apart = grid.lines[row] > grid.lines[row - 1] + 1 and row > 0
        is_short = (
            len(cells) == 1 and not grid.sheet and not re.search(r"[0-9][.,][0-9]", filled[0])
        )
        has_wide_rows = usual > 2 and not re.fullmatch(r"\S*[0-9]\S*", filled[0])
        if (
            has_wide_rows
            or (is_short and (is_apart or row == table.start))
            or (is_apart and is_below)
        ):
            return "the title"
    return None


def hidden_rows(table: Table, rows: Indices, reading: Reading) -> tuple[Indices, list[str]]:
    """The rows to read, and a note on those that a sheet hides."""
    grid = table.grid
    if (
        not grid.sheet
        or not (is_hidden := np.isin(grid.lines[rows], list(grid.sheet.hidden))).any()
    ):
        return rows, []
    where = numbered(grid.lines[rows[is_hidden]].tolist())
    if reading.hidden_rows == "skip":
        return rows[~is_hidden], [f"left out the hidden rows on {where}"]
    return rows, [f"the hidden rows on {where} are included (--hidden-rows skip leaves them out)"]
