"""Packed rows in host memory: what the oracles and the CPU backend share."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from gpu_subsetsum.backends.protocol import Words
from gpu_subsetsum.integers import Indices
from gpu_subsetsum.limits import Run

# A kernel call cannot be interrupted, so each is kept to some hundredths of a second.
WORDS_PER_CALL = 1 << 26


def pack(present: NDArray[np.bool_]) -> Words:
    packed = np.packbits(present, bitorder="little")
    return np.concatenate((packed, np.zeros(-len(packed) % 8, np.uint8))).view(np.uint64)


def row_of(cells: Indices, size: int) -> Words:
    row = np.zeros((size + 63) // 64, np.uint64)
    np.bitwise_or.at(row, cells >> 6, np.uint64(1) << (cells & 63).astype(np.uint64))
    return row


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


def trim(row: Words, cells: int) -> None:
    """Clear the bits past the last cell."""
    if cells % 64:
        row[-1] &= np.uint64((1 << cells % 64) - 1)


def calls_for(shifts: Indices, words: int) -> Iterator[Indices]:
    """Cut a list of shifts into pieces that are each one short kernel call."""
    size = max(1, WORDS_PER_CALL // words)
    return (shifts[start : start + size] for start in range(0, len(shifts), size))


def add_items(row: Words, items: Indices, top: int) -> None:
    from subsetsum_kernels.cpu import shift_or

    shift_or.add_items(row, items, top)


def item_sums(items: Indices, cells: int, run: Run) -> Words:
    """The subset sums below `cells`, as a row."""
    cells = min(cells, sum(items.tolist()) + 1)
    row, top = row_of(np.zeros(1, np.int64), cells), 0
    for piece in calls_for(items, len(row)):
        run.check()
        add_items(row, piece, top)
        top = min(cells, top + sum(piece.tolist()))
    trim(row, cells)
    return row


def find_split(left: Words, right: Words, total: int) -> int | None:
    """A member of `left` that a member of `right` completes to `total`."""
    from subsetsum_kernels.cpu import split

    found = int(split.find_split(left, right, total))
    return None if found < 0 else found
