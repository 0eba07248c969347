"""Subset Sum, Partition and Unbounded Subset Sum, with a proof of quality on every answer.

The names in `__all__` are the public interface. Every module below is internal.
"""

import importlib
from typing import TYPE_CHECKING, Any

from gpu_subsetsum.errors import (
    BackendError,
    ContractError,
    InfeasibleError,
    InputError,
    LimitError,
    SubsetSumError,
)
from gpu_subsetsum.model.options import Progress
from gpu_subsetsum.questions.partition import partition
from gpu_subsetsum.questions.subset_sum import subset_sum
from gpu_subsetsum.questions.unbounded import unbounded_subset_sum
from gpu_subsetsum.solution import MultiwayPartition, Partition, Solution
from gpu_subsetsum.version import __version__

if TYPE_CHECKING:
    from gpu_subsetsum.batch.library import solve_many
    from gpu_subsetsum.questions.all_matches import Match, Matches, matches
    from gpu_subsetsum.questions.all_sums import SubsetSums, subset_sums
    from gpu_subsetsum.questions.multiway import multiway_partition
    from gpu_subsetsum.questions.smooth_rounding import SmoothRounding, smooth_round
    from gpu_subsetsum.questions.sumset import Sumset, sumset

__all__ = [
    "BackendError",
    "ContractError",
    "InfeasibleError",
    "InputError",
    "LimitError",
    "Match",
    "Matches",
    "MultiwayPartition",
    "Partition",
    "Progress",
    "SmoothRounding",
    "Solution",
    "SubsetSumError",
    "SubsetSums",
    "Sumset",
    "__version__",
    "matches",
    "multiway_partition",
    "partition",
    "smooth_round",
    "solve_many",
    "subset_sum",
    "subset_sums",
    "sumset",
    "unbounded_subset_sum",
]

# These load on first use, so that a single solve starts without them.
_LOADED_LATE = {
    "solve_many": "batch.library",
    **dict.fromkeys(["matches", "Match", "Matches"], "questions.all_matches"),
    "multiway_partition": "questions.multiway",
    **dict.fromkeys(["subset_sums", "SubsetSums"], "questions.all_sums"),
    **dict.fromkeys(["sumset", "Sumset"], "questions.sumset"),
    **dict.fromkeys(["smooth_round", "SmoothRounding"], "questions.smooth_rounding"),
}


def __getattr__(name: str) -> Any:
    if name not in _LOADED_LATE:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_LOADED_LATE[name]}"), name)


def __dir__() -> list[str]:
    return __all__
