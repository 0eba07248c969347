"""The caller's numbers as exact integers over one denominator, and the way back."""

import math
import numbers
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from decimal import MAX_EMAX, MAX_PREC, MIN_EMIN, Context, Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from gpu_subsetsum.errors import InputError
from gpu_subsetsum.numbers.decimals import float_digits, on_common_scale
from gpu_subsetsum.numbers.foreign_arrays import on_host
from gpu_subsetsum.numbers.integers import Integers, compact, holding, integer_array

Number = int | Decimal | Fraction
NumberLike = Number | float | np.integer[Any] | np.floating[Any]
# A result's numbers all have one of the types of `Number`: that of the items. A union would not
# say so, and type checkers would refuse `bound - total`.
Amount = Any

MAX_EXPONENT = 4000  # 1e999999999 is short to write and takes 400 MB to expand.
LEDGER_PLACES = 12  # With more, the amounts are floats that nobody expects to match exactly.
EXACT = Context(prec=MAX_PREC, Emax=MAX_EMAX, Emin=MIN_EMIN)


@dataclass(frozen=True)
class Amounts:
    """Number i is values[i] / denominator. Decimals have `places`, fractions have None."""

    values: Integers
    denominator: int = 1
    places: int | None = 0
    whole: bool = True

    @classmethod
    def of_decimals(cls, digits: Integers, places: Integers) -> "Amounts":
        values, most = on_common_scale(digits, places)
        return cls(values, 10**most, most, whole=False)

    def __len__(self) -> int:
        return len(self.values)

    @property
    def unit(self) -> "Amounts":
        """The same unit and type, without the numbers."""
        return Amounts(integer_array([]), self.denominator, self.places, self.whole)

    def number(self, units: int) -> Number:
        """So many units, in the type that the items came in."""
        if self.whole:
            return units
        if self.places is None:
            return Fraction(units, self.denominator)
        return Decimal(units).scaleb(-self.places, EXACT)

    def units(self, number: Number) -> Fraction:
        return Fraction(number) * self.denominator


def common_unit(several: list[Amounts]) -> Amounts:
    """The coarsest unit in which all are whole, and the type that they would have in one list."""
    denominator = math.lcm(*(amounts.denominator for amounts in several))
    places = [amounts.places for amounts in several if amounts.places is not None]
    most = max(places) if len(places) == len(several) else None
    return Amounts(integer_array([]), denominator, most, all(each.whole for each in several))


def exact_number(value: object, name: str) -> Number:
    """One number, with a float read as the decimal that it prints as."""
    if type(value) is int:
        return value
    if getattr(value, "ndim", None) == 0:
        value = on_host(value, name)
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
    if isinstance(value, numbers.Integral) and not isinstance(value, bool | np.timedelta64):
        return int(value)
    if isinstance(value, Fraction):
        return value
    if isinstance(value, float | np.floating):
        value = Decimal(repr(float(value)) if isinstance(value, float) else str(value))
    if not isinstance(value, Decimal):
        kind = "text" if isinstance(value, str | bytes) else "not a number"
        raise InputError(f"{name} is {kind}: {_brief(value)}")
    if not value.is_finite():
        raise InputError(f"{name} is {value}, not a finite number")
    if abs(int(value.as_tuple().exponent)) > MAX_EXPONENT:
        raise InputError(f"{name} has an exponent past the limit of {MAX_EXPONENT}")
    return value


def exact_add(first: Number, second: Number) -> Number:
    """Decimal's own operators round to 28 digits."""
    if isinstance(first, Fraction) or isinstance(second, Fraction):
        return Fraction(first) + Fraction(second)
    return (
        first + second
        if isinstance(first, int) and isinstance(second, int)
        else EXACT.add(first, second)
    )


def as_decimal(number: Fraction) -> Decimal | None:
    """The shortest equal decimal, if there is one."""
    twos = (number.denominator & -number.denominator).bit_length() - 1
    fives = round(math.log(number.denominator >> twos, 5))
    if 5**fives << twos != number.denominator:
        return None
    return Decimal(int(number * 10 ** max(twos, fives))).scaleb(-max(twos, fives), EXACT)


def distance(first: Number, second: Number) -> Number:
    low, high = sorted((first, second))
    return exact_add(high, low.copy_negate() if isinstance(low, Decimal) else -low)


