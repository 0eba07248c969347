"""What the results of `subset_sums` and `sumset` share: ascending values, and an error."""

from __future__ import annotations

import bisect
import threading
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, ClassVar, TypeVar, overload

import numpy as np

from gpu_subsetsum.caching import cached_property
from gpu_subsetsum.errors import InputError, LimitError
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.model.steps import Finished, Task, Work
from gpu_subsetsum.numbers.amounts import Amount, Amounts, NumberLike, distance, exact_number
from gpu_subsetsum.numbers.integers import (
    Integers,
    compact,
    exact_product,
    holding,
    magnitude,
    no_indices,
)
from gpu_subsetsum.solution import RESULT_FORMAT_VERSION, json_number, number_text

Built = TypeVar("Built")


def finished_list(
    steps: Work[Built], span: int, context: SolveContext, goal: str = "the sums were complete"
) -> Built:
    """A part of a list would show false gaps, so work that is cut short is an error."""
    outcome = Task(steps, context).run()
    if isinstance(outcome, Finished):
        return outcome.value
    if outcome.refusal:
        raise outcome.refusal.as_limit_error(span)
    if context.seconds_left > 0:
        raise LimitError(f"the work was cancelled before {goal}")
    raise LimitError(f"time ran out before {goal}; raise eps or the limit")


@dataclass(frozen=True)
class Grid:
    """Value i is cells[i] * unit + offset. That, `error` and `cap` count in the unit of `scale`."""

    cells: Integers
    unit: int
    offset: int
    error: int
    cap: int
    scale: Amounts

    @property
    def units(self) -> Integers:
        scaled = self.cells if self.unit == 1 else exact_product(self.cells, self.unit)
        if not self.offset:
            return compact(scaled) if scaled.dtype == object else scaled
        return compact(holding(scaled, magnitude(scaled) + abs(self.offset)) + self.offset)

    def as_floats(self, divisor: int) -> np.ndarray:
        """The values over a divisor that brings them into the range of floats."""
        divisor *= self.scale.denominator
        if self.cells.dtype != object and max(divisor, self.unit) < 10**300:
            scaled = self.cells * (self.unit / divisor)
        else:
            scaled = self.cells.astype(object) * self.unit / divisor
        return np.asarray(scaled, np.float64) + self.offset / divisor

    def units_of(self, value: NumberLike) -> int:
        """For one of the values."""
        number = exact_number(value, "value")
        cell = (self.scale.units(number) - self.offset) / self.unit
        is_inside = cell.denominator == 1 and 0 <= cell <= int(self.cells[-1])
        if not is_inside or self.cells[self.cells.searchsorted(int(cell))] != int(cell):
            raise InputError(f"{number_text(number)} is not one of the values")
        return int(cell) * self.unit + self.offset


class ListedSums:
    """Indexing gives single values or slices, without making an object of every value.

    `grid` is internal.
    """

    problem: ClassVar[str]

    def __init__(self, grid: Grid, method: str, context: SolveContext) -> None:
        self.grid, self._oracle_lock = grid, threading.Lock()
        self.method: str = method
        self.backend: str = context.device.backend
        self.stats: dict[str, Any] = context.finish(grid.scale.denominator)

    @property
    def error(self) -> Amount:
        return self.grid.scale.number(self.grid.error)

    @property
    def cap(self) -> Amount:
        return self.grid.scale.number(self.grid.cap)

    @cached_property
    def values(self) -> Integers:
        """Ascending: int64 where that holds them, or else objects of the items' type."""
        values = self.grid.units.view() if self.grid.scale.whole else np.array(self[:], object)
        values.flags.writeable = False
        return values

    def __len__(self) -> int:
        return len(self.grid.cells)

    @overload
    def __getitem__(self, index: int) -> Amount: ...

    @overload
    def __getitem__(self, index: slice) -> list[Amount]: ...

    def __getitem__(self, index: int | slice) -> Amount | list[Amount]:
        grid = self.grid
        if not isinstance(index, slice):
            return grid.scale.number(int(grid.cells[index]) * grid.unit + grid.offset)
        units = [cell * grid.unit + grid.offset for cell in grid.cells[index].tolist()]
        return units if grid.scale.whole else list(map(grid.scale.number, units))

    def __iter__(self) -> Iterator[Amount]:
        return map(self.__getitem__, range(len(self)))

    def recover(self, value: NumberLike) -> Any:
        raise NotImplementedError

    def nearest(self, value: NumberLike) -> Amount:
        """The one of `values` that is closest to any number. Of two, the lower."""
        number = exact_number(value, "value")
        above = bisect.bisect_left(self, number)
        return min(self[max(0, above - 1) : above + 1], key=lambda near: distance(near, number))

    def to_dict(self, values: bool = True) -> dict[str, Any]:
        """The fields as plain data, in the result format, with or without the `values`."""
        fields = {
            "format_version": RESULT_FORMAT_VERSION,
            "problem": self.problem,
            "cap": json_number(self.cap),
            "error": json_number(self.error),
            "method": self.method,
            "backend": self.backend,
            "stats": self.stats,
        }
        if values:
            listed = self.values.tolist()
            is_plain = self.values.dtype != object
            fields["values"] = listed if is_plain else list(map(json_number, listed))
        return fields

    def to_json(self) -> str:
        import json

        return json.dumps(self.to_dict())

    def __repr__(self) -> str:
        cap, error = number_text(self.cap), number_text(self.error)
        return f"{type(self).__name__}({len(self)} values up to {cap}, error={error})"

    def __getstate__(self) -> dict[str, Any]:
        """Plain data under fixed names, which later releases can read."""
        scale = self.grid.scale
        return {
            **vars(self.grid),
            "scale": (scale.denominator, scale.places, scale.whole),
            "method": self.method,
            "backend": self.backend,
            "stats": self.stats,
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        numbers = {name: state[name] for name in ("cells", "unit", "offset", "error", "cap")}
        self.grid = Grid(**numbers, scale=Amounts(no_indices(), *state["scale"]))
        self._oracle_lock = threading.Lock()
        self.method, self.backend, self.stats = state["method"], state["backend"], state["stats"]
