"""Where work runs, and that the place changes no answer."""

import random
import sys
from collections import Counter

import pytest

from gpu_subsetsum import subset_sum
from gpu_subsetsum.backends import placement
from gpu_subsetsum.backends.cpu.lists import CompiledLists
from gpu_subsetsum.backends.lists.arrays import ArrayLists
from gpu_subsetsum.model.context import SolveContext
from subsetsum_kernels.cpu import sieve, wagner


def counted(monkeypatch, calls, owner, name, label):
    function = getattr(owner, name)

    def counting(*arguments):
        calls[label] += 1
        return function(*arguments)

    monkeypatch.setattr(owner, name, counting)


@pytest.mark.parametrize(
    "count, bits, picks, above",
    [(40, 70, 20, 1), (42, 44, 20, 0), (150, 58, 70, 0), (900, 80, 450, 0), (400, 58, 4, 0)],
)
def test_threads_and_the_compiler_do_not_change_the_answer(monkeypatch, count, bits, picks, above):
    rng = random.Random(count)
    items = [rng.getrandbits(bits) for _ in range(count)]
    total = sum(rng.sample(items, picks))
    calls = Counter()
    counted(monkeypatch, calls, sieve, "sieve", "compiled")
    counted(monkeypatch, calls, wagner, "close_pairs", "compiled")
    counted(monkeypatch, calls, ArrayLists, "_sieved", "numpy")
    counted(monkeypatch, calls, ArrayLists, "close_differences", "numpy")
    answers = set()
    for form in ("numpy", "compiled"):
        is_due = form == "compiled"
        monkeypatch.setattr(placement.numba_loading, "is_due", lambda *_, due=is_due: due)
        for threads in (1, 2, 7):
            calls.clear()
            answer = subset_sum(items, total + above, eps=0, threads=threads, backend="cpu")
            assert set(calls) == {form}
            assert (answer.total, answer.status) == (total, "optimal")
            answers.add(tuple(answer.indices))
    assert len(answers) == 1


def test_numba_is_loaded_once_many_small_solves_have_repaid_it(monkeypatch):
    monkeypatch.delitem(sys.modules, "numba")
    monkeypatch.setattr(placement, "numba_loading", placement.NumbaLoading())
    work = 0.4 * placement.Tuning.work_before_compiling
    forms = [placement.on_lists(type, work, 0.0, SolveContext(), False) for _ in range(3)]
    assert forms == [ArrayLists, ArrayLists, CompiledLists]
