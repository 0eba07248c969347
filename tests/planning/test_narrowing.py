"""Wide numbers with idle bits keep their answers, and stay in machine words."""

import itertools
import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gpu_subsetsum import subset_sum
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.model.instance import Instance, Sense, total_of
from gpu_subsetsum.model.steps import Finished, Task
from gpu_subsetsum.numbers.integers import integer_array
from gpu_subsetsum.planning.solver import Solve


@given(
    st.lists(st.tuples(st.integers(0, 5), st.integers(1, 300)), min_size=2, max_size=8),
    st.sampled_from([2**70, 3**50]),
    st.sampled_from([Sense.AT_MOST, Sense.AT_LEAST]),
    st.sampled_from([0, 0, 20, 2000]),
    st.data(),
)
def test_a_fold_against_brute_force(digits, period, sense, slack, data):
    items = [(high if period % 2 == 0 else 1) * period + low for high, low in digits]
    sums = sorted({sum(own) for own in itertools.product(*((0, item) for item in items))})
    near = data.draw(st.sampled_from(sums)) + data.draw(st.integers(-3000, 3000) | st.just(2**60))
    target = min(max(near, 0), sums[-1])
    best = sense * max(sense * own for own in sums if sense * own <= sense * target)
    instance = Instance(integer_array(items), target, sense, slack)
    solve = Solve(instance, context := SolveContext())
    assert isinstance(Task(solve.steps(), context).run(), Finished)
    answer = solve.answer()
    assert answer.total == total_of(instance.values, answer.indices)
    assert sense * answer.total <= sense * best <= sense * answer.bound <= sense * target
    assert abs(answer.bound - answer.total) <= slack


@pytest.mark.parametrize("shape", ["band", "unused bits"])
def test_idle_bits_cost_nothing(shape, caplog):
    rng = random.Random(shape)
    highs = [3**70 if shape == "band" else rng.getrandbits(20) << 80 for _ in range(40)]
    items = [high + rng.getrandbits(30) for high in highs]
    planted = sum(rng.sample(items, 20))
    with caplog.at_level("INFO", "gpu_subsetsum"):
        answer = subset_sum(items, planted, eps=0)
    assert answer.total == planted and "folding away" in caplog.text
