"""Guess a step that nearly divides most items. Any guess is safe for those who use it."""

import math
from collections.abc import Iterator

import numpy as np

_MAX_STEPS = 3
_SCALE_JUMP = 3.0  # A gap this many times the next smaller one may be a step between clusters.


def approximate_divisors(ordered: np.ndarray) -> Iterator[float]:
    """Steps such that the sorted sizes cluster near their multiples."""
    gaps = np.diff(ordered, prepend=0.0)
    scales = np.sort(gaps[gaps > 0])
    jumps = np.flatnonzero(scales[1:] > _SCALE_JUMP * scales[:-1]) + 1
    # A jump among the very smallest or largest gaps is chance; try the best supported first.
    support = np.minimum(jumps, len(scales) - jumps)
    for start in [*jumps[np.argsort(-support, kind="stable")][: _MAX_STEPS - 1].tolist(), 0]:
        alike = scales[start : scales.searchsorted(1.5 * scales[start], "right")]
        step = float(np.median(alike))
        # Short gaps fix the step well enough to count the steps in longer ones.
        for longest in (4, 32, 1024, math.inf):
            short = gaps[gaps < longest * step]
            step = float(short.sum() / max(1.0, np.rint(short / step).sum()))
        if np.median(np.abs(ordered / step - np.rint(ordered / step))) < 0.15:
            yield step
