"""Turn many floats or decimal numerals into integers at once."""

import numpy as np

from gpu_subsetsum.numbers.integers import (
    Indices,
    Integers,
    common_divisor,
    compact,
    exact_sum,
    holding,
    magnitude,
    no_indices,
)

_FEW = 100
_CACHED = 1 << 13
_POWERS = np.array([float(10**power) for power in range(23)])


def on_common_scale(digits: Integers, places: Indices) -> tuple[Integers, int]:
    """Numbers digits / 10^places as integers over one power of ten, and that power's exponent."""
    most = max(0, int(places.max(initial=0)))
    shifts = most - places
    widest = int(shifts.max(initial=0))
    if not widest:
        return compact(digits), most
    digits = holding(digits, max(1, magnitude(digits)) * 10**widest)
    powers = np.zeros(widest + 1, digits.dtype)
    for shift in np.flatnonzero(np.bincount(shifts)).tolist():
        powers[shift] = 10**shift
    return compact(digits * powers[shifts]), most


def float_digits(floats: np.ndarray) -> tuple[Integers, Indices]:
    """The digits and decimal places of what each finite float prints as."""
    digits, places = _padded_digits(floats)
    for zeros in (16, 8, 4, 2, 1):
        shorter = digits // 10**zeros
        padded = (shorter * 10**zeros == digits) & (places >= zeros)
        digits, places = np.where(padded, shorter, digits), places - zeros * padded
    return digits, places


def exact_total(floats: np.ndarray) -> tuple[int, int]:
    """The sum of what the floats print as: its digits, and the most places that any of them has."""
    digits, places = _padded_digits(floats)
    total, needed, least, most = 0, 0, int(places.min(initial=0)), int(places.max(initial=0))
    for shown in (np.flatnonzero(np.bincount(places - least)) + least).tolist():
        group = digits[places == shown]
        total += exact_sum(group) * 10 ** (most - shown)
        divisor = str(common_divisor(group) or 10**shown)
        needed = max(needed, shown - len(divisor) + len(divisor.rstrip("0")))
    return total // 10 ** (most - needed), needed


def _padded_digits(floats: np.ndarray) -> tuple[Integers, Indices]:
    """The digits may end in zeros that the float does not print."""
    if floats.dtype != np.float64 or len(floats) < _FEW:
        return _printed_digits(floats)
    blocks = np.array_split(np.abs(floats), 1 + len(floats) // _CACHED)
    digits, places, sure = map(np.concatenate, zip(*map(_shortest_digits, blocks), strict=True))
    np.negative(digits, out=digits, where=floats < 0)
    digits[~sure], places[~sure] = _printed_digits(floats[~sure])
    return digits, places


def _shortest_digits(sizes: np.ndarray) -> tuple[Indices, Indices, np.ndarray]:
    """The shortest decimal that reads back as each float, without printing, and where that is sure.

    Each float is scaled to 17 digits without error. Of its roundings to 15, 16 and 17 digits, the
    first within half a float's spacing is what Python prints.
    """
    # Powers of ten are exact up to 10^22, and the spacing is uneven around a power of two.
    sure = (sizes > 2e-6) & (sizes < 1e15) & (np.frexp(sizes)[0] != 0.5)
    sizes = np.where(sure, sizes, 3.0)
    places = 16 - np.floor(np.log10(sizes)).astype(np.int64)
    powers = _POWERS[places]
    high, low = _exact_product(sizes, powers)
    sure &= (high > 1e16) & (high < 1e17)
    whole, reach = high.astype(np.int64), np.spacing(sizes) * powers / 2
    hundreds = whole // 100 * 100
    above, last = (whole - hundreds) + low, np.zeros(len(sizes))
    for unit in (1, 10, 100):
        rounded = np.rint(above / unit) * unit
        miss = np.abs(above - rounded)
        fits = miss < reach
        sure &= (np.abs(miss - reach) > 1e-6) & ~(fits & (miss > unit / 2 - 1e-6))
        last += fits * (rounded - last)
    digits = hundreds + last.astype(np.int64)
    return digits, places, sure


def _exact_product(first: np.ndarray, second: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The rounded product and its error, by Dekker's splitting into halves of 26 bits."""
    spread_a, spread_b = first * (2**27 + 1), second * (2**27 + 1)
    a, b = spread_a - (spread_a - first), spread_b - (spread_b - second)
    product, rest_a, rest_b = first * second, first - a, second - b
    return product, a * b - product + a * rest_b + rest_a * b + rest_a * rest_b


def _printed_digits(floats: np.ndarray) -> tuple[Integers, Indices]:
    if not len(floats):
        return no_indices(), no_indices()
    # Python prints its own floats fastest; NumPy knows the shortest form of other widths.
    text = " ".join(map(repr, floats.tolist()) if floats.dtype == np.float64 else map(str, floats))
    codes = np.frombuffer(f"{text} ".encode(), np.uint8)
    ends = np.flatnonzero(codes == ord(" "))
    marks, points = np.flatnonzero(codes == ord("e")), np.flatnonzero(codes == ord("."))
    with_exponent, with_point = ends.searchsorted(marks), ends.searchsorted(points)
    ends[with_exponent] = marks
    places = np.zeros(len(floats), np.int64)
    places[with_point] = ends[with_point] - points - 1
    words = text.replace(".", "").replace("e", " ")
    if floats.dtype.itemsize <= 8:
        numbers = np.fromstring(words, np.int64, sep=" ")
    else:
        numbers = np.array(list(map(int, words.split())), object)
    exponents = with_exponent + np.arange(1, len(marks) + 1)
    places[with_exponent] -= numbers[exponents].astype(np.int64)
    digits = np.delete(numbers, exponents)
    padded = (places > 0) & (digits % 10 == 0)  # A whole float prints with ".0".
    return np.where(padded, digits // 10, digits), places - padded
