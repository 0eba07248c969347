"""Check what a saved answer claims. Each function returns the sentences of its verdict."""

import math
from fractions import Fraction
from typing import Any

from gpu_subsetsum.errors import InputError
from gpu_subsetsum.files.instance_file import InstanceFile
from gpu_subsetsum.model.options import CONSTRAINTS, MODES, PREFERENCES
from gpu_subsetsum.model.problem import PROBLEMS
from gpu_subsetsum.solution import MULTIWAY, number_text
from gpu_subsetsum.verification.parts import verify_parts
from gpu_subsetsum.verification.plain_sums import any_total
from gpu_subsetsum.verification.saved import (
    NOT_RECHECKED,
    RECHECKED,
    STATUSES,
    Saved,
    Taken,
    require,
)


def verify(instance: InstanceFile, fields: dict[str, Any], asked: dict[str, Any]) -> list[str]:
    """Raise Mismatch unless the answer holds. `asked` is what the question must have been."""
    saved = Saved(fields, instance)
    require(
        not fields.get("differing"),
        f"its rows differ in their {', '.join(fields.get('differing', ()))}",
    )
    if "table" in fields and not (fields.get("rows") or fields.get("matches")):
        return [
            "Valid: the 0 chosen items add up to 0.",
            "The table is empty, so it holds no bound to recheck.",
        ]
    problem = saved.choice("problem", (*PROBLEMS, MULTIWAY, "matches"), PROBLEMS[0])
    kinds = {
        problem_name.replace(MULTIWAY, "partition")
        for problem_name in (problem, str(asked.get("problem", problem)))
    }
    require(len(kinds) == 1, f"it answers the problem {problem}, not {asked.get('problem')}")
    parts = fields.get("parts", 2 if problem == "partition" else None)
    require(asked.get("parts", parts) == parts, f"it is no split into {asked.get('parts')} parts")
    require(
        not asked.get("equal_sizes") or fields.get("equal_sizes"),
        "it was not asked for parts of equal size",
    )
    for name in {"target", *CONSTRAINTS} & set(asked) if "partition" not in problem else ():
        wanted = asked[name] if name == "prefer" else Fraction(asked[name])
        answered = (
            fields.get(name) if name == "prefer" or fields.get(name) is None else saved.number(name)
        )
        shown = wanted if name == "prefer" else number_text(asked[name])
        require(
            answered == wanted or (not answered and not wanted),
            f"it answers another {name.replace('_', ' ')} than {shown}",
        )
    if problem == "matches":
        return _matches(saved)
    if problem == MULTIWAY:
        return verify_parts(saved)
    return _best_total(saved, problem)


def _sizes(saved: Saved) -> tuple[int, int | None]:
    if saved.fields.get("equal_sizes"):
        return sum(saved.stock) // 2, -(-sum(saved.stock) // 2)
    fewest, most = (
        None if saved.fields.get(n) is None else int(saved.number(n)) for n in CONSTRAINTS[:2]
    )
    return fewest or 0, most


def _require_size(saved: Saved, taken: Taken) -> int:
    size, (fewest, most) = sum(taken.values()), _sizes(saved)
    require(size >= fewest, f"it takes {size} items, and must take at least {fewest}")
    require(most is None or size <= most, f"it takes {size} items, and may take at most {most}")
    return size


def _matches(saved: Saved) -> list[str]:
    found, target, tolerance = (
        saved.fields.get("matches"),
        saved.units("target"),
        saved.units("tolerance"),
    )
    if not isinstance(found, list) or not all(isinstance(match, dict) for match in found):
        raise InputError("the answer's matches must be a list of objects")
    seen = set()
    for number, match in enumerate(found, 1):
        taken = saved.selection(match.get("indices"), match.get("counts"))
        total = saved.total_of(taken)
        require(
            total == saved.units("total", match),
            f"match {number} adds up to {saved.text(total)}, not to its total",
        )
        require(abs(total - target) <= tolerance, f"match {number} misses the target")
        _require_size(saved, taken)
        saved.require_rows(match.get("rows"), [taken])
        seen.add(frozenset(taken.items()))
    require(
        len(seen) == len(found) <= saved.number("count"),
        "a match is listed twice, or its count is too low",
    )
    return [
        f"Valid: each of the {len(found):,} listed matches holds.",
        "The count was not rechecked.",
    ]


