"""All subset sums at once, approximately, with an oracle that finds a subset for each."""

from __future__ import annotations

import math
from collections.abc import Callable
from threading import Event
from typing import Any

import numpy as np

from gpu_subsetsum.errors import ContractError, InfeasibleError, LimitError
from gpu_subsetsum.methods.shared.binary_splitting import BinarySplit, split_counts
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.model.multiset import Multiset
from gpu_subsetsum.model.options import (
    Backend,
    Method,
    OnProgress,
    Options,
    Tolerance,
    options_for,
)
from gpu_subsetsum.model.problem import read_multiset
from gpu_subsetsum.model.steps import Finished, Task, Work
from gpu_subsetsum.numbers.amounts import NumberLike, exact_number
from gpu_subsetsum.numbers.integers import Indices, Integers, compact, exact_sum
from gpu_subsetsum.planning.all_sums import SumSet, build_sum_set
from gpu_subsetsum.questions import checks
from gpu_subsetsum.questions.arguments import Items, open_context
from gpu_subsetsum.questions.listed_sums import Grid, ListedSums, finished_list
from gpu_subsetsum.solution import number_text

Subset = tuple[Indices, Integers]

_MOST_REPEATS = 1 << 27  # So many positions take a gigabyte.


class SubsetSums(ListedSums):
    """Every subset sum up to `cap` is within `error` of one of `values`, and every value is within
    `error` of the sum of the subset that `recover` gives for it."""

    problem = "sums"

    def __init__(
        self,
        grid: Grid,
        multiset: Multiset,
        found: SumSet,
        oracle: Callable[[int], Subset],
        context: SolveContext,
    ) -> None:
        super().__init__(grid, found.method, context)
        self._multiset = multiset
        self._oracle: Callable[[int], Subset] | None = oracle

    def recover(self, value: NumberLike) -> Indices:
        """The ascending positions of a subset for one of `values`. A position stands once for each
        copy that is taken."""
        indices, counts = self.recover_counts(value)
        if self._multiset.counts is None:
            return indices
        if exact_sum(counts) > _MOST_REPEATS:
            raise LimitError("the subset has too many copies to list; use recover_counts")
        return np.repeat(indices, counts)

    def recover_counts(self, value: NumberLike) -> Subset:
        """The same subset as distinct positions, and how often each is taken."""
        units = self.grid.units_of(value)
        if self._oracle is None:
            subset = self._solved_anew(units)
        else:
            with self._oracle_lock:
                subset = self._oracle((units - self.grid.offset) // self.grid.unit)
        checks.require_near(checks.checked_total(self._multiset, *subset), units, self.grid.error)
        return subset

    def _solved_anew(self, units: int) -> Subset:
        """A pickle holds no oracle, whose insides would tie it to one release."""
        from gpu_subsetsum.drivers.selections import Selections

        context, error = SolveContext(), self.grid.error
        selections = Selections(self._multiset, units + error, 0, None, context)
        outcome = Task(selections.hit(units - error, units + error), context).run()
        if not isinstance(outcome, Finished):
            raise LimitError(f"no subset is in reach ({outcome.refusal}); call subset_sums again")
        if outcome.value is None:
            raise ContractError("the recovered sum is not within the error of its value")
        return outcome.value.indices, outcome.value.copies

    def __getstate__(self) -> dict[str, Any]:
        return super().__getstate__() | {
            "items": self._multiset.values,
            "counts": self._multiset.counts,
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        self._multiset, self._oracle = Multiset(state["items"], state["counts"]), None


def subset_sums(
    items: Items,
    *,
    eps: Tolerance,
    cap: NumberLike | None = None,
    counts: Items | None = None,
    method: Method = "auto",
    backend: Backend = "auto",
    smoothness: int | None = None,
    time_limit: float | None = None,
    memory_limit: int | str | None = None,
    threads: int | None = None,
    progress: OnProgress | None = None,
    cancel: Event | None = None,
) -> SubsetSums:
    """List all subset sums, to within a fraction of their range.

    Parameters
    ----------
    items, counts
        As for `subset_sum`.
    eps : float
        The allowed error, as a fraction of the range from the least sum to the cap. 0 is exact.
    cap : number, optional
        Leave out the sums above this.
    method, backend, smoothness, time_limit, memory_limit, threads, progress, cancel
        As for `subset_sum`.

    Returns
    -------
    SubsetSums
        `values` ascend, and are at most about 2 / eps. `nearest(x)` is the value closest to x, and
        `recover(value)` gives the positions of a subset for a value.

    Raises
    ------
    LimitError
        If a limit stops the work, since a part of the list would show false gaps.

    Notes
    -----
    The guarantee is that every subset sum up to the cap is within `error` of a value, and every
    value is within `error` of the sum of its subset.

    Examples
    --------
    >>> sums = subset_sums([3, 5, 9], eps=0, cap=12)
    >>> sums.values.tolist(), sums.recover(8).tolist()
    ([0, 3, 5, 8, 9, 12], [0, 1])
    """
    options = options_for(
        eps=eps,
        method=method,
        backend=backend,
        smoothness=smoothness,
        time_limit=time_limit,
        memory_limit=memory_limit,
        threads=threads,
        progress=progress,
        cancel=cancel,
    )
    return all_sums(items, cap, counts, options)


def all_sums(items: object, cap: object, counts: object, options: Options) -> SubsetSums:
    """Negative items are taken beforehand, and choosing an absolute value puts one back."""
    context = open_context(options)
    amounts, multiset = read_multiset(items, counts)
    span = int(multiset.most) - multiset.least
    if cap is not None:
        limit = exact_number(cap, "cap")
        span = min(span, math.floor(amounts.units(limit)) - multiset.least)
        if span < 0:
            raise InfeasibleError(f"no subset sums to at most the cap, {number_text(limit)}")
    slack = math.floor(options.exact_eps * span)
    sizes = np.abs(multiset.values)
    pieces: BinarySplit | None = None

    def built() -> Work[SumSet]:
        nonlocal sizes, pieces
        if multiset.counts is not None:
            pieces = split_counts(sizes, multiset.counts, check=context.check)
            sizes = pieces.values
        return (yield from build_sum_set(sizes, slack, span, context))

    found = finished_list(built(), span, context)
    true_sums = checks.some_subset_sums(sizes, span)
    checks.check_sums(found.values, found.unit, found.error, slack, span, true_sums)

    def oracle(value: int) -> Subset:
        chosen, taken = found.recover(value), np.zeros_like(multiset.available)
        checks.require_positions(np.sort(chosen), len(sizes))
        if pieces is None:
            taken[chosen] = 1
        else:
            used, copies = pieces.items_of(chosen)
            taken[used] = copies
        taken = np.where(multiset.values < 0, multiset.available - taken, taken)
        indices = np.flatnonzero(taken)
        return indices, compact(taken[indices])

    grid = Grid(
        found.values, found.unit, multiset.least, found.error, span + multiset.least, amounts.unit
    )
    return SubsetSums(grid, multiset, found, oracle, context)
