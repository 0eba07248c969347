import numpy as np
import pytest

from gpu_subsetsum.methods.wagner.layouts import Core
from gpu_subsetsum.methods.wagner.tree import _split_into_leaves
from gpu_subsetsum.model.instance import Instance, Sense


@pytest.mark.parametrize("count", range(64, 80))
def test_both_sides_of_every_join_get_like_leaves(count):
    goal = Instance(np.arange(1, count + 1), count, Sense.AT_MOST, 0)
    groups, picks = _split_into_leaves(Core(goal, count // 2, np.asarray), 16, seed=0)
    assert sorted(np.concatenate(groups)) == list(range(count))
    assert sum(picks) == count // 2
    level = np.array([list(map(len, groups)), picks])
    while level.shape[1] > 1:
        assert np.abs(level[:, ::2] - level[:, 1::2]).max() <= 1
        level = level[:, ::2] + level[:, 1::2]
