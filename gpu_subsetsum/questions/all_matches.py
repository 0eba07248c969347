"""Every selection that matches a target, and how many there are.

Pickles name this module, so `Match` and `Matches` must stay importable from it.
"""

from __future__ import annotations

import math
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from threading import Event
from typing import Any, overload

import numpy as np

from gpu_subsetsum.drivers.matches.search import MatchSearch
from gpu_subsetsum.drivers.matches.survey import glance, survey
from gpu_subsetsum.errors import InputError
from gpu_subsetsum.model.context import DRIVER_HORIZON, SolveContext
from gpu_subsetsum.model.multiset import Multiset
from gpu_subsetsum.model.options import (
    Backend,
    Method,
    OnProgress,
    Options,
    is_count,
    options_for,
)
from gpu_subsetsum.model.problem import Problem
from gpu_subsetsum.numbers.amounts import Amount, Amounts, NumberLike
from gpu_subsetsum.numbers.integers import Indices, Integers, holding, integer_array
from gpu_subsetsum.questions.arguments import Items, open_context
from gpu_subsetsum.questions.checks import check_count, checked_matches
from gpu_subsetsum.solution import RESULT_FORMAT_VERSION, Solution, json_counts, json_number


@dataclass(frozen=True, eq=False)
class Match:
    indices: Indices
    counts: Integers
    total: Amount


@dataclass(frozen=True, eq=False, repr=False)
class Matches:
    """The listed matches, fewest items first. If `count` is not exact, it is a lower bound.

    `status` is "limit" if a limit kept the list shorter than was asked for, and else "complete".
    """

    target: Amount
    tolerance: Amount
    min_items: int
    max_items: int | None
    count: int
    count_is_exact: bool
    status: str
    stats: dict[str, Any]
    _listed: list[Match]

    def __iter__(self) -> Iterator[Match]:
        return iter(self._listed)

    @overload
    def __getitem__(self, index: int) -> Match: ...

    @overload
    def __getitem__(self, index: slice) -> list[Match]: ...

    def __getitem__(self, index: int | slice) -> Match | list[Match]:
        return self._listed[index]

    def __len__(self) -> int:
        return len(self._listed)

    def to_dict(self) -> dict[str, Any]:
        return {
            "format_version": RESULT_FORMAT_VERSION,
            "problem": "matches",
            "target": json_number(self.target),
            "tolerance": json_number(self.tolerance),
            "min_items": self.min_items,
            "max_items": self.max_items,
            "status": self.status,
            "count": json_number(self.count),
            "count_is_exact": self.count_is_exact,
            "matches": [
                {
                    "indices": match.indices.tolist(),
                    "counts": json_counts(match.counts),
                    "total": json_number(match.total),
                }
                for match in self
            ],
            "stats": self.stats,
        }

    def to_json(self) -> str:
        import json

        return json.dumps(self.to_dict())

    def __repr__(self) -> str:
        count = f"{'at least ' * (not self.count_is_exact)}{json_number(self.count)}"
        return f"Matches({len(self)} listed of {count})"


def matches(
    items: Items,
    target: NumberLike,
    *,
    tolerance: NumberLike = 0,
    min_items: int = 1,
    max_items: int | None = None,
    counts: Items | None = None,
    limit: int = 20,
    method: Method = "auto",
    backend: Backend = "auto",
    smoothness: int | None = None,
    time_limit: float | None = None,
    memory_limit: int | str | None = None,
    threads: int | None = None,
    progress: OnProgress | None = None,
    cancel: Event | None = None,
) -> Matches:
    """List the selections that add up to a target, fewest items first, and count them.

    Parameters
    ----------
    items, target, counts, min_items, max_items
        As for `subset_sum`. Equal amounts at different positions make different matches.
    tolerance : number
        A match may miss the target by this much, on either side.
    limit : int
        List at most so many.
    method, backend, smoothness, time_limit, memory_limit, threads, progress, cancel
        As for `subset_sum`.

    Returns
    -------
    Matches
        Iterate or index it for each `Match`, with its `indices`, `counts` and `total`. `count` is
        that of all matches if `count_is_exact`, and else a lower bound.

    Notes
    -----
    The `status` "complete" is a guarantee: the list has `limit` matches or all there are, and no
    other has fewer items. If the search was stopped before that, the status is "limit".

    Examples
    --------
    >>> found = matches([5, 5, 3, 2, 10], 10, limit=2)
    >>> found.count, found.count_is_exact, found[0].indices.tolist()
    (4, True, [4])
    """
    options = options_for(
        min_items=min_items,
        max_items=max_items,
        tolerance=tolerance,
        method=method,
        backend=backend,
        smoothness=smoothness,
        time_limit=time_limit,
        memory_limit=memory_limit,
        threads=threads,
        progress=progress,
        cancel=cancel,
    )
    return find_matches(items, target, counts, limit, options)


def find_matches(
    items: object, target: object, counts: object, limit: int, options: Options
) -> Matches:
    if not is_count(limit, 0):
        raise InputError(f"limit must be a whole number, 0 or more, not {limit!r}")
    limit = min(int(limit), sys.maxsize // 2)
    context = open_context(options, horizon=DRIVER_HORIZON)
    problem = Problem.parse("matches", items, target, counts, options)
    margin = problem.tolerance or 0
    window = math.ceil(problem.target - margin), math.floor(problem.target + margin)
    sizes = 1 if options.min_items is None else problem.sizes[0], problem.sizes[1]

    search = MatchSearch(problem.multiset, window, *sizes, context)
    found, count, count_is_exact, is_complete = survey(search, limit)

    subsets = [
        (np.array([at for at, _ in picks], np.int64), integer_array(n for _, n in picks))
        for picks in found
    ]
    totals = checked_matches(problem.multiset, subsets, window, sizes)
    check_count(len(subsets), limit, count, count_is_exact, is_complete)
    return Matches(
        target=problem.given_target,
        tolerance=problem.given_tolerance or 0,
        min_items=sizes[0],
        max_items=sizes[1],
        count=count,
        count_is_exact=count_is_exact,
        status="complete" if is_complete else "limit",
        stats=context.finish(problem.amounts.denominator),
        _listed=[
            Match(*subset, problem.amounts.number(total))
            for subset, total in zip(subsets, totals, strict=True)
        ],
    )


def count_at_a_glance(
    amounts: Amounts, counts: Integers | None, hit: Solution, options: Options
) -> tuple[int, bool]:
    """How many hits there are, this one among them, and whether that is exact. It is quick."""
    quiet = Options(
        mode=hit.mode, backend="cpu", threads=options.threads, memory_limit=options.memory_limit
    )
    problem = Problem(hit.problem, amounts, Multiset(amounts.values, counts), hit.target, quiet)
    window = problem.window(amounts.units(hit.tolerance or Fraction(0)))
    multiset = problem.multiset
    if hit.problem == "unbounded":
        multiset = Multiset(amounts.values, max(0, window[1]) // holding(amounts.values, window[1]))
    least = max(hit.min_items or 0, min(1, len(hit.indices)))
    context = SolveContext(quiet, horizon=DRIVER_HORIZON)
    search = MatchSearch(multiset, window, least, hit.max_items, context)
    return glance(search, tuple(zip(hit.indices.tolist(), hit.counts.tolist(), strict=True)))
