"""The instances, and the check that every timed answer passes."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

import gpu_subsetsum
from benchmarks.model import Scale
from gpu_subsetsum import Solution
from gpu_subsetsum.batch.generators import generate
from gpu_subsetsum.numbers.integers import Integers, exact_dot, integer_array

# name: family, n, eps, bits, picks
STANDARD: dict[str, tuple[str, int, float, int, int | None]] = {
    "uniform-1m": ("uniform", 10**6, 1e-9, 40, 10**5),
    "uniform-few-picks": ("uniform", 10**4, 1e-9, 50, 4),
    "split-1m": ("split", 10**6, 1e-9, 40, None),
    "split-60": ("split", 60, 1e-9, 56, None),
    "odd-band": ("odd-band", 10_001, 1e-6, 40, None),
    "lattice-4": ("lattice", 10**4, 1e-4, 40, 30),
    "lattice-5": ("lattice", 10**5, 1e-5, 40, 100),
    "lattice-6": ("lattice", 10**5, 1e-6, 40, 300),
    "needle": ("needle", 10**4, 1e-6, 40, 6),
    "unbounded-band": ("unbounded-band", 10**5, 1e-6, 40, 1000),
    "unbounded-lattice": ("unbounded-lattice", 10**5, 1e-6, 40, 30),
    "exact-p6": ("uniform", 10**5, 0, 20, None),
    "exact-even-odd": ("even-odd", 10**4, 0, 40, None),
    "exact-avis": ("avis", 200, 0, 40, None),
    "exact-invoices": ("uniform", 500, 0, 24, 12),
    "exact-44-big": ("uniform", 44, 0, 50, None),
}
# Easy ones, where the fixed cost of a call decides.
EASY: dict[str, tuple[str, int, float, int, int | None]] = {
    "tiny": ("uniform", 12, 0, 10, None),
    "small-split": ("split", 100, 0, 12, None),
    "loose-split": ("split", 1000, 1e-3, 30, None),
}
# Each is built to defeat a shortcut.
AWKWARD: dict[str, tuple[str, int, float, int, int | None]] = {
    "duplicates": ("duplicates", 10**5, 1e-7, 40, 40),
    "two-scales": ("scales", 10**4, 1e-9, 50, None),
    "lattice-outliers": ("lattice-outliers", 10**5, 1e-6, 40, 100),
    "two-lattices": ("two-lattices", 10**5, 1e-6, 40, 30),
    "lattice-split": ("lattice-split", 1000, 1e-6, 40, None),
    "many-needles": ("needle", 10**4, 1e-7, 40, 20),
    "wide-uniform": ("uniform", 10**5, 1e-9, 200, None),
    "wide-band": ("odd-band", 1001, 1e-6, 100, None),
    "exact-duplicates": ("duplicates", 10**4, 0, 16, 60),
}


@dataclass(frozen=True)
class Case:
    problem: str
    items: Integers
    target: int
    eps: float
    optimum: int | None

    @classmethod
    def of(cls, family: str, n: int, **recipe: Any) -> "Case":
        made = generate(family, n, **recipe)
        return cls(made.problem, integer_array(made.items), made.target, made.eps, made.optimum)

    @classmethod
    def named(cls, name: str, scale: Scale, seed: int = 0) -> "Case":
        family, n, eps, bits, picks = (STANDARD | EASY | AWKWARD)[name]
        if n > (most := scale.pick(1000, 10**6, 10**6)):
            n, picks, eps = most, picks and min(picks, 30), eps and 1e-4
        return cls.of(family, n, seed=seed, eps=eps, bits=bits, picks=picks)

    @property
    def call(self) -> tuple[Any, ...]:
        """The entry point's name, and its arguments."""
        if self.problem == "partition":
            return "partition", self.items
        name = "unbounded_subset_sum" if self.problem == "unbounded" else "subset_sum"
        return name, self.items, self.target

    def solve(self, overshoot: bool = False, **options: Any) -> Solution:
        name, *arguments = self.call
        options |= {"overshoot": overshoot} if name != "partition" else {}
        solution: Solution = getattr(gpu_subsetsum, name)(*arguments, eps=self.eps, **options)
        return solution

    def within_eps(self, total: int, bound: int) -> bool:
        return total >= (1 - Fraction(str(self.eps))) * bound

    def verified(self, solution: Solution) -> Solution:
        indices, counts = solution.indices, solution.counts
        total, bound = exact_dot(self.items[indices], counts), int(solution.bound)
        ceiling = self.target * (1 + Fraction(str(self.eps)) * solution.overshoot)
        holds = (
            (np.diff(indices) > 0).all()
            and (self.problem == "unbounded" or (counts == 1).all())
            and total == solution.total <= ceiling
            and bound >= (self.optimum or 0)
            and (solution.status == "limit" or self.within_eps(total, bound))
        )
        if not holds:
            raise AssertionError(f"a timed answer is wrong: {solution}")
        return solution
