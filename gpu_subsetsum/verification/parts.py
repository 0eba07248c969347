"""Check what a saved split into several parts claims."""

import itertools
import math
from fractions import Fraction

from gpu_subsetsum.errors import InputError
from gpu_subsetsum.verification.plain_sums import any_total
from gpu_subsetsum.verification.saved import NOT_RECHECKED, RECHECKED, STATUSES, Saved, require

_MOST_ITEMS = 200
_MOST_STEPS = 2_000_000  # About a second.


def verify_parts(saved: Saved) -> list[str]:
    fields = saved.fields
    groups, counts = fields.get("groups"), fields.get("counts")
    if not isinstance(groups, list) or not isinstance(counts, list | None):
        raise InputError("the answer's groups and counts must be lists")
    counts = [None] * len(groups) if counts is None else counts
    require(0 < len(groups) == len(counts) == saved.number("parts"), "its number of parts is wrong")
    parts = list(itertools.starmap(saved.selection, zip(groups, counts, strict=True)))
    saved.require_each_item_once(parts)
    saved.require_rows(fields.get("rows"), parts, "part")
    totals, sizes = list(map(saved.total_of, parts)), [sum(part.values()) for part in parts]
    listed = fields.get("totals")
    require(
        listed is None
        or (
            isinstance(listed, list)
            and [saved.units("total", {"total": listed_total}) for listed_total in listed] == totals
        ),
        "its totals are not those of its parts",
    )
    total, bound = max(totals), saved.units("bound")
    require(
        total == saved.units("total"), f"the largest part is {saved.text(total)}, not its total"
    )
    equal_sizes = bool(fields.get("equal_sizes"))
    require(not equal_sizes or max(sizes) - min(sizes) <= 1, "its parts are not of equal size")
    status, gap = saved.choice("status", STATUSES), total - bound
    require(gap >= 0, "its bound is on the wrong side of the total")
    require("gap" not in fields or saved.units("gap") == gap, f"its gap must be {saved.text(gap)}")
    require(status != "optimal" or not gap, "it is called optimal but is not at its bound")
    is_close = gap <= saved.eps() * max(Fraction(0), bound)
    require(is_close or status == "limit", "the total is not within its eps of the bound")
    beaten = _any_split(saved, len(parts), equal_sizes, math.ceil(bound) - 1)
    require(not beaten, "its bound is wrong: another split is better")
    verdict = (
        f"Valid: the {len(parts):,} parts hold every item, and the largest is {saved.text(total)}."
    )
    return [verdict, NOT_RECHECKED if beaten is None else RECHECKED]


def _any_split(saved: Saved, parts: int, equal_sizes: bool, limit: int) -> bool | None:
    """Whether the items fit in parts of at most `limit`. None if it takes too long to tell."""
    stock = [(value, n) for value, n in zip(saved.values, saved.stock, strict=True) if n]
    whole, size = sum(value * n for value, n in stock), sum(saved.stock)
    unit = math.gcd(*(value for value, _ in stock)) or 1
    if limit // unit * unit * parts < whole or parts == 1:
        return limit >= whole and parts == 1
    sizes = (size // parts, -(-size // parts)) if equal_sizes else (0, None)
    if parts == 2:
        return any_total([*stock], whole - limit, limit, *sizes)
    require(all(value >= 0 for value, _ in stock), "more than two parts take no negative items")
    if any(value > limit for value, _ in stock):
        return False
    if size > _MOST_ITEMS:
        return None
    items = sorted((value for value, n in stock for _ in range(n)), reverse=True)
    return _packs(items, parts, limit, sizes[0], size if sizes[1] is None else sizes[1])


def _packs(items: list[int], parts: int, limit: int, fewest: int, most: int) -> bool | None:
    """Try each item, largest first, in each part that differs from those before it."""
    loads, steps = [(0, 0)] * parts, 0
    spare = parts * limit - sum(items)

    def place(at: int, waste: int) -> bool:
        nonlocal steps
        if at == len(items):
            return all(size >= fewest for _, size in loads)
        tried = set()
        for part, (load, size) in enumerate(loads):
            steps += 1
            room, key = limit - load - items[at], (load, size if most < len(items) else 0)
            lost = room if room < items[-1] else 0
            if room >= 0 and size < most and key not in tried and waste + lost <= spare:
                tried.add(key)
                loads[part] = load + items[at], size + 1
                if steps > _MOST_STEPS or place(at + 1, waste + lost):
                    return True
                loads[part] = load, size
        return False

    found = place(0, 0)
    return None if steps > _MOST_STEPS else found
