"""Binary splitting: turn items with counts into single items that can make every count.

An item with count c becomes pieces of 1, 2, 4, ... copies and a remainder.

Source: Martello and Toth, Knapsack Problems, 1990, Section 3.2.
Problem: reduce a bounded multiset to items that are each taken at most once.
Cost: O(sum of log c) pieces.
Limits: counts of thousands of digits make pieces of quadratic size, and are refused.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from gpu_subsetsum.model.context import OutOfReach
from gpu_subsetsum.model.machine import format_size
from gpu_subsetsum.numbers.integers import Indices, Integers, compact, exact_product, no_indices

MOST_BITS = 1 << 32  # For all pieces together: 512 MiB.


@dataclass(frozen=True)
class BinarySplit:
    """Piece j holds copies[j] copies of item source[j]."""

    values: Integers
    source: Indices
    copies: Integers

    def items_of(self, pieces: Indices) -> tuple[Indices, Integers]:
        """The items in these pieces, ascending, and how many of each."""
        indices, slots = np.unique(self.source[pieces], return_inverse=True)
        counts = np.zeros(len(indices), self.copies.dtype)
        np.add.at(counts, slots, self.copies[pieces])
        return indices, counts


def split_counts(
    values: Integers,
    counts: Integers,
    most_bits: int = MOST_BITS,
    check: Callable[[], None] = lambda: None,
) -> BinarySplit:
    """`check` may end long work."""
    if counts.dtype == object:
        _require_few_bits(values, counts, most_bits)
    sources, copies, pieces = [no_indices()], [counts[:0]], [no_indices()]
    source = np.flatnonzero(counts > 0)
    left, size = counts[source], 1
    while len(source):
        check()
        piece = np.where(left < size, left, np.array(size, counts.dtype))
        sources.append(source)
        copies.append(piece)
        pieces.append(compact(exact_product(values[source], piece)))
        unfinished = left > piece
        source, left = source[unfinished], (left - piece)[unfinished]
        size *= 2
    return BinarySplit(np.concatenate(pieces), np.concatenate(sources), np.concatenate(copies))


def _require_few_bits(values: Integers, counts: Integers, most_bits: int) -> None:
    """A count of b bits makes b pieces, each up to b bits wider than its item."""
    bits = 0
    for count, value in zip(counts.tolist(), values.tolist(), strict=True):
        pieces = int(count).bit_length()
        bits += pieces * (pieces // 2 + value.bit_length())
    if bits > most_bits:
        raise OutOfReach(
            f"the counts split into {format_size(bits / 8)} of numbers, past the limit of "
            f"{format_size(most_bits / 8)}",
            advice="raise eps" if most_bits < MOST_BITS else "use smaller counts",
        )
