"""Guess approximate common divisors: steps near whose multiples most items lie.

If the items cluster near multiples of a step, the gaps between sorted neighbours are of two scales:
small within a cluster, and about a multiple of the step between clusters. So a jump in the sorted
gaps suggests a step, which ever longer gaps then refine.

Source: Our own.
Problem: Given ascending positive floats, yield a few steps that nearly divide most of them.
Cost: O(n log n) time and O(n) memory.
Limits: A guess in floating point. Callers must be correct for any step.
"""

import math
from collections.abc import Iterator

import numpy as np


class Tuning:
    """Values that steer the search. None affects whether an answer is valid."""

    # Each step costs its caller a pass over the items. One more comes from the smallest gaps.
    most_jumps = 2
    # A gap this many times the next smaller one may be a step between clusters.
    jump_ratio = 3.0
    # Gaps up to this many times the smallest of a scale are nearer to one step than to two.
    single_step_ratio = 1.5
    # In steps. Short gaps fix the step well enough to count the steps in longer ones.
    refining_gaps = (4, 32, 1024, math.inf)
    # The median distance to a multiple, in steps. Items without a pattern give 0.25.
    most_median_error = 0.15


def approximate_divisors(ordered: np.ndarray) -> Iterator[float]:
    """Steps such that the sorted sizes cluster near their multiples."""
    gaps = np.diff(ordered, prepend=0.0)
    scales = np.sort(gaps[gaps > 0])
    jumps = np.flatnonzero(scales[1:] > Tuning.jump_ratio * scales[:-1]) + 1
    # A jump among the very smallest or largest gaps is chance; try the best supported first.
    support = np.minimum(jumps, len(scales) - jumps)
    best_jumps = jumps[np.argsort(-support, kind="stable")][: Tuning.most_jumps]
    for start in [*best_jumps.tolist(), 0]:
        stop = scales.searchsorted(Tuning.single_step_ratio * scales[start], "right")
        step = float(np.median(scales[start:stop]))
        for longest in Tuning.refining_gaps:
            short_gaps = gaps[gaps < longest * step]
            steps_in_them = max(1.0, np.rint(short_gaps / step).sum())
            step = float(short_gaps.sum() / steps_in_them)
        multiples = ordered / step
        if np.median(np.abs(multiples - np.rint(multiples))) < Tuning.most_median_error:
            yield step
