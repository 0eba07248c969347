"""Bounds on the largest part, from how the largest items must share the parts.

Source: Dell'Amico and Martello, "Optimal scheduling of tasks on identical parallel processors",
    ORSA Journal on Computing, 1995.
Problem: a lower bound for multiway partition.
Cost: O(n) on sorted items.
Limits: tight only where the parts hold few items each.
"""

import numpy as np

from gpu_subsetsum.numbers.integers import Integers, exact_sum, prefix_sums


def pigeonhole_bound(descending: Integers, parts: int, equal_sizes: bool) -> int:
    bounds = [int(descending[0])]
    if len(descending) > parts:
        bounds.append(_fullest_parts(descending, parts))
    if len(descending) > parts + 1:
        bounds.append(_pairs(descending, parts))
    if equal_sizes and (others := len(descending) // parts - 1) > 0:
        bounds.append(int(descending[0]) + exact_sum(descending[-others:]))
    return max(bounds)


def _fullest_parts(descending: Integers, parts: int) -> int:
    """Of the largest j * parts + r items, the r fullest parts hold r * (j + 1) or more."""
    sums, tops = prefix_sums(descending), np.arange(parts + 1, len(descending) + 1)
    fullest = (tops - 1) % parts + 1
    held = fullest * -(-tops // parts)
    return -int(((sums[tops - held] - sums[tops]) // fullest).min())


def _pairs(descending: Integers, parts: int) -> int:
    """Of the largest parts + r items, three share a part, or else r parts hold two."""
    extra = np.arange(2, min(parts, len(descending) - parts) + 1)
    last = parts + extra - 1
    partners = np.minimum(descending[parts - extra], descending[last - 1] + descending[last - 2])
    return int((descending[last] + partners).max(initial=0))
