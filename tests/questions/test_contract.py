"""The final check."""

import numpy as np
import pytest

from gpu_subsetsum import (
    ContractError,
    subset_sum,
)
from gpu_subsetsum.methods.heuristics.quick import Found
from gpu_subsetsum.model.instance import Answer
from gpu_subsetsum.questions import short_path, stock


@pytest.mark.parametrize(
    "indices, total, bound", [([0], 6, 9), ([0, 2], 12, 12), ([0], 5, 9), ([0, 1], 9, 8)]
)
def test_a_wrong_answer_is_withheld(monkeypatch, indices, total, bound):
    wrong = Answer(np.array(indices), None, total, bound, "search")
    monkeypatch.setattr(stock, "solve_instance", lambda *_: wrong)
    with pytest.raises(ContractError):
        subset_sum([5, 4, 7], 10, method="sweep")


@pytest.mark.parametrize("kind", [list, np.array])
@pytest.mark.parametrize(
    "indices, bound", [([0, 0], 10), ([0, 2], 12), ([0], 9), ([0, 1], 8), ([-1], 7)]
)
def test_the_short_path_withholds_it_too(monkeypatch, kind, indices, bound):
    wrong = Found(kind(indices), bound, "bitset", "bitset_words", 0)
    monkeypatch.setattr(short_path, "among_few", lambda *_: wrong)
    with pytest.raises(ContractError):
        subset_sum([5, 4, 7], 10)
