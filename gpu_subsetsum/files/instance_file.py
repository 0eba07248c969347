"""What the readers take and what they give."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from gpu_subsetsum.errors import InputError
from gpu_subsetsum.files.reading.notations import EXPLAINED, in_notation
from gpu_subsetsum.model.options import is_count
from gpu_subsetsum.numbers.amounts import Amounts, Number
from gpu_subsetsum.numbers.integers import Indices, Integers, exact_dot, exact_sum

FORMATS = ("list", "csv", "xlsx", "json", "npy", "kp", "ukp", "capacity")
DECIMALS = ("point", "comma")
TOTAL_ROWS = ("skip", "keep")
CREDITS = ("plus", "minus", "unsigned")
CELL_VALUES = ("shown", "stored")


@dataclass(frozen=True)
class Reading:
    """The choices that settle what a file leaves open. None means: work it out or ask."""

    format: str | None = None
    column: str | int | None = None
    label_column: str | int | None = None
    count_column: str | int | None = None
    decimal: str | None = None
    delimiter: str | None = None
    encoding: str | None = None
    sheet: str | int | None = None
    total_row: str | None = None
    skip_invalid: bool = False
    debit_column: str | int | None = None
    credit_column: str | int | None = None
    credits: str | None = None
    currency: str | None = None
    header_line: int | None = None
    hidden_rows: str | None = None
    cell_values: str | None = None

    def __post_init__(self) -> None:
        for name, choices in (
            ("format", FORMATS),
            ("decimal", DECIMALS),
            ("total_row", TOTAL_ROWS),
            ("hidden_rows", TOTAL_ROWS),
            ("credits", CREDITS),
            ("cell_values", CELL_VALUES),
        ):
            if (choice := getattr(self, name)) not in (None, *choices):
                raise InputError(f"{name} must be one of {', '.join(choices)}, not {choice!r}")
        pair = [self.debit_column, self.credit_column]
        if pair.count(None) == 1 or (None not in pair and self.column is not None):
            raise InputError("--debit-column and --credit-column go together, and without --column")
        if self.header_line is not None and not is_count(self.header_line, 0):
            raise InputError(
                f"header_line must be a whole number, 0 or more, not {self.header_line!r}"
            )
        if not isinstance(self.currency, str | None):
            raise InputError(f"currency must be a code such as EUR, not {self.currency!r}")
        if self.delimiter is not None and self.separator in ("", '"', "\n", "\r"):
            raise InputError(f"delimiter must be one character, or tab, not {self.delimiter!r}")

    @property
    def separator(self) -> str:
        """The delimiter as a character; empty if there is none."""
        text = "\t" if self.delimiter in ("tab", "\\t") else str(self.delimiter)
        return text if len(text) == 1 else ""

    @property
    def names_columns(self) -> bool:
        names = self.column, self.label_column, self.count_column, self.debit_column
        return any(name is not None for name in (*names, self.header_line))


class ChosenRow(NamedTuple):
    position: int
    line: int | None
    label: str | None
    amount: Number
    copies: int


@dataclass
class InstanceFile:
    """Items, and whatever else their file brought. `notes` say what was skipped or assumed."""

    amounts: Amounts
    target: Number | None = None
    counts: Integers | None = None
    labels: Sequence[str] | None = None
    lines: Callable[[], Indices] | None = None  # Worked out only if they are shown.
    other_labels: Callable[[int], list[str]] | None = None  # All the cells of an item's row.
    column: str | None = None
    source: str | None = None  # Where in the file the amounts are, in words.
    decimal: str | None = None
    notation: str | None = None
    fields: dict[str, Any] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def spell(self, number: Number) -> str:
        return in_notation(number, self.notation)

    def summary(self) -> str:
        """What was read, left out and assumed, in one line."""
        values, size = self.amounts.values, len(self.amounts)
        total = exact_sum(values) if self.counts is None else exact_dot(values, self.counts)
        read = (
            f"Read {size:,} amount{'s' * (size != 1)}{f' from {self.source}' * bool(self.source)}"
        )
        shown = self.spell(self.amounts.number(total))
        shown = shown if len(shown) < 80 else f"a number of {len(shown):,} digits"
        explained = filter(None, [EXPLAINED.get(self.notation or "")])
        return (
            "; ".join(
                [
                    f"{read}, sum {shown}{' with their counts' * (self.counts is not None)}",
                    *explained,
                    *self.notes,
                ]
            )
            + "."
        )

    def rows(self, indices: Indices, counts: Integers) -> Iterator[ChosenRow]:
        lines = self.lines() if self.lines else None
        for index, count in zip(indices.tolist(), counts.tolist(), strict=True):
            line = None if lines is None else int(lines[index])
            amount = self.amounts.number(int(self.amounts.values[index]))
            yield ChosenRow(index, line, self.labels[index] if self.labels else None, amount, count)


def quoted(text: object) -> str:
    """Short, and with control characters spelt out."""
    text = str(text)
    return repr(text if len(text) <= 40 else text[:37] + "...")
