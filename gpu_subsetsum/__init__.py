"""Subset Sum, Partition and Unbounded Subset Sum, with a proof of quality on every answer.

The names in `__all__` are the public interface. Every module below is internal.
"""

from typing import TYPE_CHECKING, Any

from gpu_subsetsum.errors import (
    BackendError,
    ContractError,
    InfeasibleError,
    InputError,
    LimitError,
    SubsetSumError,
)
from gpu_subsetsum.options import Progress
from gpu_subsetsum.solution import Partition, Solution
from gpu_subsetsum.solve import partition, subset_sum, unbounded_subset_sum
from gpu_subsetsum.sums import SubsetSums, subset_sums
from gpu_subsetsum.version import __version__

if TYPE_CHECKING:
    from gpu_subsetsum.batch.run import solve_many

__all__ = [
    "BackendError",
    "ContractError",
    "InfeasibleError",
    "InputError",
    "LimitError",
    "Partition",
    "Progress",
    "Solution",
    "SubsetSumError",
    "SubsetSums",
    "__version__",
    "partition",
    "solve_many",
    "subset_sum",
    "subset_sums",
    "unbounded_subset_sum",
]


def __getattr__(name: str) -> Any:
    """Batches load on first use, so that a single solve starts without them."""
    if name != "solve_many":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from gpu_subsetsum.batch.run import solve_many

    return solve_many