def _brief(value: object) -> str:
    shown = repr(value)
    return shown if len(shown) <= 40 else shown[:37] + "..."


def read_amounts(items: object, name: str = "items") -> Amounts:
    """Any iterable of numbers. Errors name the position, as in `items[3]`."""
    if isinstance(items, Amounts):
        return items
    if type(items) is np.ndarray and items.ndim == 1 and items.dtype.kind == "i":
        return Amounts(compact(items))
    items = on_host(items, name)
    if isinstance(items, str | bytes | Mapping) or not isinstance(items, Iterable):
        raise InputError(f"{name} must be a sequence of numbers, not {type(items).__name__}")
    if str(getattr(items, "dtype", None)) in ("Int128", "UInt128") and hasattr(items, "to_list"):
        return _from_objects(items.to_list(), name)  # polars cannot give these to NumPy.
    if not hasattr(items, "__array__"):
        return _from_objects(list(items), name)
    if isinstance(items, np.ma.MaskedArray) and np.ma.is_masked(items):
        raise InputError(f"{name}[{np.ma.getmaskarray(items).argmax()}] is masked")
    array = np.asarray(items)
    if array.ndim != 1:
        raise InputError(f"{name} must have one dimension, not the shape {array.shape}")
    if array.dtype.kind in "iu":
        return Amounts(compact(array))
    return (
        _from_floats(array, name) if array.dtype.kind == "f" else _from_objects(list(array), name)
    )


def _from_floats(floats: np.ndarray, name: str) -> Amounts:
    if not len(floats):
        return Amounts(integer_array([]))
    if not (finite := np.isfinite(floats)).all():
        position = int(finite.argmin())
        exact_number(floats[position], f"{name}[{position}]")
    return Amounts.of_decimals(*float_digits(floats))


def _from_objects(objects: list[Any], name: str) -> Amounts:
    kinds = set(map(type, objects))
    if kinds <= {int}:
        try:
            return Amounts(compact(np.array(objects, np.int64)))
        except OverflowError:
            return Amounts(np.array(objects, object))
    if kinds <= {float, np.float64}:
        return _from_floats(np.array(objects), name)
    exact = [exact_number(item, f"{name}[{position}]") for position, item in enumerate(objects)]
    kinds = set(map(type, exact))
    if kinds <= {int}:
        return Amounts(integer_array(map(int, exact)))
    if any(issubclass(kind, Fraction) for kind in kinds):
        ratios = [number.as_integer_ratio() for number in exact]
        common = math.lcm(*{denominator for _, denominator in ratios})
        return Amounts(integer_array(n * (common // d) for n, d in ratios), common, None, False)
    decimals = [Decimal(number) for number in exact]  # type: ignore[arg-type]
    most = max(0, -min(int(number.as_tuple().exponent) for number in decimals))
    values = integer_array(int(number.scaleb(most, EXACT)) for number in decimals)
    return Amounts(values, 10**most, most, whole=False)


def aligned(counts: Any, items: Any) -> Any:
    """Two pandas Series with the same labels pair up by label. All else pairs up by position."""
    if not (hasattr(counts, "reindex") and hasattr(items, "reindex")):
        return counts
    labels, others = items.index, counts.index
    if labels.equals(others) or len(labels) != len(others) or set(labels) != set(others):
        return counts
    if not labels.is_unique:
        raise InputError(
            "items and counts have the same labels in another order, and some labels repeat; "
            "put them in one order"
        )
    return counts.reindex(labels)


def read_counts(counts: object, size: int) -> Integers:
    amounts = read_amounts(counts, "counts")
    if len(amounts) != size:
        raise InputError(f"there are {size} items but {len(amounts)} counts")
    return whole_counts(amounts, lambda position: f"counts[{position}]")


def whole_counts(amounts: Amounts, name: Callable[[int], str]) -> Integers:
    """`name` says which count is at fault."""
    values = holding(amounts.values, amounts.denominator)
    wrong = np.flatnonzero((values < 0) | (values % amounts.denominator != 0))
    if len(wrong):
        shown = amounts.number(int(values[wrong[0]]))
        raise InputError(f"{name(int(wrong[0]))} must be a whole number, 0 or more, not {shown}")
    return compact(values // amounts.denominator)
