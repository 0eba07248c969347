"""Unbounded Subset Sum."""

from __future__ import annotations

from threading import Event

from gpu_subsetsum.model.options import (
    DEFAULT_EPS,
    Backend,
    Method,
    Mode,
    OnProgress,
    Preference,
    Tolerance,
    options_for,
)
from gpu_subsetsum.numbers.amounts import NumberLike
from gpu_subsetsum.questions.arguments import Items
from gpu_subsetsum.questions.best_total import solve
from gpu_subsetsum.solution import Solution


def unbounded_subset_sum(
    items: Items,
    target: NumberLike,
    *,
    eps: Tolerance = DEFAULT_EPS,
    mode: Mode = "at_most",
    overshoot: bool = False,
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
) -> Solution:
    """Choose items, each any number of times, whose total is as close to a target as can be.

    Parameters
    ----------
    items, target : numbers
        The items must be above 0.
    eps, mode, overshoot, min_items, max_items, tolerance, prefer
        As for `subset_sum`. Each copy counts as an item.
    method, backend, smoothness, time_limit, memory_limit, threads, progress, cancel
        As for `subset_sum`.

    Returns
    -------
    Solution
        Item `indices[i]` is used `counts[i]` times, and `total` is the sum. No valid total is
        better than `bound`. `status` is "optimal", "within_eps" or "limit".

    Notes
    -----
    The guarantee for "at_most" is ``(1 - eps) * bound <= total <= target``.

    Examples
    --------
    >>> change = unbounded_subset_sum([1, 7, 10], 24, prefer="fewest")
    >>> change.indices.tolist(), change.counts.tolist()
    ([1, 2], [2, 1])
    """
    options = options_for(
        eps=eps,
        mode=mode,
        overshoot=overshoot,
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
    return solve("unbounded", items, target, None, options)
