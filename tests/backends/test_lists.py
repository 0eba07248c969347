"""The list operations in NumPy, compiled and on CUDA."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gpu_subsetsum.backends import placement
from gpu_subsetsum.backends.cpu import lists as compiled
from gpu_subsetsum.backends.cpu import merging
from gpu_subsetsum.backends.lists.arrays import ArrayLists
from gpu_subsetsum.backends.lists.jobs import Meeting, PairSums, Pass, Slice
from gpu_subsetsum.backends.selfcheck.lists import LIST_OPERATIONS
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.model.options import Options


def cut_finely(monkeypatch):
    monkeypatch.setattr(merging.Tuning, "least_piece", 2)
    monkeypatch.setattr(ArrayLists, "threaded_entries", 0)
    monkeypatch.setattr(compiled.Tuning, "window_bits", 3)
    monkeypatch.setattr(compiled.Tuning, "least_run", 0)


@pytest.fixture(params=["numpy", "cpu", pytest.param("cuda", marks=pytest.mark.device)])
def lists(request):
    context = SolveContext(Options(threads=5))
    return (
        ArrayLists(context)
        if request.param == "numpy"
        else placement.lists_named(request.param, context)
    )


@pytest.mark.parametrize("operation", LIST_OPERATIONS)
@given(size=st.integers(1, 400), seed=st.integers(0, 999))
def test_operations_in_many_pieces(monkeypatch, lists, operation, size, seed):
    cut_finely(monkeypatch)
    assert LIST_OPERATIONS[operation](lists, size, np.random.default_rng(seed))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("operation", LIST_OPERATIONS)
def test_operations_on_long_lists(lists, operation, seed):
    assert LIST_OPERATIONS[operation](lists, 150_000, np.random.default_rng(seed))


@pytest.mark.parametrize("lists", ["numpy", "cpu"], indirect=True)
@pytest.mark.parametrize("gap", [0, 1, 255, 256])
def test_a_sieve_keeps_all_partners_and_few_others(lists, gap):
    lefts = np.unique(np.random.default_rng(gap).integers(1 << 26, size=5000))
    wanted = np.unique(np.append(lefts[::25] + gap, np.arange(0, 1 << 26, 13_001)))
    zero = np.zeros(1, np.int64)
    meeting = Meeting(PairSums(zero, lefts), PairSums(zero, wanted))
    part = Slice(meeting.edge(0), meeting.edge(1 << 26), len(lefts), len(wanted))
    xs, ys = map(lists.get, lists.near_sums(meeting, part, gap, 1))
    assert np.isin(lefts[::25], xs).all()
    assert np.isin(lefts[::25] + gap, ys).all()
    assert len(xs) + len(ys) < (len(lefts) + len(wanted)) / 2


@given(
    points=st.sets(st.integers(1, 400), min_size=1), bits=st.sampled_from([58, 130]), data=st.data()
)
def test_wide_passes_on_the_host_equal_those_of_python_integers(monkeypatch, points, bits, data):
    cut_finely(monkeypatch)
    unit, context = (1 << bits) - 12345, SolveContext(Options(threads=3))
    ordered = np.array([0, *sorted(points)], object)[: (len(points) + 1) // 2 * 2] * 5 * unit
    plain = resident = (ordered[::2], ordered[1::2])
    for _ in range(2):
        least = data.draw(st.integers(1, 1500)) * unit
        shift = data.draw(st.integers(1, len(plain[0]))), least, least + unit, 3 * unit, 5001 * unit
        plain = ArrayLists(context).sweep_pass(Pass(*plain, *shift)) or plain
        resident = compiled.CompiledLists(context).sweep_pass(Pass(*resident, *shift)) or resident
        assert [np.asarray(ends).tolist() for ends in resident] == [ends.tolist() for ends in plain]
        queries = np.array([-(2**300), 0, least, plain[0][-1], 2**300], object)
        assert np.array_equal(
            resident[0].searchsorted(queries, "right"), plain[0].searchsorted(queries, "right")
        )


def test_wagner_joins_on_the_host_agree_entry_by_entry(monkeypatch):
    cut_finely(monkeypatch)
    level, context = (
        list(np.random.default_rng(0).integers(-9999, 9999, (2, 1, 500))),
        SolveContext(Options(threads=3)),
    )
    found = []
    for lists in (ArrayLists(context), compiled.CompiledLists(context)):
        found.append(lists.close_differences(level, lists.sort_keys(level, 0), 30, 600)[0].pairs)
    assert np.array_equal(*found) and found[0].shape == (2, 600)
