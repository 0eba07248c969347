"""Read a run of numbers that share one decimal mark and one unit.

Cells that differ only in their digits are spelt alike, so each such shape is parsed once.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from gpu_subsetsum.errors import InputError
from gpu_subsetsum.files.instance_file import quoted
from gpu_subsetsum.files.reading.spelling import Form, spelt
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.numbers.amounts import Amounts, Number, as_decimal
from gpu_subsetsum.numbers.integers import Indices, Integers, compact, exact_product, integer_array

Place = Callable[[int], str]

EMPTY, UNREADABLE = -1, -2
BULK_CELLS = 64  # Fewer are parsed one by one.
_CHUNK = 1 << 16
_WIDEST, _MOST_DIGITS = 40, 18
_POINT_CURRENCIES = ("$", "£", "¥", "₹")


class Stored(str):
    """A cell that holds a number, as it shows. `exact` spells that without a decimal mark."""

    exact: str

    @classmethod
    def of(cls, shown: str, exact: str) -> "Stored":
        cell = cls(shown)
        cell.exact = exact
        return cell


def exact_text(cell: str) -> str:
    return cell.exact if isinstance(cell, Stored) else cell


@dataclass(frozen=True)
class Texts:
    """Cell k is codes[starts[k]:stops[k]], in UTF-8."""

    codes: np.ndarray
    starts: Indices
    stops: Indices

    @classmethod
    def of(cls, cells: Sequence[str]) -> "Texts":
        parts = [exact_text(cell).encode(errors="replace") for cell in cells]
        lengths = np.fromiter(map(len, parts), np.int64, len(parts))
        stops = np.cumsum(lengths)
        return cls(np.frombuffer(b"".join(parts) + b" ", np.uint8), stops - lengths, stops)

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, at: int) -> str:
        return (
            self.codes[self.starts[at] : self.stops[at]].tobytes().decode(errors="replace").strip()
        )

    def at(self, positions: Indices) -> "Texts":
        return Texts(self.codes, self.starts[positions], self.stops[positions])

    def then(self, other: "Texts") -> "Texts":
        is_shared = other.codes is self.codes
        codes, offset = (
            (self.codes, 0) if is_shared else (np.append(self.codes, other.codes), len(self.codes))
        )
        return Texts(
            codes,
            np.append(self.starts, other.starts + offset),
            np.append(self.stops, other.stops + offset),
        )

    def scan(self, context: SolveContext, as_shapes: bool) -> tuple[Indices, Indices, Indices]:
        """A kind for each cell, the first cell of each kind, and the digits of each cell.

        Cells of a kind are equal, or `as_shapes` differ only in digits other than a leading zero.
        """
        marks, digits = np.zeros(len(self), np.uint64), np.zeros(len(self), np.int64)
        for first in range(0, len(self), _CHUNK):
            context.check()
            chunk = slice(first, first + _CHUNK)
            starts, mark, number = self.starts[chunk].astype(np.int64), marks[chunk], digits[chunk]
            lengths, has_digit = self.stops[chunk] - starts, np.zeros(len(starts), bool)
            for place in range(min(_WIDEST, int(lengths.max()))):
                codes = self.codes.take(starts + place, mode="clip") * (place < lengths)
                if as_shapes:
                    is_digit = (values := codes - np.uint8(48)) < 10
                    number *= is_digit * np.uint8(9) + np.uint8(1)
                    number += values * is_digit
                    codes[is_digit & (has_digit | (values > 0))] = 49
                    has_digit |= is_digit
                mark += codes * np.uint64(pow(0x9E3779B97F4A7C15, place + 1, 1 << 64))
            long = np.flatnonzero(lengths > _WIDEST)
            mark[long] = (long + first).astype(np.uint64) << np.uint64(8) | np.uint64(1)
        different = np.sort(marks)
        different = different[np.append(True, different[1:] != different[:-1])[: len(marks)]]
        kinds, firsts = different.searchsorted(marks), np.zeros(len(different), np.int64)
        firsts[kinds[::-1]] = np.arange(len(kinds))[::-1]
        return kinds, firsts, digits


@dataclass(frozen=True)
class Parsed:
    """Cell k has digits[k] and the form forms[kinds[k]], unless that is EMPTY or UNREADABLE."""

    texts: Texts
    kinds: Indices
    digits: Integers
    forms: list[Form]

    def at(self, positions: Indices) -> "Parsed":
        return Parsed(
            self.texts.at(positions), self.kinds[positions], self.digits[positions], self.forms
        )


def parse_cells(texts: Texts, place: Place, context: SolveContext | None = None) -> Parsed:
    context, forms = context or SolveContext(), dict[Form, int]()

    def parse(at: int) -> tuple[int, int, bool]:
        """The kind, the digits, and whether they hold for every cell of this shape."""
        try:
            number = spelt(text := texts[at])
        except InputError as error:
            raise InputError(f"{place(at)}: {error}") from None
        if number is None:  # A fraction or a time is valid or not by its digits.
            return UNREADABLE if text else EMPTY, 0, "/" not in text and ":" not in text
        is_short = (
            sum(map(str.isdigit, text)) <= _MOST_DIGITS
            and texts.stops[at] - texts.starts[at] <= _WIDEST
        )
        return (
            forms.setdefault(number.form, len(forms)),
            number.digits,
            number.is_digits and is_short,
        )

    kinds, digits, alone = (
        np.zeros(len(texts), np.int64),
        np.zeros(len(texts), np.int64),
        np.arange(len(texts)),
    )
    if len(texts) >= BULK_CELLS:
        shapes, firsts, digits = texts.scan(context, as_shapes=True)
        table = np.zeros((len(firsts), 2), np.int64)
        for shape in np.argsort(firsts).tolist():
            context.check()
            table[shape] = parse(int(firsts[shape]))[::2]
        kinds, alone = table[:, 0][shapes], np.flatnonzero(table[:, 1][shapes] == 0)
    for first in range(0, len(alone), 4096):
        context.check()
        chunk = alone[first : first + 4096]
        kinds[chunk], numbers, _ = zip(*map(parse, chunk.tolist()), strict=True)
        digits = digits.astype(np.result_type(digits, found := integer_array(numbers)), copy=False)
        digits[chunk] = found
    return Parsed(texts, kinds, digits, list(forms))


@dataclass(frozen=True)
class Numerals:
    amounts: Amounts
    decimal: str | None  # The mark that was given, or that the numbers showed.
    notation: str | None = None
    sides: Indices | None = None  # 1 for each CR and -1 for each DR, if there are any.


def read_numerals(cells: Sequence[str], place: Place, decimal: str | None = None) -> Numerals:
    return resolved(parse_cells(Texts.of(cells), place), place, decimal)


def read_number(text: str, name: str, decimal: str | None = None) -> Number:
    """A lone number, such as a target. `decimal` only settles what the text leaves open."""
    parsed = parse_cells(Texts.of([text]), lambda _: name)
    found = resolved(
        parsed, lambda _: name, decimal if any(f.ambiguous for f in parsed.forms) else None
    )
    return found.amounts.number(
        int(found.amounts.values[0]) * (1 if found.sides is None else int(found.sides[0]))
    )


def resolved(
    parsed: Parsed, place: Place, decimal: str | None = None, european: bool = False
) -> Numerals:
    """The cells as exact amounts. `european` says that a point may separate thousands here."""
    if len(bad := np.flatnonzero(parsed.kinds < 0)):
        raise InputError(
            f"{place(int(bad[0]))}: {quoted(parsed.texts[int(bad[0])])} is not a number"
        )
    firsts = np.full(len(parsed.forms), -1)
    firsts[parsed.kinds[::-1]] = np.arange(len(parsed.kinds))[::-1]
    present: dict[Form, int] = {}
    for kind in np.argsort(firsts)[np.sort(firsts) >= 0].tolist():
        present.setdefault(parsed.forms[kind], int(firsts[kind]))
    notation = _one_notation(present, parsed, place)
    decimal = decimal or _decimal_shown(present, parsed.texts, place)
    scales: dict[Form, tuple[Fraction, int]] = {}
    for form, at in present.items():
        if not decimal and form.ambiguous:
            _require_default_reading(form, parsed.texts[at], place(at), european)
        if (places := form.comma if decimal == "comma" else form.point) is None:
            raise InputError(
                f"{place(at)}: {quoted(parsed.texts[at])} is no number with --decimal {decimal}"
            )
        scales[form] = form.factor * Fraction(10) ** -places, places
    denominator = math.lcm(*(scale.denominator for scale, _ in scales.values()))
    most = None
    if (step := as_decimal(Fraction(1, denominator))) is not None:
        most = max([-int(step.as_tuple().exponent), *(places for _, places in scales.values())])
        denominator = 10**most
    factors = integer_array(
        int(scales[form][0] * denominator) if form in scales else 0 for form in parsed.forms
    )
    values = (
        parsed.digits
        if (factors == 1).all()
        else exact_product(parsed.digits, factors[parsed.kinds])
    )
    amounts = Amounts(compact(values), denominator, most, whole=denominator == 1)
    found = Numerals(amounts, decimal, notation)
    if any(form.side for form in present):
        return replace(found, sides=np.array([form.side for form in parsed.forms])[parsed.kinds])
    return found


def _one_notation(present: dict[Form, int], parsed: Parsed, place: Place) -> str | None:
    """Plain numbers may stand among sizes and fractions. Among times and percentages only 0 may."""
    units = [(form.unit, at) for form, at in present.items() if form.unit]
    for unit, at in units:
        if unit != units[0][0]:
            kind = "currency" if parsed.forms[parsed.kinds[at]].is_money else "unit"
            raise InputError(
                f"{place(at)}: the amount is in {unit}, but {place(units[0][1])} is in "
                f"{units[0][0]}; convert them to one {kind}"
            )
    notation, first = next(((f.notation, at) for f, at in present.items() if f.notation), (None, 0))
    fitting = {"size": ("size", "metric size", None), "fraction": ("fraction", None), None: (None,)}
    alike = fitting.get(notation and notation.removeprefix("metric "), (notation,))
    is_odd = np.array([form.notation not in alike for form in parsed.forms], bool)
    if is_odd.any() and len(odd := np.flatnonzero(is_odd[parsed.kinds] & (parsed.digits != 0))):
        raise InputError(
            f"{place(int(odd[0]))}: {quoted(parsed.texts[int(odd[0])])} is no {notation}, as "
            f"{quoted(parsed.texts[first])} on {place(first)} is; make them alike"
        )
    return notation


def _decimal_shown(present: dict[Form, int], texts: Texts, place: Place) -> str | None:
    witnesses: dict[str, int] = {}
    for form, at in present.items():
        if None in (form.point, form.comma):
            witnesses.setdefault("comma" if form.point is None else "point", at)
    if len(witnesses) == 2:
        (earlier, first), (later, second) = witnesses.items()
        raise InputError(
            f"{place(second)}: {quoted(texts[second])} needs a decimal {later}, but "
            f"{quoted(texts[first])} on {place(first)} needs a decimal {earlier}; make them alike"
        )
    if not witnesses and any(form.unit in _POINT_CURRENCIES for form in present):
        return "point"
    return next(iter(witnesses), None)


def _require_default_reading(form: Form, text: str, place: str, european: bool) -> None:
    """With nothing to go by, 1.234 is what a programmer takes it for, and 1,234 is open."""
    if "," in text or european or form.is_money:
        thousands, fraction = ("point", "comma") if "," in text else ("comma", "point")
        raise InputError(
            f"{place}: {quoted(text)} is ambiguous: use --decimal {thousands} if it has a "
            f"thousands separator, or --decimal {fraction} if it has a fraction"
        )
