"""What `info --check` runs: every backend operation, and a few solves against the CPU."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from gpu_subsetsum.backends import choice
from gpu_subsetsum.backends.lists import placement
from gpu_subsetsum.backends.lists.arrays import ArrayLists
from gpu_subsetsum.backends.lists.selfcheck import LIST_OPERATIONS
from gpu_subsetsum.backends.selfcheck import OPERATIONS, Bench
from gpu_subsetsum.batch.generators import generate
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.model.options import Options
from gpu_subsetsum.questions.best_total import solve


def check_solve(family: str, backend: str, eps: float) -> bool:
    """Each answer must be as good as the contract says, by the other's bound."""
    case = generate(family, 24, eps=eps, picks=4)
    own, reference = (
        solve(case.problem, case.items, case.target, None, options)
        for options in (
            Options(eps, method="smooth", backend=backend),
            Options(eps, method="sweep"),
        )
    )
    consistent = own.total <= reference.bound and reference.total <= own.bound
    return consistent and own.backend == backend


def checks(name: str, size: int = 200_000, eps: float = 1e-4) -> Iterator[tuple[str, str | None]]:
    """Each check's name, and its fault if it has one."""
    backend = (choice.cuda_backend if name == "cuda" else choice.cpu_backend)(SolveContext())

    def operation(check: Callable[[Bench], bool]) -> bool:
        return all(check(Bench(backend, n, np.random.default_rng(n))) for n in (130, size))

    trials = {label: partial(operation, check) for label, check in OPERATIONS.items()}
    lists = placement.lists_named(name, SolveContext())

    def list_operation(check: Callable[[ArrayLists, int, np.random.Generator], bool]) -> bool:
        return all(check(lists, n, np.random.default_rng(n)) for n in (130, size))

    trials |= {label: partial(list_operation, check) for label, check in LIST_OPERATIONS.items()}
    for family in ("split", "lattice", "unbounded-lattice"):
        trials[family] = partial(check_solve, family, name, eps)
    for label, trial in trials.items():
        try:
            yield label, None if trial() else "the result is wrong"
        except Exception as error:  # A device fails in many ways, and each is a finding.
            yield label, f"{type(error).__name__}: {error}"
