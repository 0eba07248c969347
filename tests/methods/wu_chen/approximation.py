"""What every stage of the smooth schemes promises."""

import numpy as np
from hypothesis import strategies as st

from gpu_subsetsum.backends import rows
from gpu_subsetsum.backends.cpu.trees import CpuBackend
from gpu_subsetsum.methods.wu_chen.evaluation import Plan, Rows
from gpu_subsetsum.methods.wu_chen.unbounded_scheme import recover_counts
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.model.instance import Sense
from tests.reference import array

PERCENT = st.integers(1, 120)


def assert_approximates(root, items, sums, budget, cap, unbounded=False):
    """The set is within its error of the true sums, both ways, and the error within budget."""
    context = SolveContext()
    computed = Rows(Plan(root), CpuBackend(context), context)
    cells = rows.members(root.read(computed))
    values, error = cells * root.unit, root.error
    assert error <= budget and values[-1] <= cap
    true = np.array(sorted(total for total in sums if total <= cap))
    assert (true - values[values.searchsorted(true, "right") - 1] <= error).all()
    for number, cell in enumerate(cells[:: 1 + len(cells) // 12].tolist() + cells[-2:].tolist()):
        computed.prefers_high = number % 2 == 1
        if unbounded:
            indices, counts = recover_counts(root, cell, computed)
        else:
            indices, counts = root.recover(cell, computed), 1
        assert len(set(indices.tolist())) == len(indices)
        assert 0 <= int((array(items)[indices] * counts).sum()) - cell * root.unit <= error


def assert_answers_like_its_row(root):
    """At one target a root has no row, and must still find the same members."""
    context, asked = SolveContext(), root.at_one_target()
    cells = rows.members(root.read(Rows(Plan(root), CpuBackend(context), context))).tolist()
    computed = Rows(Plan(asked), CpuBackend(context), context)
    for cell in {*np.linspace(-1, root.cells - 1, 9).astype(int).tolist(), *cells[-3:]}:
        below = max((own for own in cells if own <= cell), default=None)
        above = min((own for own in cells if own >= cell), default=None)
        assert asked.nearest(cell, Sense.AT_MOST, computed) == below
        assert above is None or asked.nearest(cell, Sense.AT_LEAST, computed) == above
