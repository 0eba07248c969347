"""Brute force, and the contract stated independently of the library."""

import itertools
from fractions import Fraction

import numpy as np
from hypothesis import strategies as st

from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.model.instance import Incumbent, Instance, Sense
from gpu_subsetsum.model.steps import CutShort, Task

TOLERANCES = st.sampled_from([0, 1e-4, 1e-3, 0.01, 0.05, 0.2, 0.6, 0.999])
SENSES = st.sampled_from(list(Sense))


def array(values):
    wide = any(abs(value) >= 2**61 for value in values)
    return np.array(values, object if wide else np.int64)


def all_sums(items):
    sums = {0}
    for item in items:
        sums |= {total + item for total in sums}
    return sums


def unbounded_sums(items, cap):
    sums, frontier = {0}, {0}
    while frontier:
        frontier = {s + item for s in frontier for item in items if s + item <= cap} - sums
        sums |= frontier
    return sums


def best_total(sums, target, mode):
    if mode == "nearest":
        return min(sums, key=lambda total: (abs(total - target), total))
    if mode == "at_most":
        return max((total for total in sums if total <= target), default=None)
    return min((total for total in sums if total >= target), default=None)


def optimum_of(instance):
    items, target = instance.values.tolist(), instance.target
    sums = unbounded_sums(items, target + max(items)) if instance.unbounded else all_sums(items)
    return best_total(sums, target, "at_most" if instance.sense is Sense.AT_MOST else "at_least")


def assert_valid(incumbent):
    """The selection is real and valid, and the bound is true."""
    instance, sense = incumbent.instance, incumbent.sense
    indices = incumbent.indices.tolist()
    counts = [1] * len(indices) if incumbent.counts is None else incumbent.counts.tolist()
    assert len(set(indices)) == len(indices)
    assert all(count == 1 or (instance.unbounded and count > 1) for count in counts)
    chosen = zip(instance.values[indices].tolist(), counts, strict=True)
    assert incumbent.total == sum(item * count for item, count in chosen)
    optimum = optimum_of(instance)
    assert sense * incumbent.total <= sense * optimum <= sense * incumbent.bound


def assert_contract(solution, items, target, sums, eps, mode="at_most", overshoot=False):
    eps, least = Fraction(str(eps)), min(sums)
    indices, counts = solution.indices.tolist(), solution.counts.tolist()
    total, bound = Fraction(solution.total), Fraction(solution.bound)
    optimum = best_total(sums, target, mode)
    assert indices == sorted(set(indices)) and all(count >= 1 for count in counts)
    assert total == sum(items[i] * count for i, count in zip(indices, counts, strict=True))
    assert total in sums or overshoot
    if mode == "at_most":
        assert optimum <= bound <= target
        assert total - least <= (1 + eps * overshoot) * (target - least)
        assert total - least >= (1 - eps) * (bound - least)
        assert solution.gap == bound - total
    elif mode == "at_least":
        assert target <= bound <= optimum <= total
        assert total - least <= (1 + eps) * (bound - least)
        assert solution.gap == total - bound
    else:
        assert abs(bound - target) <= abs(optimum - target)
        assert solution.gap == abs(total - target) - abs(bound - target)
        assert solution.gap <= eps * max(0, target - least)
    assert solution.status == ("within_eps" if solution.gap else "optimal")
    if solution.status == "optimal":
        assert abs(total - target) == abs(optimum - target)


@st.composite
def item_lists(draw, min_size=0, max_size=11, largest=10**6):
    """Positive items: uniform, nearly equal, near a lattice, repeated, or of mixed magnitudes."""
    top = draw(
        st.sampled_from([top for top in (3, 40, 2000, 10**6, 2**60, 2**90) if top <= largest])
    )
    step = max(1, top // 7)
    item = draw(
        st.sampled_from(
            [
                st.integers(1, top),
                st.integers(top - top // 30, top),
                st.builds(lambda a, r: a * step + r, st.integers(1, 6), st.integers(0, step // 40)),
                st.sampled_from([1, step, 2 * step, top]),
                st.integers(0, top.bit_length() - 1).flatmap(lambda b: st.integers(1, 1 << b)),
            ]
        )
    )
    size = draw(st.integers(min_size, max_size))
    return draw(st.lists(item, min_size=size, max_size=size))


@st.composite
def targets_for(draw, items):
    """Anywhere in the range, or within one of a real sum, where rounding matters most."""
    if draw(st.booleans()):
        return sum(item for item in items if draw(st.booleans())) + draw(st.integers(-1, 1))
    low, high = sum(min(item, 0) for item in items), sum(max(item, 0) for item in items)
    return low + (high - low + 1) * draw(st.integers(0, 1050)) // 1000


@st.composite
def incumbents(draw, unbounded=False, largest=10**6, max_size=11):
    """The starting point of a method on a small instance that has a valid subset."""
    if unbounded:
        items = draw(item_lists(1, 4, largest))
        items = [max(item, max(items) // 9) for item in items]
        target = max(items) * draw(st.integers(100, 500)) // 100
    else:
        items = draw(item_lists(2, max_size, largest))
        target = min(max(draw(targets_for(items)), max(items)), sum(items))
    slack = int(target * Fraction(str(draw(TOLERANCES))))
    return Incumbent(Instance(array(items), target, draw(SENSES), slack, unbounded))


EITHER = st.booleans().flatmap(lambda unbounded: incumbents(unbounded, largest=2**90))


def run_alone(steps, incumbent, context, work=float("inf")):
    """Drive one method until it ends, the answer is settled, or it has done so much work."""
    task = Task(steps, context)
    outcome = task.run(work, until=lambda: task.spent and incumbent.settled)
    if isinstance(outcome, CutShort) and outcome.refusal:
        raise outcome.refusal


def finished(method, incumbent, work=float("inf")):
    context = SolveContext()
    run_alone(method(incumbent, context), incumbent, context, work)
    assert_valid(incumbent)
    return incumbent


def selections(items, counts):
    """How often each item is taken, and the total, for every selection."""
    choices = (range(count + 1) for count in counts or [1] * len(items))
    for taken in itertools.product(*choices):
        yield taken, sum(item * count for item, count in zip(items, taken, strict=True))


@st.composite
def multisets(draw, largest=2**90, max_size=9):
    """Items of any sign, with counts or without."""
    with_counts = draw(st.integers(0, 3)) == 0
    items = draw(item_lists(0, max_size // 2 if with_counts else max_size, largest))
    if draw(st.booleans()):
        items = [item * draw(st.sampled_from([1, 1, -1, -1, 0])) for item in items]
    return items, [draw(st.integers(0, 4)) for _ in items] if with_counts else None
