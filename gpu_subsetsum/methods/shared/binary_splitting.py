"""Turn items with counts into single items that make every count."""

from dataclasses import dataclass

import numpy as np

from gpu_subsetsum.errors import LimitError
from gpu_subsetsum.model.machine import format_size
from gpu_subsetsum.numbers.integers import (
    Indices,
    Integers,
    compact,
    exact_product,
    no_indices,
)

_MOST_BITS = 1 << 32


@dataclass(frozen=True)
class BinarySplit:
    """Lot j holds copies[j] copies of item source[j]."""

    values: Integers
    source: Indices
    copies: Integers

    def items_of(self, lots: Indices) -> tuple[Indices, Integers]:
        """The items in these lots, ascending, and how many of each."""
        indices, slots = np.unique(self.source[lots], return_inverse=True)
        counts = np.zeros(len(indices), self.copies.dtype)
        np.add.at(counts, slots, self.copies[lots])
        return indices, counts


def require_few_lots(values: Integers, counts: Integers, most_bits: int, advice: str = "") -> None:
    """A count of b bits makes b lots, each up to b bits wider than its item."""
    if counts.dtype == object:
        widths = [
            (int(count).bit_length(), int(value).bit_length())
            for count, value in zip(counts, values, strict=True)
        ]
        if (bits := sum(lots * (lots // 2 + own) for lots, own in widths)) > most_bits:
            raise LimitError(
                f"the counts split into {format_size(bits / 8)} of numbers, past the limit of "
                f"{format_size(most_bits / 8)}{advice}"
            )


def split_counts(values: Integers, counts: Integers) -> BinarySplit:
    """Lots of 1, 2, 4, ... copies and a remainder, whose subsets give every count."""
    require_few_lots(values, counts, _MOST_BITS)
    sources, copies = [no_indices()], [counts[:0]]
    source = np.flatnonzero(counts > 0)
    left, size = counts[source], 1
    while len(source):
        lot = np.where(left < size, left, np.array(size, counts.dtype))
        sources.append(source)
        copies.append(lot)
        unfinished = left > lot
        source, left, size = source[unfinished], (left - lot)[unfinished], 2 * size
    source, all_copies = np.concatenate(sources), np.concatenate(copies)
    return BinarySplit(compact(exact_product(values[source], all_copies)), source, all_copies)
