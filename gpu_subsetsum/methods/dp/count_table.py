"""Count selections by dynamic programming over their totals, and their cardinalities if limited.

The table holds the coefficients of a generating function. An item of c copies multiplies that by
1 + z + ... + z^c, which is (1 - z^(c+1)) / (1 - z): two passes, whatever c is. Counts are held as
limbs in words, with one table for each limb.

Source: Folklore.
Problem: The exact number of selections in a `Window`. Items may have either sign.
Cost: O(n t r b) time and O(t r b) memory, for t totals, r cardinalities and counts of b limbs.
Limits: The caller compares `work` and `size` with its limits before it calls `count`.
"""

import itertools
import math
import threading
from collections.abc import Callable
from functools import partial

import numpy as np

from gpu_subsetsum.caching import cached_property
from gpu_subsetsum.methods.dp.window import Window
from gpu_subsetsum.methods.shared import costs
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.numbers.integers import Integers, as_float, exact_sum

_LIMB_BITS = 32  # The rest of a word lets counts grow for a while before they must carry.
_SAFE_BITS = 62  # No cell may pass so many bits, or a pass could overflow.
_LOG2_E = 1.45  # Rounded up.

Check = Callable[[], None]


class Tuning:
    """Values that steer the search. None affects whether an answer is valid."""

    # Cells combined in one call. NumPy copies operands that overlap, and this keeps copies small.
    block = 1 << 15
    # A table of fewer blocks is done before another thread has woken.
    threaded_blocks = 8
    # A pass over a table of more cells than this heeds the limits on its way, not just at its end.
    unchecked_cells = 1 << 24
    # Counts of up to so many bits are expected to stay in one limb, with room for the next item.
    one_limb_bits = 56
    # Chernoff's bound is tried with each of these as its exponent, and the best one counts.
    chernoff_exponents = 2.0 ** np.arange(-1, 14)


