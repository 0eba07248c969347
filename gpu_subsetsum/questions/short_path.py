"""The straight path of a plain question that a quick search settles: no planner, no race.

It keeps the final check. Whatever it declines takes the usual path, which also names any fault.
"""

import time
from typing import Any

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
from gpu_subsetsum.model.context import COUNTERS, log
from gpu_subsetsum.model.options import Options, Progress
from gpu_subsetsum.numbers.amounts import Amounts, Number
from gpu_subsetsum.numbers.integers import WORD_LIMIT, Indices, complement
from gpu_subsetsum.questions.contract import check_rows, plain_status
from gpu_subsetsum.solution import Partition, Solution

MOST_ITEMS = 1 << 17  # Past this, a try that fails would cost more than one that succeeds saves.
_EXACT_ITEMS = 36  # The planner solves so few exactly, whatever the tolerance.
_NO_WORK = dict.fromkeys(COUNTERS, 0)
_ONES = np.ones(1024, np.int64)
_INTEGER = {int}


def of_listed(
    problem: str, items: object, target: object, options: Options, started: float
) -> Solution | None:
    """A few whole numbers never become an array."""
    if (
        type(items) is np.ndarray
        and items.ndim == 1
        and len(items) <= FEW_ITEMS
        and items.dtype.kind == "i"
    ):
        items = items.tolist()
    elif type(items) is not list or len(items) > FEW_ITEMS or set(map(type, items)) != _INTEGER:
        return None
    assert isinstance(items, list)
    whole = sum(items)
    aim = whole // 2 if problem == "partition" else target
    if type(aim) is not int or not 0 < aim < whole or min(items) <= 0:
        return None
    found = among_few(items, aim)
    total = sum([items[at] for at in found.indices])
    return finished(problem, found, total, aim, whole, len(items), options, started)


def aim_of_row(problem: str, items: list[Any], target: object) -> int | None:
    """The total to aim for, if `of_rows` can take the instance."""
    if len(items) > FEW_ITEMS or set(map(type, items)) != _INTEGER or min(items) <= 0:
        return None
    whole = sum(items)
    aim = whole // 2 if problem == "partition" and type(target) in (int, type(None)) else target
    return aim if type(aim) is int and 0 < aim < whole < ROW_TOTAL_LIMIT else None


def of_rows(
    problem: str, rows: list[list[int]], aims: list[int], options: Options
) -> tuple[Solution, list[int], list[int]]:
    """For lists of one length: the first's solution, and each one's best total and bit mask."""
    started, size = time.perf_counter(), len(rows[0])
    items, targets = np.array(rows, np.int64), np.array(aims, np.int64)
    blocks = (slice(at, at + MOST_ROWS) for at in range(0, len(rows), MOST_ROWS))
    totals, masks = np.hstack([among_few_each(items[own], targets[own]) for own in blocks])
    taken = masks[:, None] >> np.arange(size) & 1
    check_rows(items, taken, totals, targets)
    total, sums = int(totals[0]), (1 << size // 2) + (1 << size - size // 2)
    found = Found(taken[0].nonzero()[0].tolist(), total, "halves", "pair_sums", sums)
    ended = time.perf_counter()
    own_start = ended - (ended - started) / len(rows)  # Each has its share of the time.
    first = finished(problem, found, total, aims[0], sum(rows[0]), size, options, own_start)
    return first, totals.tolist(), masks.tolist()


def of_amounts(
    problem: str, amounts: Amounts, target: Number | None, options: Options, started: float
) -> Solution | None:
    values = amounts.values
    if not 0 < len(values) <= MOST_ITEMS or values.dtype != np.int64:
        return None
    # Seen as unsigned, a negative item is past any limit.
    largest = int(values.view(np.uint64).max())
    if largest * len(values) >= WORD_LIMIT or np.count_nonzero(values) < len(values):
        return None
    sums = values.cumsum()
    whole = int(sums[-1])
    numerator, denominator = (whole, 2) if target is None else target.as_integer_ratio()
    aim = numerator * (1 if target is None else amounts.denominator) // denominator
    if not 0 < aim < whole:
        return None
    if len(values) <= FEW_ITEMS:
        found: Found | None = among_few(values.tolist(), aim)
    else:
        # Where no eps was given, a near miss is worth the planner's attempts at a hit.
        is_loose = options.has_eps and len(values) > _EXACT_ITEMS and len(values) * aim > 1 << 26
        share, of = options.eps_ratio if is_loose else (0, 1)
        found = among_many(
            values, sums, largest, aim, (aim - largest) * share // of if aim > largest else 0
        )
    if found is None:
        return None
    total = int(values[found.indices].sum())
    return finished(
        problem, found, total, aim, whole, len(values), options, started, amounts, target
    )


def finished(
    problem: str,
    found: Found,
    total: int,
    aim: int,
    whole: int,
    size: int,
    options: Options,
    started: float,
    amounts: Amounts | None = None,
    target: Number | None = None,
) -> Solution:
    """`total` was recomputed from the items. It, `aim` and their `whole` sum count in units."""
    listed, bound, method, counter, work = found
    status = plain_status(listed, total, bound, aim, options.eps_ratio)
    indices: Indices = np.array(listed, np.int64) if type(listed) is list else listed  # type: ignore[assignment]
    log.info("%s settled it at once", method)
    fields: dict[str, Any] = {
        "problem": problem,
        "mode": "at_most",
        "target": aim,
        "eps": options.shown_eps,
        "overshoot": bool(options.overshoot),
        "indices": indices,
        "counts": _ones(len(indices)),
        "total": total,
        "bound": bound,
        "gap": bound - total,
        "status": status,
        "method": method,
        "backend": "cpu",
    }
    if problem == "partition":
        rest = complement(indices, size)
        fields |= {"rest": rest, "rest_counts": _ones(len(rest)), "difference": whole - 2 * total}
    if amounts is not None and not amounts.whole:
        for name in fields.keys() & ("target", "total", "bound", "gap", "difference"):
            fields[name] = amounts.number(fields[name])
    if target is not None:
        fields["target"] = target
    seconds = time.perf_counter() - started
    fields["stats"] = {**_NO_WORK, counter: work, "seconds": {method: seconds, "total": seconds}}
    if options.progress:
        options.progress(Progress("done", 1.0, seconds))
    # A frozen dataclass sets its fields one call at a time, which would double the cost.
    solution: Solution = object.__new__(Partition if problem == "partition" else Solution)
    solution.__dict__.update(fields)
    return solution


def _ones(count: int) -> Indices:
    return _ONES[:count].copy() if count <= len(_ONES) else np.ones(count, np.int64)
