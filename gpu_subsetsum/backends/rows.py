"""Bitsets in host memory, called rows: cell c is bit c % 64 of word c // 64."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from gpu_subsetsum.backends.protocol import Words
from gpu_subsetsum.errors import ContractError
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.numbers.integers import Indices


class Tuning:
    """Values that cut the work into calls. None affects a result."""

    # A kernel call cannot be interrupted, so each is kept to some hundredths of a second.
    words_per_call = 1 << 26


def row_of(cells: Indices, size: int) -> Words:
    row = np.zeros((size + 63) // 64, np.uint64)
    _mark(row, cells)
    return row


def _mark(row: Words, cells: Indices) -> None:
    np.bitwise_or.at(row, cells >> 6, np.uint64(1) << (cells & 63).astype(np.uint64))


def members(row: Words) -> Indices:
    occupied = np.flatnonzero(row)
    words = row[occupied]
    bits = np.flatnonzero(np.unpackbits(words.view(np.uint8), bitorder="little"))
    found: Indices = occupied[bits >> 6] * 64 + (bits & 63)
    return found


def holds(row: Words, cells: Indices) -> NDArray[np.bool_]:
    inside = (cells >= 0) & (cells < 64 * len(row))
    safe = np.where(inside, cells, 0)
    bits = (row[safe >> 6] >> (safe & 63).astype(np.uint64)) & np.uint64(1)
    found: NDArray[np.bool_] = inside & (bits != 0)
    return found


def fill_range(row: Words, start: int, stop: int) -> None:
    """Add the cells from `start` up to `stop`: whole words at once, and the two ends by cell."""
    row[(start + 63) >> 6 : stop >> 6] = ~np.uint64(0)
    edges = np.r_[start : min(stop, start + 64), max(start, stop - 64) : stop]
    _mark(row, edges)


def calls_for(shifts: Indices, words: int) -> Iterator[Indices]:
    """Cut a list of shifts into pieces that are each one short kernel call."""
    size = max(1, Tuning.words_per_call // words)
    return (shifts[start : start + size] for start in range(0, len(shifts), size))


def add_items(row: Words, items: Indices, top: int) -> None:
    """Extend in place a row whose members are at most `top`, by the subset sums of `items`."""
    from subsetsum_kernels.cpu import shift_or

    shift_or.add_items(row, items, top)


def item_sums(items: Indices, cells: int, context: SolveContext) -> Words:
    """The subset sums below `cells`, as a row."""
    cells = min(cells, sum(items.tolist()) + 1)
    row = row_of(np.zeros(1, np.int64), cells)
    top = 0
    for piece in calls_for(items, len(row)):
        context.check()
        add_items(row, piece, top)
        top = min(cells, top + sum(piece.tolist()))
    row[-1] &= ~np.uint64(0) >> np.uint64(-cells % 64)
    return row


def first_member(row: Words, start: int) -> int:
    """The least member from cell `start` on, or -1."""
    from subsetsum_kernels.cpu import extrema

    return extrema.least(row, start, 64 * len(row))


def find_split(left: Words, right: Words, total: int) -> int:
    """The least member of `left` that a member of `right` completes to `total`."""
    from subsetsum_kernels.cpu import split

    return require_member(split.find_split(left, right, total), total)


def require_member(found: int, cell: int) -> int:
    """Backtracking from a cell that is set must always find the cells that made it."""
    if found < 0:
        raise ContractError(f"cell {cell} of a sumset is not a sum of its parts")
    return found


def row_of_runs(firsts: Indices, lasts: Indices, size: int) -> Words:
    """For runs that share no cell. Each edge flips every bit from it on."""
    flips = np.zeros(size // 64 + 1, np.uint64)
    for edges in (firsts, lasts + 1):
        np.bitwise_xor.at(flips, edges >> 6, ~np.uint64(0) << (edges & 63).astype(np.uint64))
    # A word's top bit is the parity of its edges. An odd number so far flips the next word whole.
    flips[1:] ^= -np.bitwise_xor.accumulate(flips[:-1] >> np.uint64(63))
    return flips[: (size + 63) // 64]


def runs_of(row: Words) -> tuple[Indices, Indices]:
    """The first and the last cell of each run of members."""
    padded = np.append(row, np.uint64(0))
    before = padded << np.uint64(1)
    before[1:] |= row >> np.uint64(63)
    edges = members(padded ^ before)
    return edges[::2].copy(), edges[1::2] - 1
