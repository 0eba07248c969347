"""Seeded instances, easy and hard, with the optimum where the construction gives it away."""

import math
import random
from collections.abc import Callable
from dataclasses import dataclass, replace

from gpu_subsetsum.errors import InputError, LimitError
from gpu_subsetsum.model.machine import default_memory_limit, format_size

MAX_ITEMS = 10**8
_SURELY_FREE = 1 << 26


@dataclass(frozen=True)
class Generated:
    problem: str
    items: list[int]
    target: int
    eps: float
    optimum: int | None


@dataclass(frozen=True)
class Recipe:
    """`picks` is the size of the hidden solution. Hard families are built to be hard at `eps`."""

    n: int
    eps: float
    bits: int
    picks: int
    rng: random.Random

    def draws(self, low: int, high: int, count: int | None = None) -> list[int]:
        return [self.rng.randint(low, high) for _ in range(self.n if count is None else count)]

    def planted(self, items: list[int]) -> Generated:
        total = sum(self.rng.sample(items, self.picks))
        return self.shuffled("subset_sum", items, total, total)

    def shuffled(self, problem: str, items: list[int], target: int, best: int | None) -> Generated:
        self.rng.shuffle(items)
        return Generated(problem, items, target, self.eps, best)

    @property
    def resolution(self) -> float:
        """How many gaps, each about four times eps wide, fit below a target."""
        return 1 / (8 * (self.eps or 1e-6))


def _uniform(recipe: Recipe) -> Generated:
    """Uniform items; the target is the sum of some."""
    return recipe.planted(recipe.draws(1, 2**recipe.bits - 1))


def _duplicates(recipe: Recipe) -> Generated:
    """Twelve values, each many times."""
    return recipe.planted(recipe.rng.choices(recipe.draws(1, 2**recipe.bits - 1, 12), k=recipe.n))


