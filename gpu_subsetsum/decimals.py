"""Turn many plain decimal numerals into integers at once."""

import numpy as np

from gpu_subsetsum.integers import Indices, Integers, compact, holding, magnitude

_MAX_DIGITS = 18


def on_common_scale(digits: Integers, places: Indices) -> tuple[Integers, int]:
    """Numbers digits / 10^places as integers over one power of ten, and that power's exponent."""
    most = max(0, int(places.max(initial=0)))
    shifts = most - places
    widest = int(shifts.max(initial=0))
    if not widest:
        return compact(digits), most
    digits = holding(digits, max(1, magnitude(digits)) * 10**widest)
    distinct, position = np.unique(shifts, return_inverse=True)
    powers = np.array([10**shift for shift in distinct.tolist()], digits.dtype)
    return compact(digits * powers[position]), most


def float_digits(floats: np.ndarray) -> tuple[Integers, Indices]:
    """The digits and decimal places of what each finite float prints as."""
    if floats.dtype == np.float64 and (short := _short_decimals(floats)):
        return short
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
    return np.delete(numbers, exponents), places


def _short_decimals(floats: np.ndarray) -> tuple[Integers, Indices] | None:
    """Prices and the like, without printing them. Below 10^15 a decimal that reads back as the
    float is the only one of its length, and so the one that the float prints as."""
    largest, sample = float(np.abs(floats).max(initial=0)), floats[:64]
    for places in range(_MAX_DIGITS):
        power = 10.0**places
        if largest * power >= 1e15:
            break
        if (np.rint(sample * power) / power == sample).all():
            digits = np.rint(floats * power)
            sample = floats[digits / power != floats][:64]
            if not len(sample):
                return digits.astype(np.int64), np.full(len(floats), places)
    return None
