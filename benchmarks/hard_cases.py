"""Inputs that keep an engine busy. Each is built so that a total is known to be reachable."""

import math
import random
from collections.abc import Callable
from dataclasses import replace

from benchmarks.cases import Case
from gpu_subsetsum.numbers.integers import integer_array

Maker = Callable[[int], Case]  # From a seed.


def _case(items: list[int], target: int, reachable: int, eps: float = 0) -> Case:
    return Case("subset_sum", integer_array(items), target, eps, reachable)


def planted(n: int, bits: int, picks: int | None = None, family: str = "uniform") -> Maker:
    return lambda seed: Case.of(family, n, seed=seed, eps=0, bits=bits, picks=picks)


def missed(n: int, bits: int) -> Maker:
    """One above a planted sum, among sums so sparse that only a full search proves the miss."""

    def make(seed: int) -> Case:
        case = planted(n, bits)(seed)
        return replace(case, target=case.target + 1)

    return make


def few_fit(n: int, picks: int) -> Maker:
    """The same, where the items are the top eighth of 58 bits, so that only `picks` fit."""

    def make(seed: int) -> Case:
        rng = random.Random(seed)
        items = [2**58 - 1 - rng.getrandbits(55) for _ in range(n)]
        total = sum(rng.sample(items, picks))
        return _case(items, total + 1, total)

    return make


def market_split(rows: int) -> Maker:
    """Cornuejols and Dawande's equations, with a planted solution, as the digits of one."""

    def make(seed: int) -> Case:
        rng, n = random.Random(seed), 10 * (rows - 1)
        items = [int("".join(f"{rng.randrange(100):04}" for _ in range(rows))) for _ in range(n)]
        total = sum(rng.sample(items, n // 2))
        return _case(items, total, total)

    return make


def todd(n: int) -> Maker:
    """Todd's items, on which branch and bound takes exponential time. `n` is even."""
    unit = 1 << int(math.log2(n))
    items = [(unit << n + 1) + (unit << j + 1) + 1 for j in range(n)]
    return lambda _: _case(items, sum(items) // 2, sum(items[-n // 2 - 1 : -1]))


def two_multiples(n: int) -> Maker:
    """Multiples of two coprime steps, and their Frobenius number (Pisinger's somatoth)."""

    def make(seed: int) -> Case:
        rng = random.Random(seed)
        a = rng.randrange(n // 4, n // 2)
        b = rng.choice([b for b in range(n // 4, n // 2) if math.gcd(a, b) == 1])
        items = [*range(a, a * (n // 2 + 1), a), *range(b, b * (n // 2 + 1), b)]
        last_gap = (a - 1) * (b - 1) - 1
        return _case(items, last_gap, last_gap - 1)

    return make


def two_steps(n: int, reach: int, picks: int, eps: float) -> Maker:
    """Items near i a + j b, and a target just under the next such number after a planted sum."""

    def make(seed: int) -> Case:
        rng = random.Random(seed)
        a, b = rng.sample(range(10**8, 2 * 10**8), 2)
        points = [rng.randint(1, reach) * a + rng.randint(0, reach) * b for _ in range(n)]

        def gap_after(start: int) -> int:
            total = sum(points[start : start + picks])
            return min(a - total % a, *(b - rest % b for rest in range(total, -1, -a)))

        start = max(range(0, min(8 * picks, n - picks), picks), key=gap_after)
        total, gap = sum(points[start : start + picks]), gap_after(start)
        if not eps:
            return _case(points, total + gap - 1, total)
        # The planted items drift the most, and their drift spans half the gap.
        scale = 2 * total // gap
        items = [point * scale + rng.randrange(point) for point in points]
        items[start : start + picks] = [p * (scale + 1) for p in points[start : start + picks]]
        rng.shuffle(items)
        return _case(items, (total + gap) * scale - 1, total * (scale + 1), eps)

    return make
