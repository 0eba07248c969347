"""Choose a table's columns by evidence, before any is read. A bad cell never changes the choice."""

import re
from dataclasses import dataclass, field

from gpu_subsetsum.errors import InputError
from gpu_subsetsum.files.instance_file import Reading, quoted
from gpu_subsetsum.files.reading.spelling import is_number
from gpu_subsetsum.files.reading.tables.companions import currency_among, is_direction, label_among
from gpu_subsetsum.files.reading.tables.evidence import Column, is_running_balance
from gpu_subsetsum.files.reading.tables.layout import Table, key_of, listed
from gpu_subsetsum.files.reading.tables.vocabulary import Role

_KNAPSACK_NAMES = ({"w", "p"}, {"weight", "profit"})
_NAMED = (Role.AMOUNT, Role.MEASURE, Role.DEBIT, Role.CREDIT)
_NEVER = {Role.DATE: "dates", Role.NUMBER: "numbers that name things", Role.REFERENCE: "references"}


@dataclass
class Chosen:
    """`amounts` is one column, or the debits and then the credits."""

    amounts: list[Column]
    label: Column | None = None
    count: Column | None = None
    profit: Column | None = None
    direction: Column | None = None
    currency: Column | None = None
    balance: Column | None = None
    other_side: Column | None = None  # Of a pair of which only one column was asked for.
    notes: list[str] = field(default_factory=list)


def choose_columns(table: Table, reading: Reading) -> Chosen:
    def asked(name: str) -> Column | None:
        wanted = getattr(reading, name)
        return None if wanted is None else table.find(wanted, "--" + name.replace("_", "-"))

    label, count = asked("label_column"), asked("count_column")
    free = [column for column in table.columns if column not in (label, count)]
    given = [
        column for name in ("column", "debit_column", "credit_column") if (column := asked(name))
    ]
    chosen = Chosen(given) if given else _by_evidence(table, free)
    others = [column for column in free if column not in (*chosen.amounts, chosen.profit)]
    if len(chosen.amounts) == 1:
        opposite = {Role.DEBIT: Role.CREDIT, Role.CREDIT: Role.DEBIT}.get(
            chosen.amounts[0].role or Role.TEXT
        )
        chosen.other_side = next((c for c in others if opposite and c.role is opposite), None)
        chosen.direction = next(filter(is_direction, others), None)
    chosen.balance = next(
        (c for c in others if c.is_numeric and is_running_balance(c, chosen.amounts)), None
    )
    chosen.currency = currency_among(others, chosen.amounts[0])
    chosen.count = count
    chosen.label = label or label_among(
        [c for c in others if c not in (chosen.direction, chosen.currency)]
    )
    for column in others:
        if column.role is Role.QUANTITY and column.is_numeric and not count:
            chosen.notes.append(
                f"each row counts once; --count-column {quoted(column.name)} uses its quantity"
            )
    unused = [
        c for c in others if c.is_numeric and c is not chosen.label and c.role is not Role.QUANTITY
    ]
    if unused and not given:
        chosen.notes.append(f"left out the column{'s' * (len(unused) > 1)} {listed(unused)}")
    return chosen


def _by_evidence(table: Table, columns: list[Column]) -> Chosen:
    def is_aside(column: Column) -> bool:
        """A few cells with no name, beside a sheet's table."""
        return (
            bool(table.grid.sheet and table.names)
            and not column.name
            and 2 * len(column.filled) <= len(column.cells)
        )

    columns = [column for column in columns if not is_aside(column)] or columns
    numeric = [column for column in columns if column.is_numeric]
    if len(columns) == 1 and numeric:
        return Chosen(numeric)
    named = [
        c
        for c in columns
        if c.role in _NAMED and not is_direction(c) and (c.is_numeric or _may_be_meant(c))
    ]
    plain = [
        c
        for c in numeric
        if c.role in (None, Role.NAME, Role.TEXT, Role.DIRECTION)
        and not c.bookkeeping
        and not c.is_sideline
    ]
    plain += [c for c in numeric if c.role in (Role.CLOCK, Role.REFERENCE) and c.looks_like_money]
    if named and all(column.role is Role.MEASURE for column in named):  # As in "net" and "tax".
        plain += [c for c in numeric if c.role is Role.MINOR and not c.is_sideline]
    candidates = _distinct(sorted(named + plain, key=lambda column: column.position))
    running = [
        c
        for c in candidates
        if c.role is not Role.AMOUNT
        and len(candidates) > 1
        and c.is_numeric
        and is_running_balance(c, [o for o in candidates if o is not c])
    ]
    candidates = [column for column in candidates if column not in running] or candidates
    paired = [c for c in numeric if c.role not in _NEVER]
    if len(paired) == 2 and {key_of(c.name) for c in paired} in _KNAPSACK_NAMES:
        profit, weight = sorted(paired, key=lambda column: key_of(column.name))
        return Chosen([weight], profit=profit)
    # A name, or else a spelling like money, outweighs bare whole numbers under an unknown name.
    if strong := [c for c in candidates if c in named or any(form.is_money for form in c.forms)]:
        candidates = [c for c in candidates if c in strong or not c.wholes or not c.name or c.role]
    if [c.role for c in sorted(candidates, key=lambda c: c.role is Role.CREDIT)] == [
        Role.DEBIT,
        Role.CREDIT,
    ]:
        return Chosen(sorted(candidates, key=lambda column: column.role is Role.CREDIT))
    if len(candidates) == 1 and (
        candidates[0] in named
        or candidates[0].looks_like_money
        or not any(c.is_nearly_numeric for c in columns)
    ):
        return Chosen(candidates)
    if candidates:
        if len(candidates) == 1:
            candidates = [c for c in columns if c is candidates[0] or c.is_nearly_numeric]
        raise InputError(_several(table, candidates))
    return Chosen([_last_resort(table, columns, numeric)])


