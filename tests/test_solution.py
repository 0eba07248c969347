"""Results and errors as objects."""

import json

import gpu_subsetsum
from gpu_subsetsum import (
    InfeasibleError,
    InputError,
    partition,
    subset_sum,
)


def test_a_solution_prints_and_converts():
    split = partition([1] * 7 + [100])
    assert repr(split) == (
        "Partition(total=7, difference=93, bound=7, status='optimal', "
        "indices=[0, 1, 2, 3, 4, 5, 6])"
    )
    saved = json.loads(split.to_json())
    assert (saved["format_version"], saved["rest"], saved["difference"]) == (1, [7], 93)
    huge = subset_sum([10**5000, 1], 10**5001)
    assert json.loads(huge.to_json())["total"] == "1" + "0" * 4999 + "1"


def test_errors_share_one_base_class():
    errors = [getattr(gpu_subsetsum, name) for name in gpu_subsetsum.__all__ if "Error" in name]
    assert all(issubclass(error, gpu_subsetsum.SubsetSumError) for error in errors)
    assert issubclass(InputError, ValueError) and issubclass(InfeasibleError, ValueError)
