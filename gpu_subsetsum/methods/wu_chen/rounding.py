"""Smooth rounding: round items down to rho * h1 * ... * hd, with few values of rho.

The factors h1 ... h(d-1) lie in [F, 2F), and the last is whatever the item needs. An item goes to
the nearest multiple of rho * p below it, over all products p of such factors. With P products to
choose from, rho * p can be about P times the loss, and so the last factor is smaller by as much.
One rho serves most items, and a greedy cover finds another for those that would lose too much.

Source: Wu and Chen, arXiv 2212.02883, Section 3. They try every rho, where we try a few.
Problem: Cover n items by values of rho, so that no item loses more than a limit.
Cost: O(n P) time for each rho, and O(log n) of those as a rule.
Limits: The items are below 2^61.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from gpu_subsetsum.backends.protocol import Backend
from gpu_subsetsum.numbers.integers import WORD_LIMIT, Indices, scattered


class Tuning:
    """Values that steer the cover. None affects whether an answer is valid."""

    # The values of rho that are tried, and how far they lie from the one that suits on average.
    # Only items with a pattern tell them apart, and then any of the others escapes it.
    candidates, spread = 8, 1.1
    # The remainders that are computed to judge one candidate, and the most items among them.
    sampled_remainders, sampled_items = 1 << 14, 128


@dataclass(frozen=True, eq=False)
class Products:
    """Distinct products, the largest first. Row i of `factors` multiplies to values[i]."""

    values: Indices
    factors: Indices

    @property
    def density(self) -> float:
        """How many of the products divide an integer, on average."""
        return float((1 / self.values).sum())


@dataclass(frozen=True)
class SmoothGroup:
    """Items that share rho. Item members[i] becomes rho * products.values[kinds[i]] * last[i]."""

    rho: int
    products: Products
    members: Indices
    kinds: Indices
    last: Indices

    @property
    def rounded(self) -> Indices:
        return np.asarray(self.rho * self.products.values[self.kinds] * self.last)


@lru_cache(maxsize=64)
def smooth_products(least_factor: int, smoothness: int, most: int) -> Products:
    """Up to `most` products of d - 1 factors from [F, 2F), evenly spread if there are more."""
    values, factors = np.ones(1, np.int64), np.empty((1, 0), np.int64)
    for _ in range(smoothness - 1):
        choices = least_factor + np.sort(scattered(least_factor, 4 * most // len(values)))
        values, firsts = np.unique(np.outer(values, choices), return_index=True)
        factors = np.column_stack((factors[firsts // len(choices)], choices[firsts % len(choices)]))
        kept = np.sort(scattered(len(values), most))
        values, factors = values[kept], factors[kept]
    return Products(values[::-1].copy(), np.sort(factors[::-1], axis=1))


def cover(
    values: Indices,
    limit: int,
    matches: float,
    products: Products,
    backend: Backend,
    leaf_items: int = 0,
) -> Iterator[SmoothGroup]:
    """Groups of items that lose at most `limit`, until none is left or rho = 1 serves no more.

    Rho is sized so that an item has about so many `matches` within its limit. If a leaf of
    `leaf_items` for each product can hold all items, no product gets more than that.
    """
    left = np.arange(len(values))
    highest = WORD_LIMIT // int(products.values[0])
    typical = min(highest, (limit + 1) * products.density / matches)
    while len(left):
        rho = _best_rho(values[left], limit, typical, products)
        kinds = backend.choose_products(values[left], rho, products.values)
        if leaf_items < len(left) <= leaf_items * len(products.values):
            _level_off(kinds, values[left], rho * products.values, leaf_items)
        last, losses = np.divmod(values[left], rho * products.values[kinds])
        covered = losses <= limit
        if covered.any():
            yield SmoothGroup(rho, products, left[covered], kinds[covered], last[covered])
            left = left[~covered]
        elif rho == 1:
            return
        else:
            typical /= Tuning.spread  # Other candidates, each a little more likely to serve.


def _level_off(kinds: Indices, values: Indices, units: Indices, most: int) -> None:
    """Move the items that lose least by it out of overfull products. A leaf more costs a merge."""
    while (counts := np.bincount(kinds, minlength=len(units))).max() > most:
        fullest, roomy = int(counts.argmax()), np.flatnonzero(counts < most)
        members = np.flatnonzero(kinds == fullest)
        elsewhere = values[members, None] % units[roomy]
        regrets = elsewhere.min(axis=1) - values[members] % units[fullest]
        moved = np.argsort(regrets, kind="stable")[: counts[fullest] - most]
        kinds[members[moved]] = roomy[elsewhere[moved].argmin(axis=1)]


def _best_rho(values: Indices, limit: int, typical: float, products: Products) -> int:
    """On a sample, the candidate that covers most, and of those the one that loses least."""
    scale = Tuning.spread ** np.linspace(-1, 1, Tuning.candidates)
    candidates = np.maximum(1, typical * scale).astype(np.int64)
    size = min(Tuning.sampled_items, 1 + Tuning.sampled_remainders // len(products.values))
    sample = values[scattered(len(values), size)]
    losses = (sample[:, None, None] % np.outer(candidates, products.values)).min(axis=2)
    missed = (losses > limit).sum(axis=0)
    return int(candidates[np.lexsort(((losses / candidates).sum(axis=0), missed))[0]])


def worst_loss(values: Indices, rounded: Indices, reach: int) -> int:
    """The most that a subset can lose in rounding, if its rounded items sum to at most `reach`.

    This is a fractional knapsack. For any rate r, the loss is at most r * reach plus what the items
    lose beyond r times their size. So floats may choose r, and need only a margin in the sum.
    """
    losses, sizes = (values - rounded).astype(np.float64), rounded.astype(np.float64)
    total = float(losses.sum())
    if not total:
        return 0
    rates = losses / np.maximum(sizes, 0.5)
    order = np.argsort(-rates)
    critical = int(np.cumsum(sizes[order]).searchsorted(reach))
    rate = float(rates[order[critical]]) if critical < len(order) else 0.0
    bound = rate * reach + float(np.maximum(losses - rate * sizes, 0).sum())
    return int(bound + 1e-12 * (total + bound))
