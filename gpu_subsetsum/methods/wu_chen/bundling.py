"""Preprocessing: pack the small items into bundles, and cut multiplicities to two.

After both, an octave holds O(1 / eps) items, however many there were.

Source: Wu and Chen, arXiv 2212.02883, Section 5.
Problem: Replace the items by fewer, so that every subset sum has a new one at most a loss below it.
Cost: O(n log n) time and O(n) memory.
Limits: Keeps the sums, but not the numbers of items that make them.
"""

import math

import numpy as np

from gpu_subsetsum.methods.shared.bundles import Bundles, pair_equal
from gpu_subsetsum.numbers.integers import (
    WORD_LIMIT,
    Indices,
    Integers,
    exact_sum,
    prefix_sums,
    run_sizes,
)


def bundle_small(values: Integers, threshold: int) -> tuple[Bundles, int]:
    """Pack items below `threshold` into bundles below twice that.

    Also returns the most that any subset loses: a prefix of the bundles comes that close.
    """
    small = values < threshold
    if np.count_nonzero(small) < 2:
        return Bundles(values, np.arange(len(values))), 0
    sums = prefix_sums(values[small])
    sizes = run_sizes(sums[:-1] // threshold)
    packed = np.diff(sums[np.concatenate(([0], np.cumsum(sizes)))]).astype(values.dtype)
    owner = np.cumsum(~small) - 1 + len(packed)
    owner[small] = np.repeat(np.arange(len(packed)), sizes)
    return Bundles(np.concatenate((packed, values[~small])), owner), int(packed.max()) - 1


def thinned(values: Integers, share: int, reach: int, cap: int) -> tuple[Bundles, int]:
    """Cut multiplicities to two, after rounding close items to equal ones if that gains enough.

    Also returns the error that this adds to a sum up to `reach`, which is at most `share`.
    """
    exact = pair_equal(values, cap)
    if reach >= WORD_LIMIT or values.dtype == object or not share:
        return exact, 0
    losses = values // -(
        -reach // share
    )  # In proportion, so a sum up to reach loses at most share.
    # The greatest power of two up to each loss, so that doubled items stay on their octave's grid.
    steps = np.int64(1) << np.log2((losses + 1) * (1 - 1e-12)).astype(np.int64)
    rounded = values - values % steps
    coarse = pair_equal(rounded, cap)
    if 2 * len(coarse.values) > len(exact.values):
        return exact, 0
    return coarse, _gathered_loss(values, rounded, share, reach)


def _gathered_loss(values: Indices, rounded: Indices, share: int, reach: int) -> int:
    """The most that a sum up to `reach` really loses, which is often well under its share."""
    lost = values - rounded
    worst_fraction = float((lost / values).max(initial=0))
    return min(share, exact_sum(lost), math.ceil(worst_fraction * reach * (1 + 1e-9)))
