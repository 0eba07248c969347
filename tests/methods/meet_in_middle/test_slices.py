"""Cutting a join into slices."""

import numpy as np
import pytest

from gpu_subsetsum.backends.lists.jobs import Meeting, PairSums
from gpu_subsetsum.methods.meet_in_middle import slices
from gpu_subsetsum.model.context import Interrupted, SolveContext
from gpu_subsetsum.model.options import Options
from tests.reference import array


def test_the_search_for_a_cluster_of_sums_heeds_the_limits(monkeypatch):
    """The first slice lies some 200 bisections deep, and the limit comes at the tenth check."""
    monkeypatch.setattr(slices.Tuning, "first_round", 4)
    sums = PairSums(np.zeros(1, object), array([-(1 << 200), *range(100), 1 << 200]))
    context = SolveContext()
    allowed = iter(range(9))

    def check():
        if next(allowed, None) is None:
            raise Interrupted

    monkeypatch.setattr(context, "check", check)
    with pytest.raises(Interrupted):
        list(slices.rounds(Meeting(sums, sums), 1 << 201, 200, context))


def test_the_edges_of_a_round_fit_in_memory():
    sums = PairSums(np.arange(512) * 512, np.arange(512))
    context = SolveContext(Options(memory_limit=100_000))
    found = list(slices.rounds(Meeting(sums, sums), 1 << 18, 1 << 19, context))
    assert sum(part.lefts for parts in found for part in parts) == 1 << 18
    assert max(map(len, found)) * 2 * 512 * 8 <= 100_000
