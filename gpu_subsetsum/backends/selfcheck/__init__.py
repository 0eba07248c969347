"""Every backend operation against plain NumPy, on random inputs.

`trees` and `lists` hold a check for each operation of their family. The tests run them, and so
does `info --check`, on the user's hardware. Imports `placement` and the shared modules of
`backends`, and `model` and below.
"""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from gpu_subsetsum.backends import placement
from gpu_subsetsum.backends.selfcheck.lists import LIST_OPERATIONS
from gpu_subsetsum.backends.selfcheck.trees import OPERATIONS, Bench
from gpu_subsetsum.model.context import SolveContext


def operation_checks(name: str, sizes: Sequence[int]) -> dict[str, Callable[[], bool]]:
    """By label, a call that tells whether the named backend gets an operation right."""
    make_backend = placement.cuda_backend if name == "cuda" else placement.cpu_backend
    backend = make_backend(SolveContext())
    lists = placement.lists_named(name, SolveContext())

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
