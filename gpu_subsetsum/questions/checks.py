"""The final checks. Every result passes one, and a result that fails is withheld."""

import operator
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from gpu_subsetsum.errors import ContractError
from gpu_subsetsum.model.instance import total_of
from gpu_subsetsum.model.multiset import Multiset
from gpu_subsetsum.model.options import Options
from gpu_subsetsum.numbers.integers import Indices, Integers, exact_sum, prefix_sums, scattered

Rational = int | Fraction
Part = tuple[Indices, Integers | None]

_SAMPLED_ITEMS = 64  # So many items give the true sums that a list of sums is held against.


def require_positions(indices: list[int] | Indices, size: int) -> None:
    if type(indices) is list:
        are_valid = all(map(operator.lt, [-1, *indices], [*indices, size]))
    else:
        are_inside = not len(indices) or (indices[0] >= 0 and indices[-1] < size)
        are_valid = are_inside and not np.count_nonzero(np.less_equal(indices[1:], indices[:-1]))
    if not are_valid:
        raise ContractError("the positions repeat, are out of order, or lie outside the items")


def checked_total(multiset: Multiset, indices: Indices, counts: Integers | None) -> int:
    """The total of a selection that the multiset really holds."""
    require_positions(indices, len(multiset.values))
    if counts is not None and (len(counts) != len(indices) or (counts < 1).any()):
        raise ContractError("a chosen item has no count of 1 or more")
    if not multiset.unbounded and (counts is not None or multiset.counts is not None):
        available = 1 if multiset.counts is None else multiset.counts[indices]
        if np.any(np.greater(1 if counts is None else counts, available)):
            raise ContractError("an item is used more often than allowed")
    return total_of(multiset.values, indices, counts)


def require_size(size: int, least: int, most: int | None) -> None:
    if size < least or (most is not None and size > most):
        raise ContractError("the number of items is outside its limits")


def status_of(
    total: int,
    bound: int,
    target: Rational,
    options: Options,
    least: int = 0,
    tolerance: Fraction | None = None,
    is_finished: bool = True,
    spare_items: int = 0,
) -> str:
    """Hold a recomputed total against the contract. Only work that was cut short may fall short.

    `least` is the least total there is. `spare_items` is how far the number of items is from its
    bound, if there is a preference.
    """
    numerator, denominator = options.eps_ratio
    gap: Rational
    scale: Rational
    if options.mode == "at_most":
        gap, scale = bound - total, bound - least
        if total <= target:
            is_sided = total <= bound <= target
        else:
            is_slight = (total - target) * denominator <= numerator * (target - least)
            is_sided = options.overshoot and is_slight and bound <= target
    elif options.mode == "at_least":
        gap, scale = total - bound, bound - least
        is_sided = target <= bound <= total
    else:
        gap = abs(Fraction(total - target)) - abs(Fraction(bound - target))
        scale = max(Fraction(0), Fraction(target - least))
        is_sided = gap >= 0
    if not is_sided:
        raise ContractError("the total or its bound is on the wrong side")
    if spare_items < 0:
        raise ContractError("the number of items is on the wrong side of its bound")
    if tolerance is not None and -tolerance <= bound - target <= tolerance:
        is_close = -tolerance <= total - target <= tolerance  # A hit may exist, so one is owed.
    else:
        is_close = gap * denominator <= numerator * scale
    if is_close and not spare_items:
        return "within_eps" if gap else "optimal"
    if is_finished:
        raise ContractError("the work has finished, but the answer is not close to its bound")
    return "limit"


def check_rows(items: Indices, masks: Indices, totals: Indices, targets: Indices) -> None:
    """For a table of instances with a subset each, as a bit mask. Each total is its own bound."""
    size = items.shape[1]
    if (masks >> size).any():
        raise ContractError("the positions repeat, are out of order, or lie outside the items")
    if ((items * (masks[:, None] >> np.arange(size) & 1)).sum(axis=1) != totals).any():
        raise ContractError("the total is not the sum of the chosen items")
    if (totals > targets).any():
        raise ContractError("the total or its bound is on the wrong side")