def _scales(recipe: Recipe) -> Generated:
    """A few giants among items a million times smaller."""
    giants = min(24, recipe.n // 2)
    items = recipe.draws(1, 2**recipe.bits, giants)
    return recipe.planted(items + recipe.draws(1, 1 + 2**recipe.bits // 10**6, recipe.n - giants))


def _split(recipe: Recipe) -> Generated:
    """Uniform items that can be split evenly."""
    items, sides = recipe.draws(1, 2**recipe.bits - 1, recipe.n - 1), [0, 0]
    for item in items:
        sides[sides[1] < sides[0]] += item
    items.append(abs(sides[0] - sides[1]) or 1)
    return recipe.shuffled("partition", items, max(sides), max(sides))


def _even_odd(recipe: Recipe) -> Generated:
    """Even items and an odd target."""
    case = recipe.planted([2 * half for half in recipe.draws(1, 500)])
    return replace(case, target=case.target + 1)


def _avis(recipe: Recipe) -> Generated:
    """Avis's instances, on which branch and bound takes exponential time."""
    n, fitting = recipe.n, (recipe.n - 1) // 2
    items = list(range(n * (n + 1) + 1, n * (n + 2) + 1))
    target = fitting * n * (n + 1) + math.comb(n, 2)
    return recipe.shuffled("subset_sum", items, target, sum(items[n - fitting :]))


def _odd_band(recipe: Recipe) -> Generated:
    """An odd number of nearly equal items, which no split balances."""
    n = recipe.n | 1
    items = sorted(recipe.draws(2**recipe.bits, 2**recipe.bits + 2**recipe.bits // (2 * n), n))
    return recipe.shuffled("partition", items, sum(items) // 2, sum(items[n // 2 + 1 :]))


def _near_multiples(recipe: Recipe, picks: int) -> tuple[list[int], int, int, int]:
    """Items of a * step plus at most a * drift; the first `picks` have all of it.

    Returns them, the step, and those items' count of steps and sum. No other subset of as many
    steps has a greater sum, and the drift of one stays below half a step.
    """
    mean = max(2, round(recipe.resolution / picks))
    multiples = recipe.draws(mean // 2, mean + mean // 2)
    steps, step = sum(multiples[:picks]), recipe.rng.randint(10**9, 2 * 10**9)
    drift = step // (2 * steps)
    items = [
        a * step + (a * drift if position < picks else recipe.rng.randint(0, a * drift))
        for position, a in enumerate(multiples)
    ]
    return items, step, steps, sum(items[:picks])


def _lattice(recipe: Recipe) -> Generated:
    """Items near multiples of a step; the target lies in a gap."""
    items, step, steps, best = _near_multiples(recipe, recipe.picks)
    return recipe.shuffled("subset_sum", items, (steps + 1) * step - 1, best)


def _lattice_split(recipe: Recipe) -> Generated:
    """Items near multiples of a step, an odd count of steps in all."""
    items, step, steps, _ = _near_multiples(recipe, recipe.n)
    items = [item - recipe.rng.randint(0, item % step) for item in items]
    items[0] += step * (1 - steps % 2)
    return recipe.shuffled("partition", items, sum(items) // 2, None)


def _lattice_outliers(recipe: Recipe) -> Generated:
    """A lattice with a few items a little off it, which spoil the bounds."""
    items, step, steps, _ = _near_multiples(recipe, recipe.picks)
    for position in range(-min(3, recipe.n), 0):
        items[position] += step // 20 * (1 if position % 2 else -1)
    return recipe.shuffled("subset_sum", items, steps * step + step * 9 // 10, None)


def _two_lattices(recipe: Recipe) -> Generated:
    """Multiples of one step, half of them plus a small second step."""
    mean = max(2, round(recipe.resolution / recipe.picks / 8))
    step = recipe.rng.randint(10**9, 2 * 10**9)
    items = [a * step + a % 2 * (step // (4 * recipe.picks)) for a in recipe.draws(mean, 2 * mean)]
    target = sum(items[: recipe.picks]) // step * step + step * 3 // 4
    return recipe.shuffled("subset_sum", items, target, None)


def _needle(recipe: Recipe) -> Generated:
    """Multiples of a step, and a few odd items that are all needed."""
    odd = max(1, min(recipe.picks, recipe.n // 4))
    mean, step = (
        max(4, round(recipe.resolution / (16 * odd**2))),
        recipe.rng.randint(10**10, 10**11),
    )
    items = [a * step for a in recipe.draws(mean // 2, 2 * mean)]
    items[:odd] = [item + step // (odd + 1) for item in items[:odd]]
    total = sum(items[: 4 * odd])
    return recipe.shuffled("subset_sum", items, total, total)


def _unbounded_band(recipe: Recipe) -> Generated:
    """Reusable, nearly equal items, of which only so many fit."""
    base, picks = 2**recipe.bits, recipe.picks
    items = recipe.draws(base, base + base // (2 * picks))
    return recipe.shuffled("unbounded", items, (picks + 1) * base - 1, picks * max(items))


def _unbounded_lattice(recipe: Recipe) -> Generated:
    """The lattice family with reusable items."""
    return replace(_lattice(recipe), problem="unbounded")


FAMILIES: dict[str, Callable[[Recipe], Generated]] = {
    build.__name__.strip("_").replace("_", "-"): build
    for build in (
        _uniform,
        _duplicates,
        _scales,
        _split,
        _even_odd,
        _avis,
        _odd_band,
        _lattice,
        _lattice_split,
        _lattice_outliers,
        _two_lattices,
        _needle,
        _unbounded_band,
        _unbounded_lattice,
    )
}
_PICKS = {"needle": 6, "uniform": None, "duplicates": None, "scales": None, "even-odd": None}


def generate(
    family: str, n: int, seed: int = 0, eps: float = 1e-6, bits: int = 40, picks: int | None = None
) -> Generated:
    if n < 2 or not 0 <= eps < 1 or (picks is not None and not 1 <= picks <= n):
        raise InputError("a generator needs n >= 2, 0 <= eps < 1 and 1 <= picks <= n")
    if n > MAX_ITEMS or n * bits > MAX_ITEMS * 64:
        raise InputError(
            f"n is past a generator's limit of {MAX_ITEMS:,} items of 64 bits, or fewer wider ones"
        )
    # Each item is a Python integer in a few lists, and then text.
    if (needed := n * (96 + bits)) > _SURELY_FREE and needed > default_memory_limit():
        raise LimitError(f"{n:,} items need about {format_size(needed)}, more than is free")
    picks = picks or min(_PICKS.get(family, 30) or n, n // 2)
    return FAMILIES[family](Recipe(n, eps, bits, picks, random.Random(f"{family} {seed}")))
