"""Close the gap of a division by cached iterative weakening.

If no part is over a limit, none is under the total less the other parts' limits. That window holds
few subsets while the limit is near the mean. So the limit rises until the subsets cover the items.

Source: Schreiber, Korf and Moffitt, "Optimal multi-way number partitioning", J. ACM, 2018.
Problem: the least largest part, with a proof.
Cost: O(2^(n/2)) to list the window, and an exact cover search that is exponential in the parts.
Limits: those of `windows`, and about two million subsets in the window.
"""

import numpy as np

from gpu_subsetsum.methods.packing.covers import Cover
from gpu_subsetsum.methods.packing.division import Division
from gpu_subsetsum.methods.packing.windows import Subsets, Windows, list_halves
from gpu_subsetsum.model.context import OutOfReach, SolveContext
from gpu_subsetsum.model.steps import Steps, Work
from gpu_subsetsum.numbers.integers import bits_of

_SUBSET_BYTES = 96


class Tuning:
    """Values that steer the search. None affects whether a division or its bound is valid."""

    # The first limit admits about so many subsets, which makes its search almost free.
    first_subsets = 24
    # A window is listed this many times as wide as is needed, to serve again.
    listed_ahead = 4
    # The cover search is hopeless long before this.
    most_subsets = 1 << 21


def close_gap(division: Division, context: SolveContext) -> Steps:
    """Other searches may improve the division between two steps."""
    order = np.argsort(-division.values, kind="stable")
    values, parts, base = division.values[order], len(division.groups), division.bound
    ceiling = division.largest - 1
    windows = yield from list_halves(values, ceiling, context)
    crowd = yield from windows.count(_least_part(division, ceiling), ceiling)
    rise = (ceiling + 1 - base) * Tuning.first_subsets // max(crowd, 2 * Tuning.first_subsets)
    listed, top, to_confirm = None, -1, False
    while not division.settled:
        highest = division.largest - 1 - division.slack
        # A cover that was just found is often the best, which one failed search confirms.
        limit = highest if to_confirm else (division.bound + highest + 1) // 2
        limit = max(division.bound, min(limit, base + rise))
        if listed is None or limit > top:
            ahead = min(division.largest - 1, base + Tuning.listed_ahead * (limit - base))
            listed, top = yield from _listed(windows, division, (ahead, limit), context)
        masks = yield from Cover(values, parts, division.equal_sizes, limit).find(listed)
        if masks is None:  # The largest part is the sum of a subset.
            above = listed.sums[listed.sums.searchsorted(limit, "right") :]
            division.tighten(int(above[0]) if len(above) else top + 1)
            division.method = "cover"
            rise = max(2 * rise + 1, division.bound - base)
        else:
            division.offer_whole([order[bits_of(mask)] for mask in masks], "cover")
        to_confirm = masks is not None and not to_confirm


def _least_part(division: Division, limit: int) -> int:
    return max(0, division.total - (len(division.groups) - 1) * limit)


def _listed(
    windows: Windows, division: Division, tops: tuple[int, int], context: SolveContext
) -> Work[tuple[Subsets, int]]:
    """The possible parts under the first of two limits for which they are few enough."""
    most = Tuning.most_subsets
    while most > 1024 and not context.fits(most * _SUBSET_BYTES):
        most //= 2
    for top in tops:
        found = yield from windows.between(_least_part(division, top), top, most)
        if found is None:
            continue
        if division.equal_sizes:
            size = len(division.values) // len(division.groups)
            sizes = np.bitwise_count(found.masks)
            found = found.where((sizes == size) | (sizes == size + 1))
        return found, top
    raise OutOfReach("there are too many subsets in the window of valid parts")
