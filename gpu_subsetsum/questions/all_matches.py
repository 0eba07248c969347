"""Every selection that matches a target, and how many there are."""

import itertools
import math
import sys
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Unpack

import numpy as np

from gpu_subsetsum.errors import ContractError, InputError, LimitError
from gpu_subsetsum.model.context import Interrupted, OutOfReach, SolveContext
from gpu_subsetsum.model.instance import total_of
from gpu_subsetsum.model.options import Options, is_count
from gpu_subsetsum.numbers.amounts import (
    Amounts,
    Number,
    NumberLike,
    exact_number,
    read_amounts,
    read_counts,
)
from gpu_subsetsum.numbers.integers import Indices, Integers, holding, integer_array
from gpu_subsetsum.questions.best_total import Controls, Items, start_run
from gpu_subsetsum.questions.match_search import MatchSearch, Picks, size_of
from gpu_subsetsum.questions.stock import Multiset
from gpu_subsetsum.solution import RESULT_FORMAT_VERSION, Solution, json_counts, json_number

DEFAULT_LIMIT = 20
_QUICK_COUNT_WORK = 0.3  # So cheap a count comes first, and tells the listing when to stop.
_COUNT_WORK = 10.0
_LISTING_WORK = 10.0  # Without a time limit, plus some for each match.
_COUNTED_BY_LISTING = 1000
_GLANCE_WORK, _GLANCE_LISTING_WORK = 0.03, 0.012


@dataclass(frozen=True, eq=False)
class Match:
    indices: Indices
    counts: Integers
    total: Number


@dataclass(frozen=True, eq=False, repr=False)
class Matches:
    """Yields the listed matches, fewest items first. If `count` is not exact, it is a lower bound.

    `status` is "limit" if a limit kept the list shorter than was asked for, and else "complete".
    """

    target: Number
    tolerance: Number
    min_items: int
    max_items: int | None
    count: int
    count_is_exact: bool
    status: str
    stats: dict[str, Any]
    _listed: list[Match]

    def __iter__(self) -> Iterator[Match]:
        return iter(self._listed)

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
                    "indices": own.indices.tolist(),
                    "counts": json_counts(own.counts),
                    "total": json_number(own.total),
                }
                for own in self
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
    limit: int = DEFAULT_LIMIT,
    backend: str = "auto",
    **controls: Unpack[Controls],
) -> Matches:
    """Up to `limit` of the selections within `tolerance` of `target`, and their count."""
    options = Options(
        backend=backend, min_items=min_items, max_items=max_items, tolerance=tolerance, **controls
    )
    return find_matches(items, target, counts, limit, options)