class Table:
    """The number of selections for each total (a cell) and cardinality (a row).

    Positive items go first, so a total rises from 0 and then falls into the window.
    """

    def __init__(self, window: Window, sizes: tuple[int, int]) -> None:
        """`sizes` are the least and greatest, above 0, of any selection in the window."""
        self._window = window
        positive = 0
        negative = 0
        for value, count in zip(window.values, window.supply, strict=True):
            if value > 0:
                positive += value * count
            else:
                negative += value * count
        self._passes = 2 * len(window.supply) - window.supply.count(1)
        # From a higher total, even all negative items would not lead back into the window.
        highest = max(0, min(window.high - negative, positive))
        self._lowest = min(0, window.low)
        self._cells = highest - self._lowest + 1
        self._limits_most = window.most < sizes[1]
        if self._limits_most:
            self._rows = window.most + 1
        elif window.fewest > sizes[0]:
            self._rows = window.fewest  # The selections with too few items, to be subtracted.
        else:
            self._rows = 0

    @cached_property
    def _items(self) -> list[tuple[int, int]]:
        """(value, count), in the order in which they are added."""
        items = zip(self._window.values, self._window.supply, strict=True)
        return sorted(items, key=lambda item: (item[0] < 0, abs(item[0])))

    @cached_property
    def _limbs(self) -> int:
        """An estimate, by Chernoff's bound on the selections up to the last cell."""
        exponents = Tuning.chernoff_exponents
        shares = np.array([as_float(abs(value)) for value, _ in self._items])
        shares /= as_float(self._cells)
        counts = np.array([as_float(count) for _, count in self._items])
        factors = 1 + counts[:, None] * np.exp(-np.outer(shares, exponents))
        bits = (np.log2(factors).sum(axis=0) + _LOG2_E * exponents).min()
        return 1 + max(0, math.ceil((bits - Tuning.one_limb_bits) / _LIMB_BITS))

    @property
    def size(self) -> float:
        """In bytes: a word for each cell of each limb, and of a carry."""
        return as_float(self._cells * max(1, self._rows)) * 8 * (self._limbs + 1)

    @property
    def work(self) -> float:
        return self._work_with(self._limbs)

    @property
    def least_work(self) -> float:
        """A lower bound on `work` that needs no pass over the items."""
        return self._work_with(1)

    def _work_with(self, limbs: int) -> float:
        rows = self._rows if self._limits_most else self._rows + 1
        cells = as_float(self._cells * rows) * (1 + limbs) / 2  # The limbs come one by one.
        return self._passes * (cells * costs.TABLE_CELL + as_float(rows) * costs.ARRAY_CALL / 4)

    def count(self, context: SolveContext) -> int:
        window = self._window
        if self._rows:
            by_cardinality = self._totals(self._rows, context)
        else:
            by_cardinality = [1 if window.holds_zero else 0]
        if self._limits_most:
            return sum(by_cardinality[window.fewest :])
        return self._totals(0, context)[0] - sum(by_cardinality[: window.fewest])

    def _totals(self, rows: int, context: SolveContext) -> list[int]:
        """The selections in the window for each cardinality below `rows`; with no rows, of any."""
        limbs = [np.zeros((max(1, rows), self._cells), np.int64)]
        limbs[0][0, -self._lowest] = 1
        top = -self._lowest  # All later cells are still zero.
        largest = 1  # No cell holds more.
        zero_choices = 1  # Items of value 0 only multiply the count, unless rows tell them apart.
        down = 1 if rows else 0
        check = _on_this_thread(context.check) if limbs[0].size > Tuning.unchecked_cells else None
        threaded = self._cells > Tuning.threaded_blocks * Tuning.block
        for number, (value, count) in enumerate(self._items):
            context.fraction = number / len(self._items)
            if rows:
                count = min(count, rows)
            if value:
                count = min(count, self._cells // abs(value))
            elif not rows:
                zero_choices *= count + 1
                continue
            if (largest * (count + 1)) >> _SAFE_BITS:
                largest = _make_room(limbs, count + 1, context)
            largest *= count + 1
            top += max(0, value) * count
            direction = -1 if value < 0 else 1
            views = [limb[:, : top + 1][:, ::direction] for limb in limbs]
            add_item = partial(_add_item, down, abs(value), count, check)
            context.in_parallel(add_item, views, threaded=threaded)
        return [zero_choices * self._in_window(limbs, row, context) for row in range(max(1, rows))]

    def _in_window(self, limbs: list[Integers], row: int, context: SolveContext) -> int:
        context.check()
        start = self._window.low - self._lowest
        stop = max(0, self._window.high - self._lowest + 1)
        return sum(
            exact_sum(limb[row, start:stop]) << _LIMB_BITS * place
            for place, limb in enumerate(limbs)
        )


def _on_this_thread(check: Check) -> Check:
    """The check calls the caller's `progress`, which must not run on another thread."""
    thread = threading.get_ident()

    def check_here() -> None:
        if threading.get_ident() == thread:
            check()

    return check_here


def _make_room(limbs: list[Integers], factor: int, context: SolveContext) -> int:
    """Carry, if cells could not safely grow by `factor`. Returns a bound on every cell."""
    largest = max(int(limb.max()) for limb in limbs)
    if not (largest * factor) >> _SAFE_BITS:
        return largest
    for place in itertools.count():
        context.check()
        carry = limbs[place] >> _LIMB_BITS
        is_last = place + 1 == len(limbs)
        if is_last and not carry.any():
            break
        limbs[place] &= (1 << _LIMB_BITS) - 1
        if is_last:
            limbs.append(carry)
        else:
            limbs[place + 1] += carry
    return 1 << _LIMB_BITS


def _add_item(down: int, step: int, count: int, check: Check | None, table: Integers) -> None:
    """Multiply by 1 + z + ... + z^count, where z moves `down` rows and `step` cells along."""
    if count == 1:
        _combine(table, down, step, np.add, check)
    else:
        _combine(table, down * (count + 1), step * (count + 1), np.subtract, check)
        _accumulate(table, down, step, check)


def _combine(table: Integers, down: int, step: int, sign: np.ufunc, check: Check | None) -> None:
    """Multiply by 1 + z or 1 - z, from the far end, so that each block reads unchanged cells."""
    cells = table.shape[1]
    block = cells if down else max(step, Tuning.block)
    for row in range(len(table) - 1, down - 1, -1):
        for stop in range(cells, step, -block):
            if check:
                check()
            start = max(step, stop - block)
            changed = table[row, start:stop]
            sign(changed, table[row - down, start - step : stop - step], out=changed)


def _accumulate(table: Integers, down: int, step: int, check: Check | None) -> None:
    """Divide by 1 - z: take running sums along its direction."""
    cells = table.shape[1]
    if step >= cells:
        return
    if down:
        for row in range(1, len(table)):
            if check:
                check()
            table[row, step:] += table[row - 1, : cells - step]
    elif step * step < cells:  # Of the two loops that remain, this one then makes fewer calls.
        for first in range(step):
            if check:
                check()
            np.cumsum(table[0, first::step], out=table[0, first::step])
    else:
        for start in range(step, cells, step):
            if check:
                check()
            table[0, start : start + step] += table[0, start - step : min(start, cells - step)]
