"""Inputs on which a tree has work to do: many useful items, and sums that never get solid."""

import math

import numpy as np

from benchmarks.cases import Case
from gpu_subsetsum.numbers.integers import Indices

_PICKS = 4


def octave(eps: float, count: int, picks: int = _PICKS, problem: str = "subset_sum") -> Case:
    """Random items of one octave, of which so many make the target."""
    items = np.random.default_rng(count).integers(2**40, 2**41, count)
    return Case(problem, items, picks * 3 * 2**39, eps, None)


def split_progression(eps: float) -> Case:
    """Items near multiples of a step, which lies several slacks wide. The steps add up to an odd
    number, and the noise to under half a step, so no split is even."""
    count, step = max(8, round(0.5 / math.sqrt(eps))), 1_500_000_001
    rng, mean = np.random.default_rng(count), max(3, round(1 / (3 * eps * count)))
    multiples = rng.integers(2 * mean // 3, 4 * mean // 3 + 1, count)
    multiples[-1] += multiples.sum() % 2 == 0
    items = multiples * step + rng.integers(-step // (2 * count), step // (2 * count), count)
    return Case("partition", items, int(items.sum()) // 2, eps, None)


def plane(eps: float, problem: str) -> Case:
    """Items a * p + b * q for a square of (a, b), with p / q near the golden ratio.

    Their sums lie about five slacks apart, and the target is in the middle of a wide gap.
    """
    q = 1_300_000_000_039
    p = round(q * (1 + math.sqrt(5)) / 2)
    side = max(2, round(1 / (19 * math.sqrt(eps))))
    square = np.arange(side, 2 * side)
    items = np.random.default_rng(side).permutation(np.add.outer(square * p, square * q).ravel())
    middle, reach = _PICKS * 3 * side * (p + q) // 2, np.arange(4 * _PICKS * side)
    points = np.add.outer(reach * p, reach * q)[np.less.outer(reach, 2 * reach)]
    near = np.sort(points[np.abs(points - middle) < 200 * eps * middle + q])
    widest = int(np.diff(near).argmax())
    return Case(problem, items, int(near[widest] + near[widest + 1]) // 2, eps, None)


def comb(eps: float) -> Case:
    """Every multiple in one octave of a step of four slacks, each with a little noise."""
    least, step = round(1 / (6 * _PICKS * eps)), 17_000_000_000
    noise = np.random.default_rng(least).integers(0, step // 2000, least)
    items = np.arange(least, 2 * least) * step + noise
    return Case("sums", items, 3 * _PICKS * least // 2 * step, eps, None)


def two_residues(count: int) -> Case:
    """Exact sums of very many multiples of five, and of one item that is not."""
    top = 6 * count
    pool: Indices = np.arange(top // 40 + 1, top // 5 + 1)
    items = 5 * np.random.default_rng(count).choice(pool, count, replace=False)
    items[count // 2] += 1
    return Case("sums", items, 2 * top, 0, None)