def _distinct(columns: list[Column]) -> list[Column]:
    """Without those that offer no other reading: empty, a copy, or stray whole numbers."""
    sides = [column for column in columns if column.role in (Role.DEBIT, Role.CREDIT)]
    has_money = any(c.looks_like_money and 2 * len(c.filled) > len(c.cells) for c in columns)
    kept: list[Column] = []
    for column in columns:
        is_stray = (
            has_money
            and column.wholes
            and 2 * len(column.filled) <= len(column.cells)
            and not column.role
        )
        is_copy = any(column.cells == other.cells for other in kept) or (
            len(sides) == 2 and _is_their_sum(column, sides)
        )
        if column in sides or (column.filled and not is_stray and not is_copy):
            kept.append(column)
    return kept or columns


def _is_their_sum(column: Column, sides: list[Column]) -> bool:
    for mark in ("point", "comma"):
        rows = zip(column.values(mark), *(side.values(mark) for side in sides), strict=True)
        if (
            column.is_numeric
            and any(column.values(mark))
            and all(abs(amount or 0) == abs(a or 0) + abs(b or 0) for amount, a, b in rows)
        ):
            return True
    return False


def _may_be_meant(column: Column) -> bool:
    """A column of words under "Payment" is no amount. One under "Amount" is, with bad cells."""
    if column.role in (Role.DEBIT, Role.CREDIT):
        return not column.filled or any(
            re.search("[0-9]", cell) or cell == "-" for cell in column.filled
        )
    return (
        column.role is Role.AMOUNT
        or column.is_nearly_numeric
        or any(cell[0] in "=#" for cell in column.filled)
    )


def _last_resort(table: Table, columns: list[Column], numeric: list[Column]) -> Column:
    """No column is a likely one. An unlikely one serves only if nothing else could be meant."""
    unreadable = [
        c for c in columns if c.is_nearly_numeric or (c.role is Role.MEASURE and not c.is_numeric)
    ]
    if len(unreadable) == 1:
        return unreadable[0]
    for possible in (
        [c for c in numeric if c.role not in (*_NEVER, Role.QUANTITY) and not c.bookkeeping],
        [
            c
            for c in numeric
            if c.role is Role.QUANTITY
            or (len(numeric) == 1 and key_of(c.name) in ("days", "number", "num"))
        ],
        [
            c
            for c in numeric
            if c.role not in _NEVER
            and c.bookkeeping not in ("dates", "codes")
            and len(numeric) == 1
        ],
    ):
        if len(possible) == 1 and not unreadable:
            return possible[0]
        if possible or unreadable:
            raise InputError(_several(table, possible + unreadable))
    if numeric:
        kinds = "; ".join(
            f"column {listed([c])} holds {_NEVER.get(c.role or Role.TEXT) or c.bookkeeping}"
            for c in numeric[:5]
        )
        raise InputError(
            f"no column holds amounts: {kinds}; name one with --column{_as_list(table)}"
        )
    last = len(table.grid) - 1
    raise InputError(
        f"no column holds amounts: {table.grid.place(last)} reads "
        f"{quoted(table.grid.row(last)[-1])}"
    )


def _several(table: Table, columns: list[Column]) -> str:
    advice = f"choose one with --column{_as_list(table)}"
    rows = list(zip(*(column.cells for column in columns), strict=True))
    if len(columns) == 2 and all(
        sum(bool(re.search("[1-9]", cell)) for cell in row) <= 1 for row in rows
    ):
        advice = (
            "they fill different rows, so name them with --debit-column and --credit-column, or "
            "one with --column"
        )
    return f"several columns hold amounts: {listed(columns)}; {advice}"


def _as_list(table: Table) -> str:
    is_plain = not table.names and not table.grid.sheet and table.grid.row_name == "line"
    all_numbers = is_plain and all(is_number(cell) for row in table.sample for cell in row if cell)
    return ", or use --format list to take every number" * all_numbers
