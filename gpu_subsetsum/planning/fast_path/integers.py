"""Fast paths for positive integers whose sum fits a word: one instance, or a table of tiny ones."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from gpu_subsetsum.methods.heuristics.quick import (
    FEW_ITEMS,
    MOST_ROWS,
    ROW_TOTAL_LIMIT,
    Found,
    among_few,
    among_few_each,
    among_many,
)
from gpu_subsetsum.model.options import Options
from gpu_subsetsum.numbers.amounts import Amounts, Number
from gpu_subsetsum.numbers.integers import WORD_LIMIT, Indices

_INTEGER = {int}


class Tuning:
    """Values that steer the fast path. None affects whether an answer is valid."""

    # Past this, a try that fails would cost more than one that succeeds saves.
    most_items = 1 << 17
    # The full path solves so few items, or so small a table, exactly whatever the tolerance.
    exact_items, exact_table_bits = 36, 1 << 26


class Shortcut(NamedTuple):
    """What a fast path has found among `size` items. `target` and their `whole` sum count in units.

    `total_of` adds up the caller's own numbers at some positions, for the final check.
    """

    found: Found
    total_of: Callable[[Any], int]
    target: int
    whole: int
    size: int
    amounts: Amounts | None = None  # The unit, unless it is 1.
    given_target: Number | None = None


def of_few(kind: str, items: Any, target: object) -> Shortcut | None:
    """A few whole numbers never become an array."""
    if type(items) is np.ndarray:
        if items.ndim != 1 or len(items) > FEW_ITEMS or items.dtype.kind != "i":
            return None
        items = items.tolist()
    elif type(items) is not list or len(items) > FEW_ITEMS or set(map(type, items)) != _INTEGER:
        return None
    whole = sum(items)
    aim = whole // 2 if kind == "partition" else target
    if type(aim) is not int or not 0 < aim < whole or min(items) <= 0:
        return None
    return listed(among_few(items, aim), items, aim, whole)


def listed(found: Found, items: list[int], target: int, whole: int) -> Shortcut:
    return Shortcut(
        found, lambda taken: sum([items[at] for at in taken]), target, whole, len(items)
    )


def of_amounts(amounts: Amounts, target: Number | None, options: Options) -> Shortcut | None:
    """Without a target it is half the sum."""
    values, size = amounts.values, len(amounts.values)
    if not 0 < size <= Tuning.most_items or values.dtype != np.int64:
        return None
    # Seen as unsigned, a negative item is past any limit.
    largest = int(values.view(np.uint64).max())
    if largest * size >= WORD_LIMIT or np.count_nonzero(values) < size:
        return None
    sums = values.cumsum()
    whole = int(sums[-1])
    if target is None:
        aim = whole // 2
    else:
        numerator, denominator = target.as_integer_ratio()
        aim = numerator * amounts.denominator // denominator
    if not 0 < aim < whole:
        return None
    if size <= FEW_ITEMS:
        found: Found | None = among_few(values.tolist(), aim)
    else:
        slack = 0
        # Where no eps was given, a near miss is worth the full path's attempts at a hit.
        if options.has_eps and size > Tuning.exact_items and size * aim > Tuning.exact_table_bits:
            numerator, denominator = options.eps_ratio
            slack = max(0, aim - largest) * numerator // denominator
        found = among_many(values, sums, largest, aim, slack)
    if found is None:
        return None
    return Shortcut(found, lambda at: int(values[at].sum()), aim, whole, size, amounts, target)


def target_of_row(kind: str, items: list[Any], target: object) -> int | None:
    """The total to aim for, if `of_rows` can take the instance."""
    if len(items) > FEW_ITEMS or set(map(type, items)) != _INTEGER or min(items) <= 0:
        return None
    whole = sum(items)
    if kind == "partition" and (target is None or type(target) is int):
        target = whole // 2
    return target if type(target) is int and 0 < target < whole < ROW_TOTAL_LIMIT else None


def of_rows(items: Indices, targets: Indices) -> tuple[Indices, Indices]:
    """For a table with an instance in each row: the best totals, and their subsets as bit masks."""
    blocks = (slice(start, start + MOST_ROWS) for start in range(0, len(items), MOST_ROWS))
    totals, masks = np.hstack([among_few_each(items[rows], targets[rows]) for rows in blocks])
    return totals, masks
