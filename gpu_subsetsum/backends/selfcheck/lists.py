"""Hold every list operation against plain NumPy."""

import itertools
from collections.abc import Callable

import numpy as np

from gpu_subsetsum.backends.lists.arrays import ArrayLists
from gpu_subsetsum.backends.lists.jobs import Ends, Meeting, PairSums, Pass, Runs, Slice
from gpu_subsetsum.numbers.integers import Indices

Random = np.random.Generator


def check_pass(lists: ArrayLists, size: int, rng: Random) -> bool:
    """Against a row of cells, in which each interval also covers the spacing after it."""
    spacing = int(rng.integers(1, 4))
    widest = int(rng.choice([1, 3, 40]))
    widths = rng.integers(0, widest, size)
    lows = np.cumsum(np.append(0, widths + spacing + rng.integers(1, 30, size)))[:-1]
    highs = lows + widths
    least = int(rng.integers(1, lows[-1] + 2))
    most = least + int(rng.integers(widest))
    shifted = int(rng.integers(1, size + 1))
    ceiling = max(int(highs[-1]), int(lows[shifted - 1]) + least)
    starts = np.concatenate((lows, lows[:shifted] + least))
    stops = np.concatenate((highs, highs[:shifted] + most)) + spacing
    cells = int(stops.max()) + 1
    covered = np.cumsum(np.bincount(starts, minlength=cells) - np.bincount(stops)) > 0
    edges = np.flatnonzero(np.diff(covered, prepend=False))
    merged = lists.sweep_pass(Pass(lows, highs, shifted, least, most, spacing, ceiling))
    expected = edges[::2], np.minimum(edges[1::2] - spacing, ceiling)
    return all(map(_answers_as, merged or (lows, highs), expected))


def _answers_as(ends: Ends, expected: Indices) -> bool:
    """Ends that stay in a backend must answer questions as an array does."""
    if not np.array_equal(np.asarray(ends), expected):
        return False
    positions = np.linspace(-1, len(expected) - 1, 9).astype(int)
    points = expected[positions] + positions % 3 - 1
    return np.array_equal(ends[positions], expected[positions]) and all(
        np.array_equal(ends.searchsorted(points, side), expected.searchsorted(points, side))
        for side in ("left", "right")
    )


def check_join(lists: ArrayLists, size: int, rng: Random) -> bool:
    left, right = (
        Runs(*np.cumsum(rng.integers(1, [900, 9], (count, 2))).reshape(-1, 2).T.copy())
        for count in (size, 5)
    )
    lows, highs = (np.add.outer(*ends) for ends in zip(left, right, strict=True))
    for aim in (0, int(highs.max()) + 1, *rng.integers(highs.max(), size=6).tolist()):
        for upward in (False, True):
            valid = highs >= aim if upward else lows <= aim
            misses = np.where(valid, np.maximum(lows - aim if upward else aim - highs, 0), np.inf)
            found = lists.join_runs(left, right, aim, upward)
            if (np.inf if found is None else misses[found]) != misses.min():
                return False
    return True


def check_meeting(lists: ArrayLists, size: int, rng: Random) -> bool:
    scale = size * int(rng.choice([1, 300, 30_000]))
    four = [np.unique(rng.integers(-scale, scale, count)) for count in (7, size // 7 + 1) * 2]
    meeting = Meeting(PairSums(*four[:2]), PairSums(*four[2:]))
    xs, ys = (np.unique(np.add.outer(*side)) for side in (meeting.lefts, meeting.wanted))
    edges = [meeting.edge(int(value)) for value in np.linspace(xs[0], xs[-1] + 1, 5)]
    slices = [
        Slice(low, high, int((high.lefts - low.lefts).sum()), int((high.wanted - low.wanted).sum()))
        for low, high in itertools.pairwise(edges)
    ]
    slices = [part for part in slices if part.lefts]
    for gap in (0, 1 + scale // size // 100, 3 * scale // size):
        for limit in (1, 20):
            found = lists.closest_pairs(meeting, slices, gap, limit)
            if found != _closest_partners(xs, ys, gap, limit):
                return False
    return True


def _closest_partners(xs: Indices, ys: Indices, gap: int, limit: int) -> list[tuple[int, int]]:
    """List all partners: the first of each left sum, then the second, and so on."""
    starts = ys.searchsorted(xs)
    counts = ys.searchsorted(xs + gap, "right") - starts
    found = []
    for rank in range(int(counts.max()) + 1):
        has_more = counts > rank
        found.append((ys[starts[has_more] + rank] - xs[has_more], xs[has_more]))
    distances, lefts = map(np.concatenate, zip(*found, strict=True))
    best = np.lexsort((lefts, distances))[:limit]
    return list(zip(distances[best].tolist(), lefts[best].tolist(), strict=True))


def check_wagner_join(lists: ArrayLists, size: int, rng: Random) -> bool:
    """The pairs must be distinct, close and as many as asked for, and their differences right."""
    wide = [rng.integers(-200 * size, 200 * size, (3, size + extra)) for extra in range(4)]
    level = [np.stack((4 * words[0] + words[1], words[2])) for words in wide]
    placed = [lists.with_limb_moved_up(lists.put(words), 2) for words in wide]
    drop = 3
    keys = lists.sort_keys(placed, drop)
    reach = lists.reach_for(keys, size)
    for most in (size // 2 + 1, 50 * size):
        for at, joined in enumerate(lists.close_differences(placed, keys, reach, most)):
            left, right = level[2 * at], level[2 * at + 1]
            left_keys, right_keys = left[0] >> drop, right[0] >> drop
            ordered = np.sort(right_keys)
            starts = ordered.searchsorted(left_keys - reach)
            stops = ordered.searchsorted(left_keys + reach, "right")
            from_left, from_right = lists.get(joined.pairs)
            distinct = np.unique((from_left.astype(np.int64) << 32) | from_right)
            if len(distinct) != min(most, (stops - starts).sum()):
                return False
            if (np.abs(left_keys[from_left] - right_keys[from_right]) > reach).any():
                return False
            differences = left[:, from_left] - right[:, from_right]
            if not np.array_equal(lists.get(joined.words), differences):
                return False
    return True


LIST_OPERATIONS: dict[str, Callable[[ArrayLists, int, Random], bool]] = {
    "sweep pass": check_pass,
    "join of runs": check_join,
    "meeting": check_meeting,
    "k-tree join": check_wagner_join,
}
