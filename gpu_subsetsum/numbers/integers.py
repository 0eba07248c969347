"""Arrays of exact integers: int64 where that cannot overflow, Python integers otherwise."""

import math
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[Any]
Indices = NDArray[np.int64]

# Four numbers below this add up within int64, which is all that the algorithms rely on.
WORD_LIMIT = 1 << 61
KEPT_BITS = 59  # Of a wider number that is cut short: two to spare, for the methods' margins.
_BITS_BETWEEN_CHECKS = 1 << 20


def integer_array(numbers: Iterable[int]) -> Integers:
    return compact(np.array(list(numbers), dtype=object))


def no_indices() -> Indices:
    return np.empty(0, np.int64)


def magnitude(values: Integers) -> int:
    return max(int(values.max()), -int(values.min())) if len(values) else 0


def compact(values: Integers) -> Integers:
    """The same numbers as int64 if all are below WORD_LIMIT, else as Python integers."""
    return values.astype(np.int64 if magnitude(values) < WORD_LIMIT else object, copy=False)


def holding(values: Integers, largest: int) -> Integers:
    """The same numbers in a type that also holds `largest`."""
    return values if largest < WORD_LIMIT else values.astype(object, copy=False)


def exact_sum(values: Integers) -> int:
    if values.dtype == object or len(values) < 64:
        return sum(values.tolist())
    # The wrapped sum gives the low 64 bits, and the float sum is close enough to give the rest.
    wrapped = int(values.sum())
    return wrapped + (round((float(values.sum(dtype=np.float64)) - wrapped) / 2**64) << 64)


def exact_product(values: Integers, factors: Integers | int) -> Integers:
    """Elementwise products, in a type that holds them."""
    largest = abs(factors) if isinstance(factors, int) else magnitude(factors)
    product: Integers = holding(values, max(1, magnitude(values)) * max(1, largest)) * factors
    return product


def exact_dot(values: Integers, counts: Integers) -> int:
    return exact_sum(exact_product(values, counts))


def prefix_sums(values: Integers) -> Integers:
    """The sums of the first 0, 1, ..., n of some non-negative values."""
    return np.concatenate(([0], np.cumsum(holding(values, exact_sum(values)))))


def fitting_prefix(values: Integers, room: int) -> tuple[int, int]:
    """How many of the leading non-negative values fit in `room`, and their sum."""
    count = total = 0
    chunk = 1024
    while count < len(values):
        sums = np.cumsum(values[count : count + chunk], dtype=None if room < 2**62 else object)
        over = sums > room - total  # The first excess comes before any overflow.
        fitting = int(over.argmax()) if over.any() else len(sums)
        count, total = count + fitting, total + (int(sums[fitting - 1]) if fitting else 0)
        if fitting < len(sums):
            break
        chunk = min(4 * chunk, 1 << 16)
    return count, total


def common_divisor(values: Integers, check: Callable[[], None] = lambda: None) -> int:
    """The gcd. A few values nearly always show that it is 1. `check` may end long work."""
    divisor = math.gcd(*values[:32].tolist())
    if divisor == 1 or len(values) <= 32:
        return divisor
    if values.dtype != object:
        return int(np.gcd.reduce(values))
    # Fractions on a common denominator lose one prime with each value, but most with their sum.
    divisor = math.gcd(divisor, exact_sum(values))
    block = max(1, _BITS_BETWEEN_CHECKS // (1 + divisor.bit_length()))
    for start in range(0, len(values), block):
        if divisor == 1:
            break
        if start:
            check()
        divisor = math.gcd(divisor, *values[start : start + block].tolist())
    return divisor


def complement(indices: Indices, size: int) -> Indices:
    absent = np.ones(size, bool)
    absent[indices] = False
    return np.flatnonzero(absent)


def ranks_within(sizes: Indices, firsts: Indices | int = 0) -> Indices:
    """first, first + 1, ..., first + size - 1 for each size in turn."""
    ends = np.cumsum(sizes)
    ranks = np.arange(int(ends[-1]) if len(ends) else 0)
    ranks -= np.repeat(ends - sizes - firsts, sizes)
    return ranks


def run_sizes(keys: Integers) -> Indices:
    """The lengths of the runs of equal keys."""
    if not len(keys):
        return no_indices()
    return np.diff(np.flatnonzero(np.concatenate(([True], keys[1:] != keys[:-1], [True]))))


def scattered(size: int, count: int, seed: int = 0) -> Indices:
    """Up to `count` distinct positions below `size`, spread evenly and the same on every run."""
    stride = max(1, round(size * 0.6180339887))
    while math.gcd(stride, size) > 1:
        stride += 1
    return (np.arange(min(count, size)) * stride + seed * 7919) % max(size, 1)


def distinct(values: Integers) -> Integers:
    """Ascending. This is several times faster than NumPy's `unique`, which hashes."""
    ordered = np.sort(values)
    return ordered[np.concatenate(([True], ordered[1:] != ordered[:-1]))[: len(ordered)]]


def sums_by_mask(values: Integers) -> Integers:
    """Along the last axis, entry m is the sum of the values whose bits are set in m."""
    sums = np.zeros((*values.shape[:-1], 1 << values.shape[-1]), values.dtype)
    by_mask = sums.T
    for bit, value in enumerate(values.T if values.ndim > 1 else values.tolist()):
        np.add(by_mask[: 1 << bit], value, out=by_mask[1 << bit : 2 << bit])
    return sums


def bits_of(mask: int) -> Indices:
    return np.array([bit for bit in range(mask.bit_length()) if mask >> bit & 1], np.int64)


def as_float(number: int) -> float:
    """A float for cost estimates, where any number past 1e100 is as good as endless."""
    return float(min(number, 10**100))


def approximate(values: Integers) -> NDArray[np.float64]:
    """Positive floats roughly in proportion to positive integers of any size."""
    if values.dtype == object and (excess := magnitude(values).bit_length() - 500) > 0:
        values = np.maximum(values >> excess, 1)
    return values.astype(np.float64)
