"""Subset Sum."""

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


def subset_sum(
    items: Items,
    target: NumberLike,
    *,
    eps: Tolerance = DEFAULT_EPS,
    mode: Mode = "at_most",
    counts: Items | None = None,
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
    """Choose items, each at most once, whose total is as close to a target as can be.

    Parameters
    ----------
    items, target : numbers
        Integers of any size, decimals, fractions, or floats, which count as they print.
    eps : float
        The relative tolerance. 0 asks for the optimum.
    mode : {"at_most", "at_least", "nearest"}
        The side of the target on which the total must lie.
    counts : whole numbers, optional
        How many copies there are of each item.
    overshoot : bool
        Let the total pass the target by a fraction `eps`.
    min_items, max_items : int, optional
        Limits on the number of chosen items.
    tolerance : number, optional
        A total this close to the target is a hit. If there is a hit, one is returned.
    prefer : {"fewest", "most"}, optional
        The number of items to prefer among the hits, or else among the best totals.
    method, backend, smoothness
        "sweep", "smooth" or "wu_chen"; "cpu" or "cuda"; Wu and Chen's d. The defaults choose.
    time_limit, cancel : float and threading.Event, optional
        After so many seconds, or once the event is set, the best answer so far comes back.
    memory_limit, threads, progress : optional
        Bytes or text such as "2GiB"; CPU threads; a function that gets each `Progress`.

    Returns
    -------
    Solution
        `indices` and `counts` are the choice, and `total` is its sum. No valid total is better
        than `bound`. `status` is "optimal", "within_eps", or "limit" if the solve was stopped.

    Raises
    ------
    InputError, InfeasibleError, LimitError
        For bad input, if no selection is valid, and if no proof is in reach.

    Notes
    -----
    The guarantee for "at_most" is ``(1 - eps) * bound <= total <= target``. The bound holds even
    if the solve was stopped.

    Examples
    --------
    >>> answer = subset_sum([7.10, 10.03, 9.50, 4.11], 11.25)
    >>> answer.total, answer.indices.tolist(), answer.status
    (Decimal('11.21'), [0, 3], 'optimal')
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
    return solve("subset_sum", items, target, counts, options)
