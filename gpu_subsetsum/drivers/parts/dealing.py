"""Deal a multiset into parts: two by the solver, and more by the schedule, copy by copy."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from gpu_subsetsum.drivers.best import Best
from gpu_subsetsum.drivers.parts import schedule
from gpu_subsetsum.drivers.selections import Selections
from gpu_subsetsum.errors import LimitError
from gpu_subsetsum.methods.shared import costs
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.model.instance import Sense
from gpu_subsetsum.model.multiset import Aim, Multiset
from gpu_subsetsum.model.steps import CutShort, Task
from gpu_subsetsum.numbers.integers import (
    Indices,
    Integers,
    common_divisor,
    compact,
    distinct,
    exact_dot,
    exact_sum,
    no_indices,
)

_LOOSE_COPIES = 1 << 16  # Past this, most copies are dealt round before the search.
_COPY_BYTES = 64

Part = tuple[Indices, Integers | None]  # Ascending positions, and their copies if not one each.


class Dealt(NamedTuple):
    """In no split is the largest part under `bound`."""

    parts: list[Part]
    bound: int
    method: str


def deal(multiset: Multiset, parts: int, equal_sizes: bool, context: SolveContext) -> Dealt:
    if parts == 1:
        return Dealt([multiset.without(no_indices(), None)], multiset.total, "presolve")
    if parts == 2:
        return _in_two(multiset, equal_sizes, context)
    if multiset.counts is not None:
        return _with_counts(multiset, parts, equal_sizes, context)
    eps = context.options.exact_eps
    division = schedule.divide(multiset.values, parts, equal_sizes, eps, context)
    # A group is mostly in order already, which the stable sort makes use of.
    groups: list[Part] = [(np.sort(group, kind="stable"), None) for group in division.groups]
    return Dealt(groups, division.bound, division.method)


def _in_two(multiset: Multiset, equal_sizes: bool, context: SolveContext) -> Dealt:
    half, size = multiset.total // 2, multiset.size
    least, most = (size // 2, size - size // 2) if equal_sizes else (0, None)
    slack = math.floor(context.options.exact_eps * max(0, multiset.total - half))
    best = Best(Sense.AT_MOST)
    steps = Selections(multiset, half, least, most, context).best(
        Aim(half, best.sense, slack), best.offer
    )
    outcome = Task(steps, context).run(context.patience(schedule.Tuning.patience))
    lighter = best.answer
    if lighter is None:  # One side of any split is the lighter, so only a refusal leaves none.
        assert isinstance(outcome, CutShort) and outcome.refusal
        raise outcome.refusal.as_limit_error(half)
    sides = [(lighter.indices, lighter.counts), multiset.without(lighter.indices, lighter.counts)]
    return Dealt(sides, multiset.total - lighter.bound, lighter.method)


def _with_counts(multiset: Multiset, parts: int, equal_sizes: bool, context: SolveContext) -> Dealt:
    """Copies become single items. If they are very many, each part first gets a share of each."""
    counts, present = multiset.available, np.flatnonzero(multiset.available)
    loose_rounds = max(2, _LOOSE_COPIES // (parts * max(1, len(present))))
    shares = np.maximum(counts // parts - loose_rounds, 0)
    loose = (counts - shares * parts).astype(np.int64)
    _require_room(int(loose.sum()), costs.width_factor(multiset.values), context)
    sources = np.repeat(np.arange(len(counts)), loose)
    shared, values = exact_dot(multiset.values, shares), multiset.values[sources]
    eps = context.options.exact_eps
    if shared:  # The tolerance is a fraction of a whole part, its share included.
        mean = max(1, -(-exact_sum(values) // parts))
        eps *= Fraction(mean + shared, max(mean, int(values.max(initial=0))))
    division = schedule.divide(values, parts, equal_sizes, eps, context)
    bound = division.bound
    if shares.any():  # Another way to deal the shares might do better, so only the mean holds.
        unit = common_divisor(multiset.values[present]) or 1
        bound = -(-multiset.total // (parts * unit)) * unit
    dealt: list[Part] = []
    with_share = np.flatnonzero(shares)
    for group in division.groups:
        held = distinct(np.concatenate((with_share, sources[group])))
        copies = np.bincount(held.searchsorted(sources[group]), minlength=len(held))
        dealt.append((held, compact(shares[held] + copies)))
    return Dealt(dealt, bound, division.method)


def _require_room(copies: int, width: int, context: SolveContext) -> None:
    """Even the roughest split takes several passes over the copies, which cannot be cut short."""
    if not context.fits(copies * _COPY_BYTES):
        raise LimitError(context.shortage("dealing out the copies", copies * _COPY_BYTES))
    work = copies * costs.ITEM_SORT * width
    if work > max(0.0, context.seconds_left) + 0.5:
        raise LimitError(f"dealing out the copies takes about {work:.1f} s; raise time_limit")
