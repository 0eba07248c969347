"""Merge equal items into bundles, so that no value occurs more than twice.

Of three or more equal items one or two stay, and the rest pair up into items of twice the value.
That keeps every sum. Pairs land in the next octave, so one pass up the octaves is enough.

Source: Folklore; see Koiliaris and Xu, "A Faster Pseudopolynomial Time Algorithm for Subset Sum",
    SODA 2017.
Problem: Find a multiset with multiplicities of at most two and the same subset sums up to a cap.
Cost: O(n log n) time and O(n) memory.
Limits: Keeps the sums, but neither their cardinalities nor the number of ways to reach them.
"""

from dataclasses import dataclass

import numpy as np

from gpu_subsetsum.methods.shared.wide_numbers import ascending_order
from gpu_subsetsum.model.context import SolveContext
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


def pair_equal(values: Integers, cap: int, context: SolveContext | None = None) -> Bundles:
    """Cut every multiplicity to two by doubling. Sums up to `cap` stay exactly the same.

    The bundles come out ascending. With a `context`, its limits hold between the octaves.
    """
    values = holding(values, cap)
    order = ascending_order(values, context)
    ordered = values[order]
    ordered = ordered[: np.searchsorted(ordered, cap, "right")]
    # An item's id is its position. Each pair gets a new id, past those.
    next_id = len(values)
    kept_values, kept_ids = [values[:0]], [no_indices()]
    doubled, doubled_ids = values[:0], no_indices()
    pairings = []
    start = 0
    while start < len(ordered) or len(doubled):
        if context is not None:
            context.check()
        least = doubled[0] if len(doubled) else ordered[start]
        stop = int(np.searchsorted(ordered, 1 << int(least).bit_length()))
        octave = np.concatenate((ordered[start:stop], doubled))
        ids = np.concatenate((order[start:stop], doubled_ids))
        by_value = np.argsort(octave, kind="stable")
        octave, ids = octave[by_value], ids[by_value]

        # One of an odd multiplicity stays, and two of an even one.
        multiplicities = run_sizes(octave)
        stays = ranks_within(multiplicities) < np.repeat(2 - multiplicities % 2, multiplicities)
        kept_values.append(octave[stays])
        kept_ids.append(ids[stays])

        is_paired = ~stays & (octave <= cap // 2)
        doubled = 2 * octave[is_paired][::2]
        doubled_ids = next_id + np.arange(len(doubled))
        pairings.append((ids[is_paired], np.repeat(doubled_ids, 2)))
        next_id += len(doubled)
        start = stop

    survivors = np.concatenate(kept_ids)
    owner = np.full(next_id, -1)
    owner[survivors] = np.arange(len(survivors))
    for members, pair in reversed(pairings):
        owner[members] = owner[pair]
    return Bundles(np.concatenate(kept_values), owner[: len(values)])
