"""The final check."""

import numpy as np
import pytest

from gpu_subsetsum import (
    ContractError,
    subset_sum,
)
from gpu_subsetsum.model.instance import Answer
from gpu_subsetsum.questions import stock


@pytest.mark.parametrize(
    "indices, total, bound", [([0], 6, 9), ([0, 2], 12, 12), ([0], 5, 9), ([0, 1], 9, 8)]
)
def test_a_wrong_answer_is_withheld(monkeypatch, indices, total, bound):
    wrong = Answer(np.array(indices), None, total, bound, "search")
    monkeypatch.setattr(stock, "solve_instance", lambda *_: wrong)
    with pytest.raises(ContractError):
        subset_sum([5, 4, 7], 10)
