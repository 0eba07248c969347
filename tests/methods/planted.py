"""Run one method alone on an instance with a planted answer."""

import random
import tracemalloc

from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.model.instance import Incumbent, Instance
from gpu_subsetsum.model.options import Options
from tests.reference import array, run_alone


def assert_found(method, items, total, sense, slack, unbounded=False):
    target = total + sense * (slack // 3)
    incumbent = Incumbent(Instance(array(items), target, sense, slack, unbounded))
    context = SolveContext()
    run_alone(method(incumbent, context), incumbent, context, work=20)
    counts = [1] * len(items) if incumbent.counts is None else incumbent.counts
    assert len(set(incumbent.indices)) == len(incumbent.indices)
    found = sum(items[i] * int(count) for i, count in zip(incumbent.indices, counts, strict=False))
    assert 0 <= sense * (target - found) <= slack


def assert_family_found(method, family, sense):
    """A family is the number of items, how many are planted, a maker of items, and the slack."""
    count, picks, item, slack = family
    rng = random.Random(int(sense) + 1)
    items = [item(rng) for _ in range(count)]
    assert_found(method, items, sum(rng.sample(items, picks)), sense, slack)


def peak_bytes(method, instance, memory_limit, work):
    """The most memory that Python and NumPy hold for a method."""
    incumbent, context = Incumbent(instance), SolveContext(Options(memory_limit=memory_limit))
    tracemalloc.start()
    try:
        run_alone(method(incumbent, context), incumbent, context, work=work)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
