"""What every sumset tree promises."""

import numpy as np
from hypothesis import strategies as st

from gpu_subsetsum.backends import rows
from gpu_subsetsum.backends.cpu.trees import CpuBackend
from gpu_subsetsum.methods.sumsets.backtracking import recover, recover_counts
from gpu_subsetsum.methods.sumsets.evaluation import ComputedTree
from gpu_subsetsum.methods.sumsets.plan import Plan
from gpu_subsetsum.methods.sumsets.preparation import Setting
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.model.instance import Sense
from tests.reference import array

PERCENT = st.integers(1, 120)


def setting(is_paper=False):
    context = SolveContext()
    return Setting(CpuBackend(context), context, is_paper)


def computed(root):
    context = SolveContext()
    return ComputedTree(Plan(root), CpuBackend(context), context)


def sums_by_bitset(items):
    reachable = 1
    for item in items:
        reachable |= reachable << item
    return [total for total, bit in enumerate(bin(reachable)[:1:-1]) if bit == "1"]


def assert_approximates(root, items, sums, budget, cap, unbounded=False):
    """The set is within its error of the true sums, both ways, and the error within budget."""
    assert root.error <= budget
    tree = computed(root)
    cells = rows.members(tree.ask(root.row))
    values, error = cells * root.unit, root.error
    assert error == sum(level["error"] for level in tree.plan.levels()) <= budget
    assert values[-1] <= cap
    true = np.array(sorted(total for total in sums if total <= cap))
    assert (true - values[values.searchsorted(true, "right") - 1] <= error).all()
    for number, cell in enumerate(cells[:: 1 + len(cells) // 12].tolist() + cells[-2:].tolist()):
        if unbounded:
            indices, counts = recover_counts(tree, cell, number % 2 == 1)
        else:
            indices, counts = recover(tree, cell, number % 2 == 1), 1
        assert len(set(indices.tolist())) == len(indices)
        assert 0 <= int((array(items)[indices] * counts).sum()) - cell * root.unit <= error


def assert_answers_like_its_row(root):
    """At one target a root may have no row, and must still find the same members."""
    cells = rows.members(computed(root).ask(root.row)).tolist()
    asked = root.at_one_target()
    tree = computed(asked)
    for cell in {*np.linspace(-1, root.cells - 1, 9).astype(int).tolist(), *cells[-3:]}:
        below = max((member for member in cells if member <= cell), default=None)
        above = min((member for member in cells if member >= cell), default=None)
        assert asked.nearest(cell, Sense.AT_MOST, tree) == below
        assert above is None or asked.nearest(cell, Sense.AT_LEAST, tree) == above
