"""Whether any selection has a total in a range, by plain methods that are not the engine's."""

import bisect
import itertools
import math

_MOST_BITS = 6e9  # Through shifts of Python integers; each of these limits is about a second.
_MOST_TABLE_BITS = 1 << 30
_MOST_SUMS = 1 << 19


def any_total(
    stock: list[tuple[int, int | None]],
    low: int,
    high: int,
    fewest: int = 0,
    most: int | None = None,
) -> bool | None:
    """`stock` has each value and its copies (None: any number). None if it takes too long."""
    if low > high or (most is not None and fewest > most):
        return False
    least = sum(value * (count or 0) for value, count in stock if value < 0)
    pieces = []
    for value, count in stock:
        left = min(
            math.inf if count is None else count, (high - least) // value if value > 0 else math.inf
        )
        left, size = int(min(left, math.inf if most is None else most)), 1
        while left > 0:
            pieces.append((value * min(size, left), min(size, left)))
            left, size = left - size, 2 * size
    unit = math.gcd(*(value for value, _ in pieces)) or 1
    pieces, low, high = (
        [(value // unit, size) for value, size in pieces],
        -(-low // unit),
        high // unit,
    )
    if low > high or low > sum(value for value, _ in pieces if value > 0):
        return False
    if most is not None and most >= sum(size for _, size in pieces):
        most = None
    found = _by_bits(pieces, low, high, fewest, most)
    return _by_halves(pieces, low, high, fewest, most) if found is None else found


def _by_bits(
    pieces: list[tuple[int, int]], low: int, high: int, fewest: int, most: int | None
) -> bool | None:
    """A row of bits for each number of items; with no upper limit the last stands for all above."""
    least, last = sum(value for value, _ in pieces if value < 0), fewest if most is None else most
    cells = high - 2 * least + 1  # Negative items go last, and totals must not fall off before.
    if cells * (last + 1) > _MOST_TABLE_BITS or cells * (last + 1) * len(pieces) > _MOST_BITS:
        return None
    if high < least:
        return False
    rows, mask = [1 << -least] + [0] * last, (1 << cells) - 1 | 1 << -least
    for value, size in sorted(pieces, key=lambda piece: piece[0] < 0):
        for count, row in reversed(list(enumerate(rows))):
            if count + size <= last or most is None:
                rows[min(last, count + size)] |= (
                    row << value & mask if value >= 0 else row >> -value
                )
    low = max(low, least)
    return any(row >> low - least & (2 << high - low) - 1 for row in rows[fewest:])


def _by_halves(
    pieces: list[tuple[int, int]], low: int, high: int, fewest: int, most: int | None
) -> bool | None:
    last, halves = fewest if most is None else most, []
    for half in (pieces[::2], pieces[1::2]):
        rows, work = {0: {0}}, 0
        for value, size in half:
            if (work := work + sum(map(len, rows.values()))) > _MOST_SUMS:
                return None
            for count in sorted(rows, reverse=True):
                if count + size <= last or most is None:
                    moved = {total + value for total in rows[count]}
                    rows.setdefault(min(last, count + size), set()).update(moved)
        halves.append({count: sorted(totals) for count, totals in rows.items()})
    pairs = [
        (first_totals, others)
        for (count, first_totals), (other, others) in itertools.product(
            *(half.items() for half in halves)
        )
        if fewest <= count + other and (most is None or count + other <= most)
    ]
    if sum(min(map(len, pair)) for pair in pairs) > 4 * _MOST_SUMS:
        return None
    return any(
        (at := bisect.bisect_left(longer, low - total)) < len(longer) and longer[at] + total <= high
        for shorter, longer in (sorted(pair, key=len) for pair in pairs)
        for total in shorter
    )