def checked_matches(
    multiset: Multiset,
    matches: Sequence[tuple[Indices, Integers]],
    window: tuple[int, int],
    sizes: tuple[int, int | None],
) -> list[int]:
    """The totals of distinct matches that come fewest items first."""
    totals = [checked_total(multiset, *match) for match in matches]
    if not all(window[0] <= total <= window[1] for total in totals):
        raise ContractError("a listed selection misses the target")
    cardinalities = [exact_sum(copies) for _, copies in matches]
    for size in cardinalities:
        require_size(size, *sizes)
    if cardinalities != sorted(cardinalities):
        raise ContractError("the matches are not in the order of their size")
    if len({(*indices.tolist(), *copies.tolist()) for indices, copies in matches}) < len(matches):
        raise ContractError("a match is listed twice")
    return totals


def check_count(listed: int, limit: int, count: int, is_exact: bool, is_complete: bool) -> None:
    if listed > min(count, limit):
        raise ContractError("more matches are listed than were counted or asked for")
    if is_complete and listed < limit and not (is_exact and count == listed):
        raise ContractError("a list that is called complete lacks some matches")


def checked_parts(
    multiset: Multiset, parts: Sequence[Part], count: int, equal_sizes: bool, bound: int
) -> list[int]:
    """The totals of so many parts that hold each item exactly once."""
    if len(parts) != count:
        raise ContractError("there are more or fewer parts than were asked for")
    totals = [checked_total(multiset, *part) for part in parts]
    sizes = [len(indices) if copies is None else exact_sum(copies) for indices, copies in parts]
    if multiset.counts is None:  # If all are seen and the sizes add up, none is seen twice.
        is_used_up = np.zeros(len(multiset.values), bool)
        for indices, _ in parts:
            is_used_up[indices] = True
    else:
        left = multiset.counts.copy()
        for indices, copies in parts:
            left[indices] -= 1 if copies is None else copies
        is_used_up = left == 0
    if sum(sizes) != multiset.size or not is_used_up.all():
        raise ContractError("the parts do not hold each item exactly once")
    if equal_sizes and max(sizes) - min(sizes) > 1:
        raise ContractError("the parts are not of equal size")
    if max(totals) < bound:
        raise ContractError("the largest part is on the wrong side of its bound")
    return totals


def check_sums(
    values: Integers, unit: int, error: int, allowed: int, cap: int, true_sums: list[int]
) -> None:
    """For a list of sums from 0 to `cap`, whose `values` count in `unit`.

    To prove that it covers every sum would cost as much as to make it, so `true_sums` are a sample.
    """
    if not 0 <= error <= allowed:
        raise ContractError("the error of the sums is more than eps allows")
    if not len(values) or values[0] < 0 or int(values[-1]) * unit > cap:
        raise ContractError("the sums are missing, or lie outside their range")
    if (values[1:] <= values[:-1]).any():
        raise ContractError("the sums do not ascend")
    for total in true_sums:
        lowest = max(0, -((error - total) // unit))
        is_past_all = lowest > int(values[-1])
        if is_past_all or int(values[values.searchsorted(lowest)]) * unit > total + error:
            raise ContractError("a true sum has no value within the error")


def some_subset_sums(sizes: Integers, cap: int) -> list[int]:
    """Sums of items of 0 or more that need no search: singles, prefixes, the whole."""
    sample = sizes[scattered(len(sizes), _SAMPLED_ITEMS)]
    sums = [*sample.tolist(), *prefix_sums(sample).tolist(), exact_sum(sizes)]
    return [total for total in sums if total <= cap]


def some_sumset_sums(sets: list[Integers], cap: int) -> list[int]:
    """Sums that need no search, for sets that each hold 0: single elements, and one from each."""
    samples = [elements[scattered(len(elements), 3)].tolist() for elements in sets]
    singles = [element for sample in samples[:_SAMPLED_ITEMS] for element in sample]
    together = [sum(sample[at % len(sample)] for sample in samples) for at in range(3)]
    return [total for total in singles + together if total <= cap]


def require_near(total: int, value: int, error: int) -> None:
    if abs(total - value) > error:
        raise ContractError("the recovered sum is not within the error of its value")