def _best_total(saved: Saved, problem: str) -> list[str]:
    fields, reusable = saved.fields, problem == "unbounded"
    require(
        not reusable or saved.instance.counts is None,
        "it reuses items, of which the instance has only so many",
    )
    require(
        not reusable or min(saved.values, default=1) > 0, "it reuses items, and not all are above 0"
    )
    taken = saved.selection(fields.get("indices"), fields.get("counts"), reusable)
    total, parts = saved.total_of(taken), [taken]
    require(
        total == saved.units("total"), f"the items add up to {saved.text(total)}, not to its total"
    )
    if problem == "partition":
        parts.append(saved.selection(fields.get("rest"), fields.get("rest_counts")))
        saved.require_each_item_once(parts)
        difference = saved.total_of(parts[1]) - total
        require(difference >= 0, "the chosen side is the heavier one")
        require(
            "difference" not in fields or difference == saved.units("difference"),
            "the difference is wrong",
        )
        require(saved.units("target") == total + difference // 2, "its target is not half the sum")
        require(saved.choice("mode", MODES, MODES[0]) == MODES[0], "its mode is not a partition's")
    saved.require_rows(fields.get("rows"), parts, "side")
    size = _require_size(saved, taken)
    _require_status(saved, total, size)
    stock = [
        (value, None if reusable else n) for value, n in zip(saved.values, saved.stock, strict=True)
    ]
    beaten = [any_total(stock, *window) for window in _ruled_out(saved, total)]
    require(not any(beaten), "its bound is wrong: another selection is better")
    kind = " Each item may be used again and again." * reusable
    verdict = f"Valid: the {len(taken):,} chosen items add up to {saved.text(total)}.{kind}"
    return [verdict, NOT_RECHECKED if None in beaten else RECHECKED]


def _tolerance(saved: Saved) -> Fraction | None:
    return None if saved.fields.get("tolerance") is None else saved.units("tolerance")


def _require_status(saved: Saved, total: int, size: int) -> None:
    mode, status = saved.choice("mode", MODES, MODES[0]), saved.choice("status", STATUSES)
    target, bound, eps = saved.units("target"), saved.units("bound"), saved.eps()
    least = sum(value * n for value, n in zip(saved.values, saved.stock, strict=True) if value < 0)
    if mode == "at_most":
        over = eps * (target - least) if saved.fields.get("overshoot") else 0
        require(total <= target + over, "the total is over the target")
        gap, scale, is_sided = (
            bound - total,
            bound - least,
            min(Fraction(total), target) <= bound <= target or total > target >= bound,
        )
    elif mode == "at_least":
        require(total >= target, "the total is under the target")
        gap, scale, is_sided = total - bound, bound - least, target <= bound <= total
    else:
        gap, scale = abs(total - target) - abs(bound - target), target - least
        is_sided = gap >= 0
    require(is_sided, "its bound is on the wrong side of the total or the target")
    require(status != "optimal" or not gap, "it is called optimal but is not at its bound")
    require(
        "gap" not in saved.fields or saved.units("gap") == gap, f"its gap must be {saved.text(gap)}"
    )
    tolerance = _tolerance(saved)
    may_hit = tolerance is not None and abs(bound - target) <= tolerance
    is_close = (
        abs(total - target) <= (tolerance or 0) if may_hit else gap <= eps * max(Fraction(0), scale)
    )
    require(is_close or status == "limit", "the total is not within its eps of the bound")
    if saved.fields.get("prefer") is not None:
        direction = 1 if saved.choice("prefer", PREFERENCES) == "fewest" else -1
        to_spare = direction * (size - saved.number("count_bound"))
        require(
            to_spare == 0 or (to_spare > 0 and status == "limit"),
            "its number of items is not at its bound",
        )


def _ruled_out(saved: Saved, total: int) -> list[tuple[int, int, int, int | None]]:
    """Ranges of totals and sizes in which, by the answer's bounds, there is no selection."""
    mode, target, (fewest, most) = saved.fields.get("mode"), saved.units("target"), _sizes(saved)
    below, above, away = (
        mode != "at_least",
        mode in ("at_least", "nearest"),
        abs(saved.units("bound") - target),
    )
    low = math.floor(target - away) + 1 if below else math.ceil(target)
    ranges = [(low, math.ceil(target + away) - 1 if above else math.floor(target), fewest, most)]
    if prefer := saved.fields.get("prefer"):
        away, count = (
            max(abs(total - target), _tolerance(saved) or Fraction(0)),
            int(saved.number("count_bound")),
        )
        sizes = (fewest, count - 1) if prefer == "fewest" else (count + 1, most)
        ranges.append((math.ceil(target - away * below), math.floor(target + away * above), *sizes))
    return ranges
