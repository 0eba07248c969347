"""One join of Wagner's k-tree: the small differences of two sorted lists.

One pass finds each left entry's range of partners. After a scan of their sizes, another gives a
thread to each pair, so that writes coalesce however unevenly the partners are spread.

Source: Wagner, "A Generalized Birthday Problem", CRYPTO 2002.
Problem: List the pairs from two lists whose keys differ by at most a given reach, and subtract.
Cost: O((n + p) log n) time for n entries and p pairs. Neighbours search along the same path.
Limits: A key with its position and the reach fits 63 bits, and a position fits 31.
"""

from subsetsum_kernels.arrays import Integers, Positions
from subsetsum_kernels.cuda.common import cuda, kernel
from subsetsum_kernels.cuda.searching import count_below


@kernel
def move_limb_up(words: Integers, limb_bits: int) -> None:
    """Make the second row the leading one, by taking in the first."""
    for at in range(cuda.grid(1), words.shape[1], cuda.gridsize(1)):
        words[1, at] += words[0, at] << limb_bits


@kernel
def pack_keys(leading: Integers, drop: int, position_bits: int, keys: Integers) -> None:
    """An entry is key << position_bits | position, so that one sort orders both."""
    for at in range(cuda.grid(1), len(keys), cuda.gridsize(1)):
        keys[at] = (leading[at] >> drop) << position_bits | at


@kernel
def sample_distances(
    lefts: Integers, rights: Integers, step: int, radius: int, distances: Integers
) -> None:
    """From every `step`-th left entry to `radius` right ones on each side, or -1 past an end."""
    for at in range(cuda.grid(1), len(distances), cuda.gridsize(1)):
        left = lefts[at // (2 * radius) * step]
        place = count_below(rights, left) + at % (2 * radius) - radius
        distances[at] = abs(rights[place] - left) if 0 <= place < len(rights) else -1


@kernel
def find_partners(
    lefts: Integers,
    rights: Integers,
    reach: int,
    position_bits: int,
    starts: Positions,
    sizes: Integers,
) -> None:
    """For each left entry, the range of right entries whose keys are within `reach` of its own."""
    for at in range(cuda.grid(1), len(lefts), cuda.gridsize(1)):
        key = lefts[at] >> position_bits
        start = count_below(rights, (key - reach) << position_bits)
        beyond = (key + reach + 1) << position_bits
        # Most entries have a partner or two, so doubling bounds the range sooner than a search.
        bound = 1
        while start + bound <= len(rights) and rights[start + bound - 1] < beyond:
            bound *= 2
        starts[at] = start
        sizes[at] = count_below(rights[start : start + bound - 1], beyond)


@kernel
def subtract_partners(
    left_words: Integers,
    right_words: Integers,
    lefts: Integers,
    rights: Integers,
    position_bits: int,
    starts: Positions,
    ends: Integers,
    words: Integers,
    pairs: Positions,
    count: Integers,
) -> None:
    """Write the first pairs that there is room for, their differences, and their `count`.

    `ends` are the running totals of the sizes. `words` and `pairs` are flat, and are filled with
    rows of `count` entries, so the host need not know that number before the launch.
    """
    total = min(ends[len(ends) - 1], len(pairs) // 2)
    position_mask = (1 << position_bits) - 1
    if cuda.grid(1) == 0:
        count[0] = total
    for at in range(cuda.grid(1), total, cuda.gridsize(1)):
        owner = count_below(ends, at + 1)
        rank = at - ends[owner - 1] if owner else at
        left = lefts[owner] & position_mask
        right = rights[starts[owner] + rank] & position_mask
        pairs[at] = left
        pairs[total + at] = right
        for row in range(len(left_words)):
            words[row * total + at] = left_words[row, left] - right_words[row, right]
