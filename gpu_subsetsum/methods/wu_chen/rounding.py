"""Round items down to rho * h1 * ... * hd, with few values of rho (Wu and Chen, Section 3).

The factors h1 ... h(d-1) lie in [F, 2F). An item matches rho and such a product p if it is at most
its allowed loss above a multiple of rho * p. With many products to choose from, rho * p can be
many times that loss, and the item's last factor hd is smaller by as much.
"""

import itertools
import math
from dataclasses import dataclass

import numpy as np

from gpu_subsetsum.backends.protocol import Backend
from gpu_subsetsum.numbers.integers import Indices, scattered

MAX_PRODUCTS = 256
_CANDIDATES = 48
_SAMPLE = 192
_LEAST_GROUP = 4


@dataclass(frozen=True)
class SmoothGroup:
    """Items that share rho. Item members[i] becomes rho * prod(factors[kinds[i]]) * last[i]."""

    rho: int
    factors: list[tuple[int, ...]]
    members: Indices
    kinds: Indices
    last: Indices

    @property
    def rounded(self) -> Indices:
        products = np.array([math.prod(factors) for factors in self.factors])
        return np.asarray(self.rho * products[self.kinds] * self.last)


def factor_tuples(least_factor: int, depth: int) -> list[tuple[int, ...]]:
    """One way to write each product of depth - 1 factors from [F, 2F), largest first."""
    choices = range(least_factor, 2 * least_factor)
    tuples = itertools.combinations_with_replacement(choices, depth - 1)
    by_product = {math.prod(factors): factors for factors in itertools.islice(tuples, MAX_PRODUCTS)}
    return [by_product[product] for product in sorted(by_product, reverse=True)]


def smooth_round(
    values: Indices,
    losses: Indices,
    factors: list[tuple[int, ...]],
    leftover: int,
    backend: Backend,
) -> tuple[list[SmoothGroup], Indices]:
    """Cover the items greedily with values of rho, until at most `leftover` remain."""
    products = np.array([math.prod(own) for own in factors])
    groups: list[SmoothGroup] = []
    left = np.arange(len(values))
    while len(left) > leftover and len(left) >= _LEAST_GROUP:
        rho = _best_rho(values[left], losses[left], products, backend)
        kinds = backend.choose_products(values[left], losses[left], np.array([rho]), products)[0]
        covered = kinds >= 0
        if np.count_nonzero(covered) < max(_LEAST_GROUP // 2, len(left) // 8):
            break
        members, kinds = left[covered], kinds[covered]
        last = values[members] // (rho * products[kinds])
        groups.append(SmoothGroup(rho, factors, members, kinds, last))
        left = left[~covered]
    return groups, left


def _best_rho(values: Indices, losses: Indices, products: Indices, backend: Backend) -> int:
    """Try candidates over an octave on a log scale; weigh what each covers against its size.

    With P products, a grid P / 2 times the loss still leaves an item about two matches.
    """
    gain = max(1.0, len(products) / 2)
    lowest = gain * (int(losses.min()) + 1) / float(products.mean())
    scale = np.geomspace(lowest, lowest * (2 if len(products) > 1 else 1), _CANDIDATES)
    candidates = np.unique(np.maximum(1, scale.astype(np.int64)))
    sample = scattered(len(values), _SAMPLE)
    kinds = backend.choose_products(values[sample], losses[sample], candidates, products)
    coverage = (kinds >= 0).mean(axis=1)
    return int(candidates[(coverage**2 * candidates).argmax()])
