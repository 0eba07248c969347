"""Smooth rounding by trial division, for when the products are too many to list.

Each multiple of rho within an item's limit is searched for d - 1 divisors from [F, 4F), one after
the other. That takes a few times F divisions, where the list of products would take F^(d-1).

Source: The rounding of Wu and Chen, arXiv 2212.02883, Section 3. The search is our own.
Problem: For one rho, find the factors of as many items as have any.
Cost: O(F) time for each multiple of rho that is tried, of which an item needs about 1 / density.
Limits: The density falls as 1 / (d - 1)!, so this suits a small d.
"""

import math

import numpy as np

from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.numbers.integers import Indices

WIDTH = 4  # The factors lie in [F, WIDTH * F).
_REMAINDERS_AT_ONCE = 1 << 20


def smooth_density(smoothness: int) -> float:
    """Roughly the share of integers with d - 1 such divisors: the mean number of ways to pick
    them, over the ways that an integer has if it has any, which we take to be 2^(d-1)."""
    return (math.log(WIDTH) / 2) ** (smoothness - 1) / math.factorial(smoothness - 1)


def factor_all(
    values: Indices, limit: int, rho: int, least: int, smoothness: int, context: SolveContext
) -> Indices:
    """A row of d factors for each value. It is all zeros if none are within the limit."""
    factors = np.zeros((len(values), smoothness), np.int64)
    choices = np.arange(least, WIDTH * least)
    size = max(1, _REMAINDERS_AT_ONCE // len(choices))
    for start in range(0, len(values), size):
        left = np.arange(start, min(start + size, len(values)))
        for below in range(limit // rho + 1):
            context.check()
            left = left[values[left] % rho + below * rho <= limit]
            owners, found = _factored(values[left] // rho - below, choices, smoothness)
            factors[left[owners]] = found
            left = np.delete(left, owners)
            if not len(left):
                break
    return factors


def _factored(numbers: Indices, choices: Indices, smoothness: int) -> tuple[Indices, Indices]:
    """The positions of the numbers that have d - 1 divisors, and the factors of each."""
    owners, rests = np.arange(len(numbers)), numbers
    found = np.empty((len(numbers), 0), np.int64)
    for _ in range(smoothness - 1):
        divides = rests[:, None] % choices == 0
        if found.shape[1]:
            divides &= choices >= found[:, -1:]  # In ascending order, so each way is met once.
        rows, columns = np.nonzero(divides)
        owners, rests = owners[rows], rests[rows] // choices[columns]
        found = np.column_stack((found[rows], choices[columns]))
    owners, firsts = np.unique(owners, return_index=True)
    return owners, np.column_stack((found, rests))[firsts]
