"""Replace items by bundles that reach the same sums, or nearly, and find the way back."""

from dataclasses import dataclass

import numpy as np

from gpu_subsetsum.numbers.integers import (
    Indices,
    Integers,
    holding,
    no_indices,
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
