"""A saved answer's fields, and its selections held against the instance's items."""

from fractions import Fraction
from typing import Any

from gpu_subsetsum.errors import InputError
from gpu_subsetsum.files.instance_file import InstanceFile, quoted
from gpu_subsetsum.files.reading.spelling import is_number
from gpu_subsetsum.files.reading.structured import json_value
from gpu_subsetsum.files.sheets import csv_text, sheet_text
from gpu_subsetsum.solution import number_text

STATUSES = ("optimal", "within_eps", "limit")
RECHECKED = "The bound was rechecked, and holds."
NOT_RECHECKED = "The bound was not rechecked: a plain method would take too long."

Taken = dict[int, int]  # Copies by position.


class Mismatch(Exception):
    """The answer does not hold for the instance."""


def require(holds: object, fault: str) -> None:
    if not holds:
        raise Mismatch(fault)


class Saved:
    """Amounts come back in the instance's units."""

    def __init__(self, fields: dict[str, Any], instance: InstanceFile) -> None:
        self.fields, self.instance = fields, instance
        self.values: list[int] = instance.amounts.values.tolist()
        counts = instance.counts
        self.stock: list[int] = [1] * len(self.values) if counts is None else counts.tolist()

    def number(self, name: str, within: dict[str, Any] | None = None) -> Fraction:
        value = (within or self.fields).get(name)
        require(value is not None, f"its {name} is missing")
        return Fraction(json_value(value, f"the answer's {name}", "point"))

    def units(self, name: str, within: dict[str, Any] | None = None) -> Fraction:
        return self.number(name, within) * self.instance.amounts.denominator

    def eps(self) -> Fraction:
        require(0 <= (eps := self.number("eps")) <= 1, "its eps is not between 0 and 1")
        return eps * (1 + Fraction(1, 10**15))  # It was saved as a float.

    def choice(self, name: str, choices: tuple[str, ...], usual: str | None = None) -> str:
        value = self.fields.get(name, usual)
        require(value in choices, f"its {name} is {quoted(value)}, not one of {', '.join(choices)}")
        return str(value)

    def text(self, units: Fraction | int) -> str:
        amounts = self.instance.amounts
        return number_text(
            amounts.number(int(units))
            if units == int(units)
            else Fraction(units, amounts.denominator)
        )

    def total_of(self, taken: Taken) -> int:
        return sum(self.values[index] * count for index, count in taken.items())

    def selection(self, indices: object, counts: object, reusable: bool = False) -> Taken:
        if not isinstance(indices, list):
            raise InputError("the answer's indices must be a list")
        counts = [1] * len(indices) if counts is None else counts
        if not isinstance(counts, list) or any(type(n) is not int for n in [*indices, *counts]):
            raise InputError("the answer's indices and counts must be whole numbers")
        size = len(self.values)
        require(len(counts) == len(indices), "its counts and indices differ in length")
        require(len(set(indices)) == len(indices), "an item is listed twice")
        require(all(0 <= index < size for index in indices), f"an index is not among {size} items")
        require(all(count > 0 for count in counts), "a count is below 1")
        for index, count in zip(indices, counts, strict=True):
            require(
                reusable or count <= self.stock[index],
                f"item {index} is used more often than it exists",
            )
        return dict(zip(indices, counts, strict=True))

    def require_each_item_once(self, parts: list[Taken]) -> None:
        used = [0] * len(self.values)
        for index, count in (entry for part in parts for entry in part.items()):
            used[index] += count
        require(used == self.stock, "its parts do not hold each item exactly once")

    def require_rows(self, rows: object, parts: list[Taken], column: str = "") -> None:
        """The rows, if there are any, must be those of the parts, as the instance has them."""
        if rows is None:
            return
        if not isinstance(rows, list) or not all(isinstance(row, dict) for row in rows):
            raise InputError("the answer's rows must be a list of objects")
        listed = [
            (str(row.get(column, 1)), str(row.get("index")), str(row.get("count"))) for row in rows
        ]
        chosen = [
            (str(n), str(at), str(count))
            for n, part in enumerate(parts, 1)
            for at, count in part.items()
        ]
        require(sorted(listed) == sorted(chosen), "its rows are not the chosen items")
        for row in rows:
            index = int(row["index"])
            amount = self.text(self.values[index])
            require(
                self.units("amount", row) == self.values[index],
                f"item {index} is {amount} in the instance, not {row['amount']}",
            )
            label = self.instance.labels[index] if self.instance.labels else ""
            require(
                self._is_label(row.get("label"), index, label),
                f"item {index} is labelled {quoted(label)} in the instance, not "
                f"{quoted(row.get('label'))}",
            )

    def _is_label(self, saved: object, index: int, label: str) -> bool:
        """Any cell of the item's row will do: earlier releases chose other columns, or none."""
        spell = {"csv": csv_text, "xlsx": sheet_text}.get(self.fields.get("table", ""), str)
        if (saved or "") in (label, spell(label)) or (not saved and is_number(label)):
            return True
        others = self.instance.other_labels(index) if self.instance.other_labels else ()
        return (saved or "") in {form for text in others for form in (text, spell(text))}
