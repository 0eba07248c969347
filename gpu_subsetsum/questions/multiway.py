"""Partition into several parts."""

from __future__ import annotations

from threading import Event
from typing import Any

import numpy as np

from gpu_subsetsum.drivers.parts.dealing import deal
from gpu_subsetsum.errors import ItemError
from gpu_subsetsum.model.context import DRIVER_HORIZON
from gpu_subsetsum.model.options import (
    DEFAULT_EPS,
    Backend,
    Method,
    OnProgress,
    Options,
    Tolerance,
    options_for,
    require_flag,
    require_parts,
)
from gpu_subsetsum.model.problem import read_multiset
from gpu_subsetsum.questions.arguments import Items, open_context
from gpu_subsetsum.questions.checks import checked_parts
from gpu_subsetsum.solution import MultiwayPartition, number_text


def multiway_partition(
    items: Items,
    parts: int,
    *,
    eps: Tolerance = DEFAULT_EPS,
    counts: Items | None = None,
    equal_sizes: bool = False,
    method: Method = "auto",
    backend: Backend = "auto",
    smoothness: int | None = None,
    time_limit: float | None = None,
    memory_limit: int | str | None = None,
    threads: int | None = None,
    progress: OnProgress | None = None,
    cancel: Event | None = None,
) -> MultiwayPartition:
    """Split the items into parts, of which the largest is as small as can be.

    Parameters
    ----------
    items, eps, counts
        As for `subset_sum`. More than two parts take no negative items.
    parts : int
        From 1 to 100,000.
    equal_sizes : bool
        Make the parts' numbers of items differ by at most one.
    method, backend, smoothness, time_limit, memory_limit, threads, progress, cancel
        As for `subset_sum`.

    Returns
    -------
    MultiwayPartition
        `groups`, `counts` and `totals` have an entry for each part, the largest first, whose sum
        is `total`. In no split is the largest part under `bound`.

    Notes
    -----
    The guarantee is ``total <= (1 + eps) * bound``. Where no proof is in reach, the best split and
    its true bound come back within seconds, with the `status` "limit".

    Examples
    --------
    >>> split = multiway_partition([8, 7, 6, 5, 4], 3)
    >>> split.totals, split.bound, split.status
    ([11, 11, 8], 11, 'optimal')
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
    return solve_multiway(items, parts, counts, equal_sizes, options)


def solve_multiway(
    items: object, parts: Any, counts: object, equal_sizes: bool, options: Options
) -> MultiwayPartition:
    require_parts(parts)
    require_flag(equal_sizes, "equal_sizes")
    context = open_context(options, horizon=DRIVER_HORIZON)
    amounts, multiset = read_multiset(items, counts)
    if parts > 2 and multiset.least < 0:
        position = int(((multiset.values < 0) & (multiset.available > 0)).argmax())
        shown = number_text(amounts.number(int(multiset.values[position])))
        raise ItemError(
            f"items[{position}] is {shown}; more than two parts take no negative items", position
        )
    dealt = deal(multiset, int(parts), equal_sizes, context)
    totals = checked_parts(multiset, dealt.parts, parts, equal_sizes, dealt.bound)
    order = sorted(range(parts), key=lambda part: -totals[part])
    ordered = [dealt.parts[part] for part in order]
    gap = totals[order[0]] - dealt.bound
    status = "within_eps" if gap else "optimal"
    if gap > options.exact_eps * max(0, dealt.bound):
        status = "limit"
    once = np.ones(max(len(group) for group, _ in ordered), np.int64)
    once.flags.writeable = False
    return MultiwayPartition(
        eps=options.shown_eps,
        equal_sizes=bool(equal_sizes),
        groups=[group for group, _ in ordered],
        counts=[once[: len(group)] if copies is None else copies for group, copies in ordered],
        totals=[amounts.number(totals[part]) for part in order],
        bound=amounts.number(dealt.bound),
        gap=amounts.number(gap),
        status=status,
        method=dealt.method,
        backend=context.device.backend,
        stats=context.finish(amounts.denominator),
    )
