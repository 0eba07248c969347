"""What the readers take and what they give."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from gpu_subsetsum.errors import InputError
from gpu_subsetsum.numbers.amounts import Amounts, Number
from gpu_subsetsum.numbers.integers import Indices, Integers

FORMATS = ("list", "csv", "xlsx", "json", "npy", "kp", "ukp", "capacity")
DECIMALS = ("point", "comma")
TOTAL_ROWS = ("skip", "keep")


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

    def __post_init__(self) -> None:
        for name, choices in (
            ("format", FORMATS),
            ("decimal", DECIMALS),
            ("total_row", TOTAL_ROWS),
        ):
            if (choice := getattr(self, name)) not in (None, *choices):
                raise InputError(f"{name} must be one of {', '.join(choices)}, not {choice!r}")
        if self.delimiter is not None and self.separator in ("", '"', "\n", "\r"):
            raise InputError(f"delimiter must be one character, or tab, not {self.delimiter!r}")

    @property
    def separator(self) -> str:
        """The delimiter as a character; empty if there is none."""
        text = "\t" if self.delimiter in ("tab", "\\t") else str(self.delimiter)
        return text if len(text) == 1 else ""

    @property
    def names_columns(self) -> bool:
        return (self.column, self.label_column, self.count_column) != (None, None, None)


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
    column: str | None = None
    decimal: str | None = None
    fields: dict[str, Any] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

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
