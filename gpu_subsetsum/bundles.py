"""Replace items by bundles that reach the same sums, or nearly, and find the way back."""

from dataclasses import dataclass

import numpy as np

from gpu_subsetsum.integers import (
    Indices,
    Integers,
    compact,
    exact_product,
    holding,
    no_indices,
    prefix_sums,
    ranks_within,
    run_sizes,
)


@dataclass(frozen=True)
class Bundles:
    """Item i belongs to bundle owner[i], or to none if that is -1."""

    values: Integers
    owner: Indices

    def items_of(self, bundles: Indices) -> Indices:
        chosen = np.zeros(len(self.values) + 1, bool)
        chosen[bundles] = True
        return np.flatnonzero(chosen[self.owner])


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


def pair_equal(values: Integers, cap: int) -> Bundles:
    """Cut every multiplicity to two by doubling. Sums up to `cap` stay exactly the same.

    Of three or more equal items one or two stay, and the rest pair up into the next octave.
    The bundles come out ascending.
    """
    values = holding(values, cap)
    order = np.argsort(values)
    ordered = values[order]
    ordered = ordered[: np.searchsorted(ordered, cap, "right")]
    kept_values, kept_ids, pairings = [values[:0]], [no_indices()], []
    doubled, doubled_ids = values[:0], no_indices()
    start, next_id = 0, len(values)
    while start < len(ordered) or len(doubled):
        least = doubled[0] if len(doubled) else ordered[start]
        stop = int(np.searchsorted(ordered, 1 << int(least).bit_length()))
        octave = np.concatenate((ordered[start:stop], doubled))
        by_value = np.argsort(octave, kind="stable")
        octave, ids = octave[by_value], np.concatenate((order[start:stop], doubled_ids))[by_value]
        sizes = run_sizes(octave)
        stays = ranks_within(sizes) < np.repeat(2 - sizes % 2, sizes)
        kept_values.append(octave[stays])
        kept_ids.append(ids[stays])
        pairs = ~stays & (octave <= cap // 2)
        doubled = 2 * octave[pairs][::2]
        doubled_ids = next_id + np.arange(len(doubled))
        pairings.append((ids[pairs], np.repeat(doubled_ids, 2)))
        start, next_id = stop, next_id + len(doubled)
    survivors = np.concatenate(kept_ids)
    owner = np.full(next_id, -1)
    owner[survivors] = np.arange(len(survivors))
    for members, pair in reversed(pairings):
        owner[members] = owner[pair]
    return Bundles(np.concatenate(kept_values), owner[: len(values)])


@dataclass(frozen=True)
class Lots:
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


def split_counts(values: Integers, counts: Integers) -> Lots:
    """Lots of 1, 2, 4, ... copies and a remainder, whose subsets give every count."""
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
    return Lots(compact(exact_product(values[source], all_copies)), source, all_copies)