def find_matches(
    items: object, target: object, counts: object, limit: int, options: Options
) -> Matches:
    if not is_count(limit, 0):
        raise InputError(f"limit must be a whole number, 0 or more, not {limit!r}")
    context, amounts = start_run(options), read_amounts(items)
    stock = Multiset(amounts.values, None if counts is None else read_counts(counts, len(amounts)))
    asked, tolerance = (
        exact_number(target, "target"),
        exact_number(options.tolerance or 0, "tolerance"),
    )
    low, high = _window(amounts, asked, tolerance, "nearest")
    fewest, most = _sizes(options.min_items, options.max_items)
    search, limit = (
        MatchSearch(stock, low, high, fewest, most, context),
        min(int(limit), sys.maxsize // 2),
    )
    found, count, is_exact, is_complete = _listed_and_counted(search, limit, context)
    listed = []
    for picks in found:
        indices, copies = (
            np.array([at for at, _ in picks], np.int64),
            integer_array(n for _, n in picks),
        )
        total, size = total_of(stock.values, indices, copies), size_of(picks)
        in_stock = (copies <= stock.available[indices]).all() and (np.diff(indices) > 0).all()
        if not (
            low <= total <= high and fewest <= size <= (size if most is None else most) and in_stock
        ):
            raise ContractError("a listed selection is no match")
        listed.append(Match(indices, copies, amounts.number(total)))
    if len(set(found)) < len(found) or count < len(found):
        raise ContractError("the listed matches do not agree with their count")
    status = "complete" if is_complete else "limit"
    return Matches(
        asked, tolerance, fewest, most, count, is_exact, status, context.finish(), listed
    )


def _sizes(fewest: int | None, most: int | None) -> tuple[int, int | None]:
    return 1 if fewest is None else int(fewest), None if most is None else int(most)


def _window(amounts: Amounts, target: Number, tolerance: Number, mode: str) -> tuple[int, int]:
    units, margin = amounts.units(target), amounts.units(tolerance)
    return math.ceil(units - margin * (mode != "at_least")), math.floor(
        units + margin * (mode != "at_most")
    )


def _listed_and_counted(
    search: MatchSearch, limit: int, context: SolveContext
) -> tuple[list[Picks], int, bool, bool]:
    """The list, the count, whether that is exact, and whether the list is as long as asked for."""
    found: list[Picks] = []
    count, is_exhausted, refusal = None, False, "it would take too long"
    with suppress(Interrupted):
        count = search.count(_QUICK_COUNT_WORK)
    wanted = limit if count is None else min(limit, count)
    if context.options.time_limit is None:
        context.allowance = _LISTING_WORK + wanted * 0.02
    listing = search.fewest_first(max(wanted, _COUNTED_BY_LISTING * (count is None)), count)
    try:
        found.extend(itertools.islice(listing, wanted))
        is_exhausted = len(found) < wanted
    except (Interrupted, OutOfReach) as stop:
        refusal = str(stop) or refusal
        found = sorted({*found, *search.unsorted}, key=lambda picks: (size_of(picks), picks))[
            :limit
        ]
    is_complete, context.allowance, context.timed_out = (
        is_exhausted or len(found) == wanted,
        math.inf,
        False,
    )
    if is_exhausted and count is None:
        count = len(found)
    with suppress(Interrupted):
        if count is None:
            count = search.count(max(_COUNT_WORK, context.options.time_limit or 0))
    at_least = len(found)
    if count is None and is_complete:
        with context.within(_QUICK_COUNT_WORK):
            for _ in itertools.islice(listing, _COUNTED_BY_LISTING):
                at_least += 1
            count = at_least if at_least < len(found) + _COUNTED_BY_LISTING else None
    if not found and not is_complete:  # The smallest matches are out of reach, but some may not be.
        with context.within(_LISTING_WORK / 5):
            found = [picks] if (picks := search.any_match()) is not None else []
            count, is_complete = (count, False) if found else (0, True)
    if count is None and not (found or is_complete) and context.options.time_limit is None:
        advice = "a smaller max_items, or fewer items, would bring it in reach"
        raise LimitError(f"the matches cannot be found ({refusal}); {advice}")
    return (
        found,
        max(at_least, len(found)) if count is None else count,
        count is not None,
        is_complete,
    )


def count_at_a_glance(
    amounts: Amounts, counts: Integers | None, hit: Solution, options: Options
) -> tuple[int, bool]:
    """How many hits there are, this one among them, and whether that is exact. It is quick."""
    context = SolveContext(
        Options(backend="cpu", threads=options.threads, memory_limit=options.memory_limit)
    )
    window = _window(amounts, hit.target, hit.tolerance or 0, hit.mode)
    if hit.problem == "unbounded":
        counts = max(0, window[1]) // holding(amounts.values, window[1])
    fewest = max(hit.min_items or 0, min(1, len(hit.indices)))
    search = MatchSearch(Multiset(amounts.values, counts), *window, fewest, hit.max_items, context)
    if (count := search.count(_GLANCE_WORK)) is not None:
        return count, True
    own = tuple(zip(hit.indices.tolist(), hit.counts.tolist(), strict=True))
    if (count := search.count_near(own)) > 1:
        return count, False
    found = {own}
    with context.within(_GLANCE_LISTING_WORK):
        found.update(search.fewest_first(DEFAULT_LIMIT, None))
        return len(found), True
    return len(found), False
