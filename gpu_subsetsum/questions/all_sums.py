"""All subset sums at once, approximately, with an oracle that finds a subset for each."""

import math
import threading
from typing import Any, Unpack

import numpy as np

from gpu_subsetsum.caching import cached_property
from gpu_subsetsum.errors import InfeasibleError, InputError, LimitError
from gpu_subsetsum.model.context import Interrupted, OutOfReach, SolveContext
from gpu_subsetsum.model.options import Options, Tolerance
from gpu_subsetsum.numbers.amounts import Amounts, Number, NumberLike, exact_number, read_amounts
from gpu_subsetsum.numbers.integers import (
    Indices,
    Integers,
    compact,
    exact_product,
    exact_sum,
    holding,
    magnitude,
)
from gpu_subsetsum.planning.listing import SumSet, build_sum_set
from gpu_subsetsum.questions.best_total import Controls, Items, start_run
from gpu_subsetsum.solution import RESULT_FORMAT_VERSION, json_number, number_text


class SubsetSums:
    """Every subset sum up to the cap is within `error` of one of `values`, and every value is
    within `error` of the sum of the subset that `recover` gives for it."""

    def __init__(
        self, found: SumSet, amounts: Amounts, offset: int, cap: int, context: SolveContext
    ) -> None:
        self._found, self._amounts, self._offset = found, amounts, offset
        self._oracle_lock = threading.Lock()
        self.error: Number = amounts.number(found.error)
        self.cap: Number = amounts.number(cap)
        self.method: str = found.method
        self.backend: str = context.device.backend
        self.stats: dict[str, Any] = context.finish()

    @cached_property
    def values(self) -> Integers:
        """Ascending: int64 where that holds them, or else objects of the items' type."""
        found, unit = self._found.values, self._found.unit
        found = found if unit == 1 else exact_product(found, unit)
        units = compact(holding(found, magnitude(found) - self._offset) + self._offset)
        if not self._amounts.whole:
            units = np.array([self._amounts.number(unit) for unit in units.tolist()], object)
        units.flags.writeable = False
        return units

    def __len__(self) -> int:
        return len(self._found.values)

    def recover(self, value: NumberLike) -> Indices:
        """The ascending positions of a subset for one of `values`."""
        number, found = exact_number(value, "value"), self._found.values
        units = (self._amounts.units(number) - self._offset) / self._found.unit
        inside = units.denominator == 1 and 0 <= units <= int(found[-1])
        if not inside or found[found.searchsorted(int(units))] != int(units):
            raise InputError(f"{number_text(number)} is not one of the values")
        chosen = self._amounts.values < 0
        with self._oracle_lock:
            chosen[self._found.recover(int(units))] ^= True
        return np.flatnonzero(chosen)

    def _part(self, start: int, stop: int) -> list[Number]:
        """Some of the values, for the command, which must not hold them all as objects."""
        unit, found = self._found.unit, self._found.values[start:stop].tolist()
        units = [value * unit + self._offset for value in found]
        return [*units] if self._amounts.whole else list(map(self._amounts.number, units))

    def _next_to(self, target: Number) -> list[Number]:
        found = self._found.values
        units = math.ceil((self._amounts.units(target) - self._offset) / self._found.unit)
        at = len(found) if units > int(found[-1]) else int(found.searchsorted(max(units, 0)))
        return self._part(max(0, at - 1), at + 1)

    def _fields(self) -> dict[str, Any]:
        return {
            "format_version": RESULT_FORMAT_VERSION,
            "problem": "sums",
            "cap": json_number(self.cap),
            "error": json_number(self.error),
            "method": self.method,
            "backend": self.backend,
            "stats": self.stats,
        }

    def to_dict(self) -> dict[str, Any]:
        values = self.values
        listed = list(map(json_number, values)) if values.dtype == object else values.tolist()
        return self._fields() | {"values": listed}

    def to_json(self) -> str:
        import json

        return json.dumps(self.to_dict())

    def __repr__(self) -> str:
        cap, error = number_text(self.cap), number_text(self.error)
        return f"SubsetSums({len(self)} values up to {cap}, error={error})"


def subset_sums(
    items: Items,
    *,
    eps: Tolerance,
    cap: NumberLike | None = None,
    method: str = "auto",
    backend: str = "auto",
    **controls: Unpack[Controls],
) -> SubsetSums:
    """The subset sums up to `cap`, or all of them, to within `eps` times their range."""
    return all_sums(items, cap, Options(eps, "at_most", False, method, backend, **controls))


def all_sums(items: object, cap: object, options: Options) -> SubsetSums:
    context = start_run(options)
    amounts = read_amounts(items)
    offset = exact_sum(np.minimum(amounts.values, 0))
    sizes = np.abs(amounts.values)
    span = exact_sum(sizes)
    if cap is not None:
        limit = exact_number(cap, "cap")
        span = min(span, math.floor(amounts.units(limit)) - offset)
        if span < 0:
            raise InfeasibleError(f"no subset sums to at most the cap, {number_text(limit)}")
    try:
        found = build_sum_set(sizes, math.floor(context.options.exact_eps * span), span, context)
    except OutOfReach as refusal:
        raise refusal.as_limit_error(span) from None
    except Interrupted:
        raise LimitError(
            "time ran out before the sums were complete; raise eps or the limit"
        ) from None
    context.lift_limits()
    return SubsetSums(found, amounts, offset, span + offset, context)
