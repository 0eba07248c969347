"""Read a run of numbers that share one decimal mark and one currency."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

import numpy as np

from gpu_subsetsum.errors import InputError
from gpu_subsetsum.files.reading import quoted
from gpu_subsetsum.files.spelling import Spelt, spelt
from gpu_subsetsum.numbers.amounts import Amounts, Number
from gpu_subsetsum.numbers.integers import integer_array

Cell = str | Decimal  # A spreadsheet's numbers need no reading.
Place = Callable[[int], str]

_PLAIN = re.compile(r"(?:-?[0-9]++(?:\.[0-9]++)?+\n)*+")
_ONLY_A_POINT = re.compile(r"\.(?![0-9]{3}\n)")
_POINT_CURRENCIES = ("$", "US$", "£", "¥", "₹")


@dataclass(frozen=True)
class Numerals:
    amounts: Amounts
    decimal: str | None  # The mark that was given, or that the numbers showed.


def read_numerals(
    cells: Sequence[Cell], place: Place, decimal: str | None = None, european: bool = False
) -> Numerals:
    """`european` says that a point may separate thousands here, as in a file with semicolons."""
    if decimal != "comma" and (plain := _read_plain(cells, european and not decimal)):
        return replace(plain, decimal=decimal or plain.decimal)
    spellings = [_spelling(cell, position, place) for position, cell in enumerate(cells)]
    _require_one_currency(spellings, place)
    decimal = decimal or _decimal_shown(spellings, cells, place)
    numbers = []
    for position, spelling in enumerate(spellings):
        if not decimal and spelling.ambiguous:
            _require_default_reading(spelling, str(cells[position]), place(position), european)
        if (number := spelling.readings.get(decimal or "point")) is None:
            shown = quoted(cells[position])
            raise InputError(f"{place(position)}: {shown} is no number with --decimal {decimal}")
        numbers.append(number)
    digits = integer_array(digits for digits, _ in numbers)
    return Numerals(_amounts(digits, [places for _, places in numbers]), decimal)


def read_number(text: str, name: str, decimal: str | None = None) -> Number:
    """A lone number, such as a target. `decimal` only settles what the text leaves open."""
    ambiguous = _spelling(text, 0, lambda _: name).ambiguous
    amounts = read_numerals([text], lambda _: name, decimal if ambiguous else None).amounts
    return amounts.number(int(amounts.values[0]))


def _amounts(digits: np.ndarray, places: list[int]) -> Amounts:
    amounts = Amounts.of_decimals(digits, np.array(places, np.int64))
    return replace(amounts, whole=amounts.denominator == 1)


def _read_plain(cells: Sequence[Cell], doubtful_point: bool) -> Numerals | None:
    """Short numerals with nothing but a sign and a point, all at once."""
    texts = [cell for cell in cells if isinstance(cell, str) and len(cell) <= 18]
    text = "\n".join([*texts, ""])
    if not 0 < len(texts) == len(cells) == text.count("\n") or not _PLAIN.fullmatch(text):
        return None
    shows_point = bool(_ONLY_A_POINT.search(text))
    if doubtful_point and not shows_point and "." in text:
        return None
    digits = np.fromstring(text.replace(".", ""), np.int64, sep="\n")
    places = [len(cell.partition(".")[2]) for cell in texts]
    return Numerals(_amounts(digits, places), "point" if shows_point else None)


def _spelling(cell: Cell, position: int, place: Place) -> Spelt:
    if isinstance(cell, Decimal):
        places = -int(cell.as_tuple().exponent)
        return Spelt(dict.fromkeys(("point", "comma"), (int(cell.scaleb(places)), places)), None)
    try:
        spelling = spelt(cell)
    except InputError as error:
        raise InputError(f"{place(position)}: {error}") from None
    if spelling is None:
        raise InputError(f"{place(position)}: {quoted(cell)} is not a number")
    return spelling


def _require_one_currency(spellings: list[Spelt], place: Place) -> None:
    first: tuple[str, int] | None = None
    for position, (_, currency) in enumerate(spellings):
        if currency:
            currency = {"USD": "$", "US$": "$", "EUR": "€", "GBP": "£"}.get(currency, currency)
            first = first or (currency, position)
            if currency != first[0]:
                raise InputError(
                    f"{place(position)}: the amount is in {currency}, but {place(first[1])} is in "
                    f"{first[0]}; convert them to one currency"
                )


def _decimal_shown(spellings: list[Spelt], cells: Sequence[Cell], place: Place) -> str | None:
    witnesses: dict[str, int] = {}
    for position, spelling in enumerate(spellings):
        if len(spelling.readings) == 1:
            witnesses.setdefault(next(iter(spelling.readings)), position)
    if len(witnesses) == 2:
        (earlier, first), (later, second) = witnesses.items()
        raise InputError(
            f"{place(second)}: {quoted(cells[second])} needs a decimal {later}, but "
            f"{quoted(cells[first])} on {place(first)} needs a decimal {earlier}; make them alike"
        )
    if not witnesses and any(currency in _POINT_CURRENCIES for _, currency in spellings):
        return "point"
    return next(iter(witnesses), None)


def _require_default_reading(spelling: Spelt, text: str, place: str, european: bool) -> None:
    """With nothing to go by, 1.234 is what a programmer takes it for, and 1,234 is open."""
    if "," in text or european or spelling.currency:
        thousands, fraction = ("point", "comma") if "," in text else ("comma", "point")
        raise InputError(
            f"{place}: {quoted(text.strip())} is ambiguous: use --decimal {thousands} if it has a "
            f"thousands separator, or --decimal {fraction} if it has a fraction"
        )
