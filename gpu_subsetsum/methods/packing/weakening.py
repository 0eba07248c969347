"""Close the gap of a division by iterative weakening (Schreiber, Korf and Moffitt, 2018).

If no part is over a limit, none is under the total less the other parts' limits. That window holds
few subsets while the limit is near the mean. So the limit rises until the subsets cover the items.
"""

import numpy as np

from gpu_subsetsum.methods.packing.covers import Cover
from gpu_subsetsum.methods.packing.division import Division
from gpu_subsetsum.methods.packing.windows import Subsets, Windows
from gpu_subsetsum.model.context import OutOfReach, SolveContext
from gpu_subsetsum.numbers.integers import bits_of

_FIRST_SUBSETS = 24
_LISTED_AHEAD = 4  # A window is listed this many times as wide as is needed, to serve again.
_MOST_SUBSETS = 1 << 21
_SUBSET_BYTES = 96


def close_gap(division: Division, context: SolveContext) -> None:
    """Every step leaves the division valid, so a limit may end this at any point."""
    order = np.argsort(-division.values, kind="stable")
    values, parts, base = division.values[order], len(division.groups), division.bound
    windows = Windows(values, division.largest - 1, context)
    most = _MOST_SUBSETS
    while most > 1024 and not context.fits(most * _SUBSET_BYTES):
        most //= 2

    def low_for(limit: int) -> int:
        return max(0, division.total - (parts - 1) * limit)

    def listed_up_to(limit: int) -> tuple[Subsets, int]:
        for top in (min(division.largest - 1, base + _LISTED_AHEAD * (limit - base)), limit):
            if (found := windows.between(low_for(top), top, most)) is not None:
                over = np.bitwise_count(found.masks).astype(np.int64) - len(values) // parts
                return found.where(
                    (over == 0) | (over == 1)
                ) if division.equal_sizes else found, top
        raise OutOfReach("there are too many subsets in the window of valid parts")

    crowd = windows.count(low_for(division.largest - 1), division.largest - 1)
    rise = (division.largest - base) * _FIRST_SUBSETS // max(crowd, 2 * _FIRST_SUBSETS)
    listed, top, to_confirm = None, -1, False
    while not division.settled:
        highest = division.largest - 1 - division.slack
        limit = highest if to_confirm else (division.bound + highest + 1) // 2
        limit = max(division.bound, min(limit, base + rise))
        if listed is None or limit > top:
            listed, top = listed_up_to(limit)
        masks = Cover(values, parts, division.equal_sizes, limit, context).find(listed)
        if masks is None:  # The largest part is the sum of a subset.
            above = listed.sums[listed.sums.searchsorted(limit, "right") :]
            division.tighten(int(above[0]) if len(above) else top + 1)
            division.method, rise = "cover", max(2 * rise + 1, division.bound - base)
        else:
            division.offer_whole([order[bits_of(mask)] for mask in masks], "cover")
        to_confirm = masks is not None and not to_confirm
