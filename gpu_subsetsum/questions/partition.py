"""Partition into two sides."""

from __future__ import annotations

from threading import Event

from gpu_subsetsum.model.options import (
    DEFAULT_EPS,
    Backend,
    Method,
    OnProgress,
    Preference,
    Tolerance,
    options_for,
)
from gpu_subsetsum.numbers.amounts import NumberLike
from gpu_subsetsum.questions.arguments import Items
from gpu_subsetsum.questions.best_total import solve_partition
from gpu_subsetsum.solution import Partition


def partition(
    items: Items,
    *,
    eps: Tolerance = DEFAULT_EPS,
    counts: Items | None = None,
    equal_sizes: bool = False,
    min_items: int | None = None,
    max_items: int | None = None,
    tolerance: NumberLike | None = None,
    prefer: Preference | None = None,
    method: Method = "auto",
    backend: Backend = "auto",
    smoothness: int | None = None,
    time_limit: float | None = None,
    memory_limit: int | str | None = None,
    threads: int | None = None,
    progress: OnProgress | None = None,
    cancel: Event | None = None,
) -> Partition:
    """Split the items into two sides whose sums are as equal as can be.

    Parameters
    ----------
    items, eps, counts
        As for `subset_sum`.
    equal_sizes : bool
        Make the sides' numbers of items differ by at most one.
    min_items, max_items, tolerance, prefer : optional
        As for `subset_sum`. They apply to the lighter side, whose target is half the sum.
    method, backend, smoothness, time_limit, memory_limit, threads, progress, cancel
        As for `subset_sum`.

    Returns
    -------
    Partition
        `indices`, `counts` and `total` are the lighter side, and `rest` and `rest_counts` the
        other, which is `difference` heavier. In no split is the lighter side over `bound`.
        `status` is "optimal", "within_eps" or "limit".

    Notes
    -----
    The guarantee is ``total >= (1 - eps) * bound``.

    Examples
    --------
    >>> split = partition([8, 7, 6, 5, 3])
    >>> split.total, split.difference, split.status
    (14, 1, 'optimal')
    """
    options = options_for(
        eps=eps,
        min_items=min_items,
        max_items=max_items,
        tolerance=tolerance,
        prefer=prefer,
        method=method,
        backend=backend,
        smoothness=smoothness,
        time_limit=time_limit,
        memory_limit=memory_limit,
        threads=threads,
        progress=progress,
        cancel=cancel,
    )
    return solve_partition(items, counts, equal_sizes, options)
