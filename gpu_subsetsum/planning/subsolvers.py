"""Which methods enter a race, and with what share. The rarer ones load only if they get a turn."""

import importlib
from collections.abc import Callable
from functools import cache

from gpu_subsetsum.methods.dp import bitset
from gpu_subsetsum.methods.dp.residues import residues, residues_work
from gpu_subsetsum.methods.heuristics.core_search import core_search
from gpu_subsetsum.methods.meet_in_middle import horowitz_sahni
from gpu_subsetsum.methods.shared import costs
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.model.instance import Incumbent
from gpu_subsetsum.model.steps import Steps
from gpu_subsetsum.planning.portfolio import TRIFLE, Subsolver

Method = Callable[[Incumbent, SolveContext], Steps]

_CORE_BITS = 44  # The search's first cores resolve no more.
_WORTH_COMPILING_WORK = 0.05  # With an exact method this cheap, basis reduction stays out.
# What the others get of a leader's estimate, if that counts its work, or rests on a model.
_COUNTED, _EXPECTED = 0.04, 0.4
_ENTRY = 0.0001
_MOST_RESIDUES = 1 << 24


@cache
def late(path: str) -> Method:
    """The method at `path` under `methods`."""
    module, _, name = f"gpu_subsetsum.methods.{path}".rpartition(".")
    return lambda incumbent, context: getattr(importlib.import_module(module), name)(
        incumbent, context
    )


def sweep_for(incumbent: Incumbent) -> Method:
    reusable = incumbent.instance.unbounded
    return late("dp.unbounded_sweep.unbounded_sweep" if reusable else "dp.sweep.sweep")


smooth = late("wu_chen.backtracking.smooth")


def exact_methods(incumbent: Incumbent) -> list[tuple[float, Subsolver]]:
    """Those that apply, with their estimated seconds."""
    instance, found = incumbent.instance, []
    if bitset.table_bits(incumbent) <= bitset.MAX_TABLE_BITS:
        found.append((bitset.bitset_work(incumbent), Subsolver("bitset", bitset.bitset, 0.15)))
    if instance.unbounded:
        found.append((residues_work(incumbent), Subsolver("residues", residues, 0.15)))
    elif len(instance.values) <= horowitz_sahni.MAX_ITEMS:
        work = horowitz_sahni.meet_in_middle_work(len(instance.values))
        found.append(
            (work, Subsolver("halves", horowitz_sahni.meet_in_middle, 0.15, luck=_COUNTED))
        )
    return found


def general_methods(incumbent: Incumbent, exact_work: float) -> list[Subsolver]:
    values, reusable = incumbent.instance.values, incumbent.instance.unbounded
    # The search goes first for about as long as any other method would spend sorting the items.
    head_start = 0.002 + 2 * len(values) * costs.ITEM_SORT * costs.width_factor(values)
    fine = incumbent.bits - len(values).bit_length() > _CORE_BITS - 8 and not reusable
    planning = costs.tree_planning_work(values, incumbent.slack, incumbent.cap)
    entrants = [
        Subsolver("search", core_search, 0.3, head_start / (20 if fine else 1), aims=True),
        Subsolver("sweep", sweep_for(incumbent), 0.3, entry=_ENTRY),
        Subsolver("smooth", smooth, 0.2, entry=planning),
    ]
    if exact_work > _WORTH_COMPILING_WORK:
        # Reusable items are mostly settled otherwise, before Numba would have loaded.
        basis = Subsolver(
            "basis",
            late("lattice.basis_reduction.basis_reduction"),
            0.5,
            0.0,
            0.01 if reusable else _ENTRY,
            _EXPECTED,
            aims=True,
        )
        basis.allowance = TRIFLE * exact_work
        entrants.append(basis)
    if reusable:
        return entrants
    birthday, entry = late("wagner.search.wagner_search"), 0.0 if fine else 3 * _ENTRY
    entrants += [
        Subsolver("birthday", birthday, 0.4, entry=entry, luck=_EXPECTED, aims=True),
        Subsolver(
            "picks",
            late("meet_in_middle.by_cardinality.meet_by_cardinality"),
            0.5,
            entry=_ENTRY,
            luck=_COUNTED,
        ),
        Subsolver(
            "count", late("branching.fixed_cardinality.branch_by_cardinality"), 0.1, entry=_ENTRY
        ),
        Subsolver(
            "relaxation", late("bounds.relaxation.relaxation"), 0.1, entry=_ENTRY, luck=_EXPECTED
        ),
    ]
    if incumbent.slack < int(values.min()) <= _MOST_RESIDUES:
        entrants.append(Subsolver("residues", residues, 0.1, entry=_ENTRY))
    return entrants
