"""Which methods enter a race, and with what share. The rarer ones load only if they get a turn."""

import importlib
from collections.abc import Callable
from functools import cache

from gpu_subsetsum.methods.exact import bitset, halves
from gpu_subsetsum.methods.exact.residues import residues, residues_seconds
from gpu_subsetsum.methods.search.certificate import search
from gpu_subsetsum.methods.shared import costs
from gpu_subsetsum.model.instance import Incumbent
from gpu_subsetsum.model.run import Run
from gpu_subsetsum.model.steps import Steps
from gpu_subsetsum.planning.race import TRIFLE, Entrant

Method = Callable[[Incumbent, Run], Steps]

_CORE_BITS = 44  # The search's first cores resolve no more.
_WORTH_COMPILING_SECONDS = 0.05  # With an exact method this cheap, basis reduction stays out.
# What the others get of a leader's estimate, if that counts its work, or rests on a model.
_COUNTED, _EXPECTED = 0.04, 0.4
_ENTRY = 0.0001
_MOST_RESIDUES = 1 << 24


@cache
def late(path: str) -> Method:
    """The method at `path` under `methods`."""
    module, _, name = f"gpu_subsetsum.methods.{path}".rpartition(".")
    return lambda incumbent, run: getattr(importlib.import_module(module), name)(incumbent, run)


def sweep_for(incumbent: Incumbent) -> Method:
    reusable = incumbent.instance.unbounded
    return late("sweep.reusable.sweep_reusable" if reusable else "sweep.bounded.sweep")


smooth = late("smooth.backtracking.smooth")


def exact_methods(incumbent: Incumbent) -> list[tuple[float, Entrant]]:
    """Those that apply, with their estimated seconds."""
    instance, found = incumbent.instance, []
    if bitset.table_bits(incumbent) <= bitset.MAX_TABLE_BITS:
        found.append((bitset.bitset_seconds(incumbent), Entrant("bitset", bitset.bitset, 0.15)))
    if instance.unbounded:
        found.append((residues_seconds(incumbent), Entrant("residues", residues, 0.15)))
    elif len(instance.values) <= halves.MAX_ITEMS:
        seconds = halves.halves_seconds(len(instance.values))
        found.append((seconds, Entrant("halves", halves.halves, 0.15, luck=_COUNTED)))
    return found


def general_methods(incumbent: Incumbent, exact_seconds: float) -> list[Entrant]:
    values, reusable = incumbent.instance.values, incumbent.instance.unbounded
    # The search goes first for about as long as any other method would spend sorting the items.
    head_start = 0.002 + 2 * len(values) * costs.ITEM_SORT * costs.width_factor(values)
    fine = incumbent.bits - len(values).bit_length() > _CORE_BITS - 8 and not reusable
    planning = costs.tree_planning_seconds(values, incumbent.slack, incumbent.cap)
    entrants = [
        Entrant("search", search, 0.3, head_start / (20 if fine else 1), aims=True),
        Entrant("sweep", sweep_for(incumbent), 0.3, entry=_ENTRY),
        Entrant("smooth", smooth, 0.2, entry=planning),
    ]
    if exact_seconds > _WORTH_COMPILING_SECONDS:
        # Reusable items are mostly settled otherwise, before Numba would have loaded.
        basis = Entrant(
            "basis",
            late("search.basis_reduction.basis_reduction"),
            0.5,
            0.0,
            0.01 if reusable else _ENTRY,
            _EXPECTED,
            aims=True,
        )
        basis.allowance = TRIFLE * exact_seconds
        entrants.append(basis)
    if reusable:
        return entrants
    birthday, entry = late("search.birthday.attempts.birthday"), 0.0 if fine else 3 * _ENTRY
    entrants += [
        Entrant("birthday", birthday, 0.4, entry=entry, luck=_EXPECTED, aims=True),
        Entrant("picks", late("exact.few_picks.few_picks"), 0.5, entry=_ENTRY, luck=_COUNTED),
        Entrant("count", late("exact.fixed_count.fixed_count"), 0.1, entry=_ENTRY),
        Entrant(
            "relaxation", late("bounds.relaxation.relaxation"), 0.1, entry=_ENTRY, luck=_EXPECTED
        ),
    ]
    if incumbent.slack < int(values.min()) <= _MOST_RESIDUES:
        entrants.append(Entrant("residues", residues, 0.1, entry=_ENTRY))
    return entrants
