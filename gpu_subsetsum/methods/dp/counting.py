"""Count the selections whose total lies in a window, exactly and without listing them."""

import itertools
import math
from dataclasses import dataclass

import numpy as np

from gpu_subsetsum.caching import cached_property
from gpu_subsetsum.methods.shared import costs
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.model.steps import Step, Work
from gpu_subsetsum.numbers.integers import Integers, as_float, exact_sum, holding

_BLOCK = 1 << 15
_LIMB_BITS = 32  # The rest of a word lets counts grow for a while before they must carry.
_LONGEST_HALF = 1 << 23


@dataclass(frozen=True)
class Window:
    """Selections of `fewest` to `most` items with a total from `low` to `high`.

    There are supply[i] alike copies of values[i], at least one.
    """

    values: list[int]
    supply: list[int]
    low: int
    high: int
    fewest: int
    most: int


class Table:
    """The number of selections for each total, and for each size as far as that is limited.

    Positive items go first, so a total rises from 0 and then falls into the window.
    """

    def __init__(self, window: Window, sizes: tuple[int, int]) -> None:
        """`sizes` are the least and greatest, above 0, of any selection in the window."""
        self._window, pairs = window, list(zip(window.values, window.supply, strict=True))
        self._pairs = sorted(pairs, key=lambda pair: (pair[0] < 0, abs(pair[0])))
        self._first = min(0, window.low)
        top = window.high - sum(value * count for value, count in pairs if value < 0)
        self._cells = (
            max(0, min(top, sum(v * count for v, count in pairs if v > 0))) - self._first + 1
        )
        self._has_top = window.most < sizes[1]
        self._rows = (
            window.most + 1 if self._has_top else window.fewest * (window.fewest > sizes[0])
        )

    @cached_property
    def _limbs(self) -> int:
        """By Chernoff's bound on the selections up to the last cell."""
        scale = np.array([as_float(abs(value)) for value, _ in self._pairs]) / as_float(self._cells)
        counts = np.array([as_float(count) for _, count in self._pairs])
        factors = 1 + counts[:, None] * np.exp(-np.outer(scale, 2.0 ** np.arange(-1, 14)))
        bits = (np.log2(factors).sum(axis=0) + 1.45 * 2.0 ** np.arange(-1, 14)).min()
        return 1 + max(0, math.ceil((bits - 56) / _LIMB_BITS))

    @property
    def size(self) -> float:
        return as_float(self._cells * max(1, self._rows)) * 8 * (self._limbs + 1)

    @property
    def work(self) -> float:
        rows = self._rows + (not self._has_top)
        cells = as_float(self._cells * rows) * (1 + self._limbs) / 2
        passes = sum(1 + (count > 1) for _, count in self._pairs)
        return passes * (cells * costs.TABLE_CELL + as_float(rows) * costs.ARRAY_CALL / 4)

    def count(self, context: SolveContext) -> int:
        window = self._window
        by_size = (
            self._totals(self._rows, context)
            if self._rows
            else [int(window.low <= 0 <= window.high)]
        )
        if self._has_top:
            return sum(by_size[window.fewest :])
        return self._totals(0, context)[0] - sum(by_size[: window.fewest])

    def _totals(self, rows: int, context: SolveContext) -> list[int]:
        """The selections in the window for each size below `rows`; with no rows, of any size."""
        limbs = [np.zeros((max(1, rows), self._cells), np.int64)]
        limbs[0][0, -self._first], largest, factor, top = 1, 1, 1, -self._first
        for number, (value, count) in enumerate(self._pairs):
            context.fraction = number / len(self._pairs)
            count = min(count, rows or count, self._cells // abs(value) if value else count)
            if not value and not rows:
                factor *= count + 1
                continue
            if (largest * (count + 1)) >> 62 and (
                largest := max(int(limb.max()) for limb in limbs)
            ) * (count + 1) >> 62:
                limbs, largest = _carried(limbs), 1 << _LIMB_BITS
            largest, top = largest * (count + 1), top + max(0, value) * count
            views = [limb[:, : top + 1][:, :: -1 if value < 0 else 1] for limb in limbs]
            operation = lambda view: _offer(view, int(rows > 0), abs(value), count)  # noqa: B023, E731
            context.in_parallel(operation, views, threaded=self._cells > 8 * _BLOCK)
        inside = slice(self._window.low - self._first, max(0, self._window.high - self._first + 1))
        return [
            factor
            * sum(exact_sum(limb[row, inside]) << _LIMB_BITS * at for at, limb in enumerate(limbs))
            for row in range(max(1, rows))
        ]


def _carried(limbs: list[Integers]) -> list[Integers]:
    for at in itertools.count():
        carry = limbs[at] >> _LIMB_BITS
        if at + 1 == len(limbs) and not carry.any():
            break
        limbs[at] &= (1 << _LIMB_BITS) - 1
        if at + 1 == len(limbs):
            limbs.append(carry)
        else:
            limbs[at + 1] += carry
    return limbs


def _offer(table: Integers, down: int, step: int, count: int) -> None:
    """Multiply by 1 + z + ... + z^count, where z moves `down` rows and `step` cells along."""
    if count == 1:
        return _combine(table, down, step, np.add)
    _combine(table, down * (count + 1), step * (count + 1), np.subtract)
    cells = table.shape[1]
    if down:
        for row in range(1, len(table) if step < cells else 0):
            table[row, step:] += table[row - 1, : cells - step]
    elif step * step < cells:
        for first in range(step):
            np.cumsum(table[0, first::step], out=table[0, first::step])
    else:
        for start in range(step, cells, step):
            table[0, start : start + step] += table[0, start - step : min(start, cells - step)]
    return None


def _combine(table: Integers, down: int, step: int, operation: np.ufunc) -> None:
    """From the far end, so that every block reads cells that are still as they were."""
    block = table.shape[1] if down else max(step, _BLOCK)
    for row in range(len(table) - 1, down - 1, -1):
        for stop in range(table.shape[1], step, -block):
            own = table[row, max(step, stop - block) : stop]
            operation(own, table[row - down, stop - step - len(own) : stop - step], out=own)


class TwoLists:
    """Every selection of each half of the items, by size. Each pair in the window is one match."""

    def __init__(self, window: Window) -> None:
        self._window, self._lengths = window, [1, 1]
        self._halves: tuple[list[int], list[int]] = [], []
        for at in sorted(range(len(window.values)), key=lambda at: -window.supply[at]):
            side = self._lengths[1] < self._lengths[0]
            self._halves[side].append(at)
            self._lengths[side] *= window.supply[at] + 1
            if self._lengths[side] > _LONGEST_HALF:
                break
        self._reach = sum(
            abs(v) * count for v, count in zip(window.values, window.supply, strict=True)
        )
        self._reach += abs(window.low) + abs(window.high)
        self._wide = costs.width_factor(holding(np.zeros(0, np.int64), self._reach))
        self.size = as_float(sum(self._lengths)) * 48 * min(self._wide, 4)
        is_limited = window.fewest > 1 or window.most < sum(window.supply)
        self._by_size = is_limited
        passes = (
            min(window.most - window.fewest + 1, sum(window.supply) // 2 + 1) if is_limited else 1
        )
        self.work = as_float(sum(self._lengths) * (2 + passes)) * costs.LIST_ENTRY * self._wide
        if max(self._lengths) * self._wide > _LONGEST_HALF:
            self.work = math.inf

    def count(self, context: SolveContext) -> int:
        window, found = self._window, 0
        lefts, rights = (self._sums(half) for half in self._halves)
        for (size, own), (other_size, others) in itertools.product(lefts.items(), rights.items()):
            context.check()
            if not self._by_size or window.fewest <= size + other_size <= window.most:
                stops = own.searchsorted(window.high - others[::-1], "right")
                found += int((stops - own.searchsorted(window.low - others[::-1])).sum())
        return found - (not self._by_size and window.fewest and window.low <= 0 <= window.high)

    def _sums(self, half: list[int]) -> dict[int, Integers]:
        sums, sizes = holding(np.zeros(1, np.int64), self._reach), np.zeros(1, np.int32)
        for at in half:
            copies = np.arange(self._window.supply[at] + 1, dtype=np.int32)
            sums = np.add.outer(copies.astype(sums.dtype) * self._window.values[at], sums).ravel()
            sizes = np.add.outer(copies, sizes).ravel() if self._by_size else sizes
        if not self._by_size:
            return {0: np.sort(sums)}
        groups = np.split(
            sums[np.argsort(sizes, kind="stable")], np.cumsum(np.bincount(sizes))[:-1]
        )
        return dict(enumerate(map(np.sort, groups)))


def count_selections(
    window: Window, sizes: tuple[int, int], most_work: float, context: SolveContext
) -> Work[int | None]:
    """None if neither way fits the memory and `most_work`."""
    unit = math.gcd(*window.values) or 1
    values, low = [value // unit for value in window.values], -(-window.low // unit)
    window = Window(values, window.supply, low, window.high // unit, window.fewest, window.most)
    if window.low > window.high:
        return 0
    ways: list[Table | TwoLists] = [Table(window, sizes), TwoLists(window)]
    for way in sorted(ways, key=lambda way: way.work):
        if way.work <= most_work and context.fits(way.size):
            yield Step(way.work, way.work)
            with context.stage("count"):
                return way.count(context)
    return None
