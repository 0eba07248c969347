"""Hold every list operation against plain NumPy."""

import itertools
from collections.abc import Callable

import numpy as np

from gpu_subsetsum.backends.lists.arrays import ArrayLists
from gpu_subsetsum.backends.lists.jobs import Meeting, PairSums, Pass, Runs, Slice

Random = np.random.Generator


def check_pass(lists: ArrayLists, size: int, rng: Random) -> bool:
    """Against a row of cells, in which each interval also covers the spacing after it."""
    spacing, widest = int(rng.integers(1, 4)), int(rng.choice([1, 3, 40]))
    widths = rng.integers(0, widest, size)
    lows = np.cumsum(np.append(0, widths + spacing + rng.integers(1, 30, size)))[:-1]
    highs, least = lows + widths, int(rng.integers(1, lows[-1] + 2))
    most, shifted = least + int(rng.integers(widest)), int(rng.integers(1, size + 1))
    ceiling = max(int(highs[-1]), int(lows[shifted - 1]) + least)
    starts = np.concatenate((lows, lows[:shifted] + least))
    stops = np.concatenate((highs, highs[:shifted] + most)) + spacing
    cells = int(stops.max()) + 1
    covered = np.cumsum(np.bincount(starts, minlength=cells) - np.bincount(stops)) > 0
    edges = np.flatnonzero(np.diff(covered, prepend=False))
    merged = lists.sweep_pass(Pass(lows, highs, shifted, least, most, spacing, ceiling))
    expected = edges[::2], np.minimum(edges[1::2] - spacing, ceiling)
    return np.array_equal(list(map(np.asarray, merged or (lows, highs))), expected)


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
    for gap in (0, 1 + scale // size // 100, 3 * scale // size):
        starts, stops = ys.searchsorted(xs), ys.searchsorted(xs + gap, "right")
        found = [
            (ys[starts[has] + k] - xs[has], xs[has])
            for k in range(int((stops - starts).max()) + 1)
            for has in [stops - starts > k]
        ]
        distances, lefts = map(np.concatenate, zip(*found, strict=True))
        order = np.lexsort((lefts, distances))
        for limit in (1, 20):
            expected = list(
                zip(*(own[order[:limit]].tolist() for own in (distances, lefts)), strict=True)
            )
            if (
                lists.closest_pairs(meeting, [own for own in slices if own.lefts], gap, limit)
                != expected
            ):
                return False
    return True


def check_birthday(lists: ArrayLists, size: int, rng: Random) -> bool:
    level = [rng.integers(-1000 * size, 1000 * size, (2, size + own)) for own in range(4)]
    placed = [lists.put(words) for words in level]
    keys = lists.sort_keys(placed, 3)
    reach = lists.reach_for(keys, size)
    for most in (size // 2 + 1, 50 * size):
        for at, joined in enumerate(lists.close_differences(placed, keys, reach, most)):
            left, right, pairs = level[2 * at], level[2 * at + 1], lists.get(joined.pairs)
            own, others = left[0] >> 3, np.sort(right[0] >> 3)
            close = others.searchsorted(own + reach, "right") - others.searchsorted(own - reach)
            if not (
                len(np.unique(pairs[0].astype(np.int64) << 32 | pairs[1])) == min(most, close.sum())
                and (np.abs(own[pairs[0]] - (right[0, pairs[1]] >> 3)) <= reach).all()
                and np.array_equal(lists.get(joined.words), left[:, pairs[0]] - right[:, pairs[1]])
            ):
                return False
    return True


LIST_OPERATIONS: dict[str, Callable[[ArrayLists, int, Random], bool]] = {
    "sweep pass": check_pass,
    "join of runs": check_join,
    "meeting": check_meeting,
    "birthday join": check_birthday,
}
