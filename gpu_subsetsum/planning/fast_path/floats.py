"""The fast path for very many floats with all their digits, where a greedy fill is close enough.

On one scale they would be Python integers. So floats pick the subset, and only sums are made exact.
"""

from decimal import Decimal
from fractions import Fraction

import numpy as np

from gpu_subsetsum.methods.heuristics.quick import Found
from gpu_subsetsum.methods.shared.filling import fill
from gpu_subsetsum.model.options import Options
from gpu_subsetsum.numbers.amounts import LEDGER_PLACES, Amounts, exact_number
from gpu_subsetsum.numbers.decimals import exact_total
from gpu_subsetsum.numbers.integers import no_indices, scattered
from gpu_subsetsum.planning.fast_path.integers import Shortcut


class Tuning:
    """Values that steer this path. The subset is checked in exact arithmetic whatever they are."""

    # Fewer floats are turned into integers quickly enough.
    least_floats = 1 << 15
    # So many items around the end of the prefix fill what room it leaves.
    core = 1 << 12
    # The fill stays this fraction below the target: far more than a running sum is rounded by.
    margin = 1e-9
    # So many floats show whether they are amounts of a ledger, which are matched exactly.
    sample = 128


def of_many(kind: str, items: object, target: object, options: Options) -> Shortcut | None:
    floats = _as_floats(items)
    if floats is None or not options.eps or not np.abs(floats).max() < 1e200:
        return None
    if exact_total(floats[scattered(len(floats), Tuning.sample)])[1] <= LEDGER_PLACES:
        return None
    asked = None if kind == "partition" else exact_number(target, "target")
    if isinstance(asked, Fraction):
        return None
    positive = np.flatnonzero(floats > 0)
    sizes = floats if len(positive) == len(floats) else floats[positive]
    goal = float(floats.sum() / 2 if asked is None else Decimal(asked))
    if not (len(sizes) > 2 * Tuning.core and 0 < goal < sizes.sum()):
        return None
    taken = _filled(sizes, goal * (1 - Tuning.margin))
    if goal - sizes[taken].sum() > float(options.eps) * goal * 0.99:
        return None
    taken = positive[taken]
    # The second number is the other side of a partition, or else the target.
    second = exact_total(np.delete(floats, taken)) if asked is None else _digits(Decimal(asked))
    numbers = exact_total(floats[taken]), second
    most = max(places for _, places in numbers)
    total, other = (digits * 10 ** (most - places) for digits, places in numbers)
    aim = (total + other) // 2 if asked is None else other
    if not 0 <= aim - total <= options.exact_eps * aim:
        return None
    found = Found(taken, aim, "search", "pair_sums", 0)
    unit = Amounts(no_indices(), 10**most, most, whole=False)
    return Shortcut(found, lambda _: total, aim, total + other, len(floats), unit, asked)


def _as_floats(items: object) -> np.ndarray | None:
    if isinstance(items, list):
        is_fit = (
            len(items) >= Tuning.least_floats
            and type(items[0]) is float
            and set(map(type, items)) == {float}
        )
        return np.array(items) if is_fit else None
    if (
        getattr(items, "dtype", None) != np.float64
        or isinstance(items, np.ma.MaskedArray)
        or hasattr(items, "__cuda_array_interface__")
    ):
        return None
    floats = np.asarray(items)
    return floats if floats.ndim == 1 and len(floats) >= Tuning.least_floats else None


def _filled(sizes: np.ndarray, goal: float) -> np.ndarray:
    """Ascending positions: a prefix, and then the best of the items around its end."""
    sums = np.cumsum(sizes)
    start = min(max(0, int(sums.searchsorted(goal)) - 1), len(sizes) - Tuning.core)
    room = goal - (sums[start - 1] if start else 0.0)
    core = np.ceil(np.minimum(sizes[start : start + Tuning.core], 2 * room) / room * 2**40).astype(
        np.int64
    )
    return np.concatenate((np.arange(start), start + np.sort(fill(core, 2**40))))


def _digits(number: Decimal) -> tuple[int, int]:
    places = max(0, -int(number.as_tuple().exponent))
    return int(Fraction(number) * 10**places), places
