"""The sums that take one element from each of some sets, approximately, with an oracle."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from threading import Event
from typing import Any, NamedTuple

import numpy as np

from gpu_subsetsum.errors import InfeasibleError, InputError
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.model.options import Backend, OnProgress, Options, Tolerance
from gpu_subsetsum.numbers.amounts import (
    Amounts,
    NumberLike,
    common_unit,
    exact_number,
    read_amounts,
)
from gpu_subsetsum.numbers.integers import (
    Indices,
    Integers,
    compact,
    exact_product,
    holding,
    magnitude,
)
from gpu_subsetsum.planning.all_sums import SumSet
from gpu_subsetsum.planning.sumset import build_sumset
from gpu_subsetsum.questions import checks
from gpu_subsetsum.questions.arguments import Items, open_context
from gpu_subsetsum.questions.listed_sums import Grid, ListedSums, finished_list
from gpu_subsetsum.solution import number_text


class _Operand(NamedTuple):
    """Its `elements` and `error` count in the common unit. `result` is set if it was one."""

    elements: Integers
    error: int
    result: ListedSums | None


class Sumset(ListedSums):
    """Every sum up to `cap` is within `error` of one of `values`, and every value is within `error`
    of the sum of what `recover` gives for it."""

    problem = "sumset"

    def __init__(
        self, operands: list[_Operand], scale: Amounts, span: int, slack: int, context: SolveContext
    ) -> None:
        """The cap lies `span` above the least sum."""
        self._operands, self._slack = operands, slack
        inherited = sum(operand.error for operand in operands)
        # An operand's value may lie above its true sum, which may so be under the cap.
        self._reach = span + inherited
        found = self._built(context)
        self._found: SumSet | None = found
        error = found.error + inherited
        count = int(found.values.searchsorted(span // found.unit, "right"))
        if int(found.values[count - 1]) * found.unit + error < span and count < len(found.values):
            count += 1
        least = sum(int(operand.elements.min()) for operand in operands)
        grid = Grid(found.values[:count], found.unit, least, error, least + span, scale)
        super().__init__(grid, found.method, context)

    def _built(self, context: SolveContext) -> SumSet:
        sets, places, reach = [], [], self._reach
        for elements, _, _ in self._operands:
            shifted = holding(elements, 2 * magnitude(elements)) - int(elements.min())
            places.append(np.flatnonzero(shifted <= reach))
            sets.append(compact(shifted[places[-1]]))
        found = finished_list(build_sumset(sets, self._slack, reach, context), reach, context)
        sample = checks.some_sumset_sums(sets, reach)
        checks.check_sums(found.values, found.unit, found.error, self._slack, reach, sample)

        def positions(value: int) -> Indices:
            chosen = found.recover(value).tolist()
            return np.array([kept[at] for kept, at in zip(places, chosen, strict=True)])

        return replace(found, recover=positions)

    def recover(self, value: NumberLike) -> list[Any]:
        """For one of `values`, a position in each set. For an earlier result, its own recovery."""
        units, grid = self.grid.units_of(value), self.grid
        allowed = grid.error - sum(operand.error for operand in self._operands)
        with self._oracle_lock:
            positions = self._positions(units, allowed)
        checks.require_near(self._total(positions), units, allowed)
        chosen = zip(self._operands, positions, strict=True)
        return [
            at if operand.result is None else operand.result.recover(operand.result[at])
            for operand, at in chosen
        ]

    def _total(self, positions: list[int]) -> int:
        chosen = zip(self._operands, positions, strict=True)
        return sum(int(operand.elements[at]) for operand, at in chosen)

    def _positions(self, units: int, allowed: int) -> list[int]:
        """A pickle holds no oracle, which would tie it to one release. So the list is built anew,
        and finer if it then has other values and none near enough."""
        while True:
            found = self._found = self._found or self._built(SolveContext())
            place = int(found.values.searchsorted((units - self.grid.offset) // found.unit))
            value = int(found.values[min(place, len(found.values) - 1)])
            positions: list[int] = found.recover(value).tolist()
            if not found.error or abs(self._total(positions) - units) <= allowed:
                return positions
            self._found, self._slack = None, min(allowed, self._slack // 4)

    def __getstate__(self) -> dict[str, Any]:
        operands = [tuple(operand) for operand in self._operands]
        more = {"operands": operands, "slack": self._slack, "reach": self._reach}
        return super().__getstate__() | more

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        self._operands = [_Operand(*operand) for operand in state["operands"]]
        self._slack, self._reach = state["slack"], state["reach"]
        self._found = None


def sumset(
    sets: Iterable[Items | ListedSums],
    *,
    eps: Tolerance,
    cap: NumberLike | None = None,
    backend: Backend = "auto",
    time_limit: float | None = None,
    memory_limit: int | str | None = None,
    threads: int | None = None,
    progress: OnProgress | None = None,
    cancel: Event | None = None,
) -> Sumset:
    """List the sums that take one element from each set, by Wu and Chen's sumset tree.

    Parameters
    ----------
    sets : sequences of numbers, or earlier results of `sumset` or `subset_sums`
        None may be empty.
    eps : float
        The allowed error, as a fraction of the range from the least sum to the cap. 0 is exact.
    cap : number, optional
        Leave out the sums above this.
    backend, time_limit, memory_limit, threads, progress, cancel
        As for `subset_sum`.

    Returns
    -------
    Sumset
        `values` ascend, and `nearest(x)` is the one closest to x. `recover(value)` gives a list
        with a position in each set, or for an earlier result, what its own `recover` gives.

    Raises
    ------
    LimitError
        If a limit stops the work, since a part of the list would show false gaps.

    Notes
    -----
    The guarantee is that every sum up to the cap is within `error` of a value, and every value is
    within `error` of the sum that is recovered for it. `error` is at most `eps` times the range,
    plus the errors of the operands.

    Examples
    --------
    >>> sums = sumset([[0, 10], [1, 2, 5]], eps=0)
    >>> sums.values.tolist(), sums.recover(12)
    ([1, 2, 5, 11, 12, 15], [1, 1])
    """
    options = Options(
        eps=eps,
        backend=backend,
        time_limit=time_limit,
        memory_limit=memory_limit,
        threads=threads,
        progress=progress,
        cancel=cancel,
    )
    context = open_context(options)
    operands, scale = _read_operands(sets)
    least = sum(int(operand.elements.min()) for operand in operands)
    span = sum(int(operand.elements.max()) for operand in operands) - least
    if cap is not None:
        limit = exact_number(cap, "cap")
        span = min(span, math.floor(scale.units(limit)) - least)
        if span < 0:
            raise InfeasibleError(f"no sum is at most the cap, {number_text(limit)}")
    return Sumset(operands, scale, span, math.floor(options.exact_eps * span), context)


def _read_operands(sets: object) -> tuple[list[_Operand], Amounts]:
    if isinstance(sets, str | bytes | Mapping | ListedSums) or not isinstance(sets, Iterable):
        raise InputError(f"sets must be a sequence of sets, not {type(sets).__name__}")
    given = list(sets)
    if not given:
        raise InputError("sets is empty; give at least one set")
    amounts = []
    for number, operand in enumerate(given):
        if isinstance(operand, ListedSums):
            amounts.append(replace(operand.grid.scale, values=operand.grid.units))
        else:
            amounts.append(read_amounts(operand, f"sets[{number}]"))
        if not len(amounts[-1]):
            raise InputError(f"sets[{number}] is empty, so no sum can take an element from it")
    scale, operands = common_unit(amounts), []
    for operand, numbers in zip(given, amounts, strict=True):
        factor = scale.denominator // numbers.denominator
        result = operand if isinstance(operand, ListedSums) else None
        error = 0 if result is None else result.grid.error * factor
        operands.append(_Operand(compact(exact_product(numbers.values, factor)), error, result))
    return operands, scale
