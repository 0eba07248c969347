"""Pack the small items into bundles (Wu and Chen, Section 5)."""

import numpy as np

from gpu_subsetsum.methods.shared.bundles import Bundles
from gpu_subsetsum.numbers.integers import (
    Integers,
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
