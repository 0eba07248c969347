"""Know the columns that go with the amounts: their direction, their currency and their label."""

import re

from gpu_subsetsum.files.reading.spelling import is_currency
from gpu_subsetsum.files.reading.tables.evidence import Column
from gpu_subsetsum.files.reading.tables.layout import key_of
from gpu_subsetsum.files.reading.tables.vocabulary import Role, side_of

_LABEL_NAMES = ("label", "name", "invoice", "file", "test", "item", "description", "reference")


def is_direction(column: Column) -> bool:
    """Single letters count only under a fitting name, since C and D may be grades."""
    marked = [cell for cell in column.filled if side_of(cell)]
    is_named = column.role in (Role.DIRECTION, Role.DEBIT, Role.CREDIT) or bool(
        re.search("typ|kind|side|flag", key_of(column.name))
    )
    is_plain = all(len(cell) > 1 or cell in "+-" for cell in marked) and set(marked) != {"-"}
    return 2 * len(marked) > len(column.filled) and (
        is_named
        or (is_plain and len(marked) == len(column.filled))
        or (not column.name and len(set(map(side_of, marked))) == 2)
    )


def currency_among(columns: list[Column], amounts: Column) -> Column | None:
    """Of several, the nearest. None if the amounts' own name gives their currency."""
    if any(map(is_currency, re.findall(r"\b[A-Z]{3}\b|[$€£¥]", amounts.name))):
        return None
    found = [
        column
        for column in columns
        if column.filled
        and not column.is_dates
        and not column.is_numeric
        and (
            column.role is Role.CURRENCY
            or (column.role is None and all(map(is_currency, column.filled)))
        )
    ]
    return min(
        found, key=lambda column: abs(column.position - amounts.position - 0.1), default=None
    )


def label_among(columns: list[Column]) -> Column | None:
    def rank(column: Column) -> tuple[int, int]:
        if (key := key_of(column.name)) in _LABEL_NAMES:
            return 0, _LABEL_NAMES.index(key)
        if re.search("invoice|rechnung|factu", key) and column.role in (
            Role.NUMBER,
            Role.REFERENCE,
        ):
            return 0, _LABEL_NAMES.index("invoice")
        if column.role is Role.DATE or column.is_dates:
            return 5, 0
        if column.is_numeric:
            return 4 if column.role in (Role.NUMBER, Role.REFERENCE) or column.bookkeeping else 9, 0
        return (1 if column.role is Role.NAME else 2 if len(set(column.filled)) > 1 else 3), 0

    usable = [c for c in columns if 2 * len(c.filled) >= len(c.cells) and rank(c)[0] < 9]
    return min(usable, key=rank, default=None)
