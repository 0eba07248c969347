"""Wu and Chen's rounding of items to smooth numbers, on its own."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from threading import Event
from typing import Any

import numpy as np

from gpu_subsetsum.errors import ContractError, InputError
from gpu_subsetsum.model.options import Backend, OnProgress, Options, Tolerance
from gpu_subsetsum.numbers.amounts import read_amounts
from gpu_subsetsum.numbers.integers import Indices, Integers, compact
from gpu_subsetsum.planning.rounding import round_all
from gpu_subsetsum.questions.arguments import Items, open_context
from gpu_subsetsum.questions.listed_sums import finished_list
from gpu_subsetsum.solution import number_text


@dataclass(frozen=True, eq=False)
class SmoothRounding:
    """For item i, rounded[i] = rho[i] * prod(factors[i]), which is at most eps of it below it.

    `rho` and `rounded` hold integers if all of them are whole, and else exact fractions.
    """

    rho: Integers
    factors: Indices
    rounded: Integers
    backend: str
    stats: dict[str, Any]

    def __len__(self) -> int:
        return len(self.rho)


def smooth_round(
    items: Items,
    *,
    eps: Tolerance,
    smoothness: int = 2,
    backend: Backend = "auto",
    time_limit: float | None = None,
    memory_limit: int | str | None = None,
    threads: int | None = None,
    progress: OnProgress | None = None,
    cancel: Event | None = None,
) -> SmoothRounding:
    """Round each item down to rho * h1 * ... * hd, with few values of rho and small factors.

    Parameters
    ----------
    items : numbers
        Each above 0.
    eps : float
        The fraction of itself that an item may lose. Above 0.
    smoothness : int
        The number of factors, d.
    backend, time_limit, memory_limit, threads, progress, cancel
        As for `subset_sum`.

    Returns
    -------
    SmoothRounding
        `rho` and `rounded` have an entry for each item, and `factors` a row of d integers.

    Raises
    ------
    LimitError
        If a limit stops the work, or if `eps` is too fine for factors of 64 bits.

    Notes
    -----
    The guarantee is ``(1 - eps) * item <= rounded <= item``. Each factor is of the order of
    ``eps ** (-1 / d)``, though past d = 4 the last can be hundreds of times that. The n items of
    an octave share about log(n) values of rho, and other octaves the same times a power of two.

    Examples
    --------
    >>> found = smooth_round([1_000_003, 1_234_567, 1_999_999], eps=1e-2)
    >>> found.factors.shape
    (3, 2)
    >>> bool((found.rho * found.factors.prod(axis=1) == found.rounded).all())
    True
    """
    options = Options(
        eps=eps,
        backend=backend,
        smoothness=smoothness,
        time_limit=time_limit,
        memory_limit=memory_limit,
        threads=threads,
        progress=progress,
        cancel=cancel,
    )
    if not options.exact_eps:
        raise InputError("eps must be above 0, as the factors grow with 1 / eps")
    context = open_context(options)
    amounts = read_amounts(items)
    if len(wrong := np.flatnonzero(amounts.values <= 0)):
        shown = number_text(amounts.number(int(amounts.values[wrong[0]])))
        raise InputError(f"items[{wrong[0]}] is {shown}; only items above 0 can be rounded")
    scale = options.exact_eps.denominator
    work = round_all(amounts.values, options.exact_eps, int(smoothness or 2), context)
    rhos, kinds, factors = finished_list(work, scale, context, "all items were rounded")
    in_callers_unit = [Fraction(rho) / amounts.denominator for rho in rhos]
    _check(amounts.values, rhos, kinds, factors, options.exact_eps)
    is_whole = all(rho.denominator == 1 for rho in in_callers_unit)
    rho = np.array([int(rho) if is_whole else rho for rho in in_callers_unit], object)[kinds]
    rounded = rho * factors.prod(axis=1).astype(object)
    if is_whole:
        rho, rounded = compact(rho), compact(rounded)
    return SmoothRounding(rho, factors, rounded, context.device.backend, context.finish())


def _check(
    values: Integers, rhos: list[Fraction], kinds: Indices, factors: Indices, eps: Fraction
) -> None:
    """In integers, with each side of the guarantee multiplied by the other's denominators."""
    common = math.lcm(*(rho.denominator for rho in rhos))
    numerators = np.array([int(rho * common) for rho in rhos], object)
    items = values.astype(object) * common
    losses = items - numerators[kinds] * factors.prod(axis=1).astype(object)
    if (losses < 0).any() or (losses * eps.denominator > items * eps.numerator).any():
        raise ContractError("an item was rounded by more than eps, or upward")
