"""Every backend operation against plain NumPy, on random inputs.

`trees` and `lists` hold a check for each operation of their family. The tests run them, and so
does `info --check`, on the user's hardware, where `timing` also measures them. Imports `placement`,
`cuda.devices` and the shared modules of `backends`, and `model` and below.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import cast

import numpy as np

from gpu_subsetsum.backends import placement
from gpu_subsetsum.backends.cuda import devices
from gpu_subsetsum.backends.lists.arrays import ArrayLists
from gpu_subsetsum.backends.protocol import Backend
from gpu_subsetsum.backends.selfcheck.lists import LIST_OPERATIONS
from gpu_subsetsum.backends.selfcheck.timing import Stopwatch
from gpu_subsetsum.backends.selfcheck.trees import OPERATIONS, Bench
from gpu_subsetsum.model.context import SolveContext


def operation_checks(name: str, sizes: Sequence[int]) -> dict[str, Callable[[], bool]]:
    """By label, a call that tells whether the named backend gets an operation right."""
    return _checks_of(*_backends(name), sizes)


def operation_seconds(name: str, size: int) -> dict[str, float]:
    """By label, the time that the named backend spends in a check, with its transfers.

    It is the lesser of two runs, as the first may have to compile a kernel or plan a transform.
    """
    wait = devices.wait if name == "cuda" else lambda: None
    trees, lists = (Stopwatch(backend, wait) for backend in _backends(name))

    def seconds(check: Callable[[], bool]) -> float:
        trees.seconds = lists.seconds = 0.0
        check()
        return trees.seconds + lists.seconds

    checks = _checks_of(cast(Backend, trees), cast(ArrayLists, lists), [size])
    return {label: min(seconds(check), seconds(check)) for label, check in checks.items()}


def _backends(name: str) -> tuple[Backend, ArrayLists]:
    make_backend = placement.cuda_backend if name == "cuda" else placement.cpu_backend
    return make_backend(SolveContext()), placement.lists_named(name, SolveContext())


def _checks_of(
    backend: Backend, lists: ArrayLists, sizes: Sequence[int]
) -> dict[str, Callable[[], bool]]:
    def on_trees(label: str) -> bool:
        check = OPERATIONS[label]
        return all(check(Bench(backend, size, np.random.default_rng(size))) for size in sizes)

    def on_lists(label: str) -> bool:
        check = LIST_OPERATIONS[label]
        return all(check(lists, size, np.random.default_rng(size)) for size in sizes)

    checks: dict[str, Callable[[], bool]] = {}
    checks.update((label, partial(on_trees, label)) for label in OPERATIONS)
    checks.update((label, partial(on_lists, label)) for label in LIST_OPERATIONS)
    return checks
