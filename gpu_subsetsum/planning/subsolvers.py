"""The methods in the portfolio of `method="auto"`, and the share of each.

The rarer ones are imported at their first turn, so that a small job starts without them.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from gpu_subsetsum.methods.dp import bitset
from gpu_subsetsum.methods.dp.residues import residues, residues_work
from gpu_subsetsum.methods.heuristics.core_search import core_search
from gpu_subsetsum.methods.meet_in_middle import horowitz_sahni
from gpu_subsetsum.methods.shared import costs
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.model.instance import Incumbent
from gpu_subsetsum.model.steps import Steps, Task
from gpu_subsetsum.planning import portfolio
from gpu_subsetsum.planning.portfolio import Subsolver

Method = Callable[[Incumbent, SolveContext], Steps]


class Tuning:
    """Values that steer the portfolio. None affects whether an answer is valid."""

    # The first cores of the core search resolve about so many bits of an item.
    core_bits = 36
    # With an exact method this cheap, the lattice kernels are not worth loading.
    worth_compiling = 0.05
    # What the others get of a leader's estimate: little if that counts its work, and more if it
    # rests on a model of chance.
    rivals_of_counted, rivals_of_modelled = 0.04, 0.4
    # A first turn, which is mostly an import. It lets the core search try first.
    startup_work = 0.0001
    # The lattice waits longer where something else usually wins before Numba has loaded: for
    # reusable items, and for the many short solves of a driver.
    lattice_startup_unbounded, lattice_startup_in_driver = 0.01, 0.003
    # After this much, the sweep of reusable items gives way to the tree.
    reusable_sweep_work = 0.04
    # A larger table of residues costs more than its bound is worth.
    most_residues = 1 << 24


class ExactMethod(NamedTuple):
    work: float
    subsolver: Subsolver


def sweep(incumbent: Incumbent, context: SolveContext) -> Steps:
    if incumbent.instance.unbounded:
        from gpu_subsetsum.methods.dp.unbounded_sweep import unbounded_sweep

        yield from unbounded_sweep(incumbent, context)
    else:
        from gpu_subsetsum.methods.dp.sweep import sweep

        yield from sweep(incumbent, context)


def smooth(incumbent: Incumbent, context: SolveContext) -> Steps:
    from gpu_subsetsum.planning.trees import smooth

    yield from smooth(incumbent, context)


def _lattice(incumbent: Incumbent, context: SolveContext) -> Steps:
    from gpu_subsetsum.methods.lattice.basis_reduction import basis_reduction

    yield from basis_reduction(incumbent, context)


def _wagner(incumbent: Incumbent, context: SolveContext) -> Steps:
    from gpu_subsetsum.methods.wagner.search import wagner_search

    yield from wagner_search(incumbent, context)


def _by_cardinality(incumbent: Incumbent, context: SolveContext) -> Steps:
    from gpu_subsetsum.methods.meet_in_middle.by_cardinality import meet_by_cardinality

    yield from meet_by_cardinality(incumbent, context)


def _branching(incumbent: Incumbent, context: SolveContext) -> Steps:
    from gpu_subsetsum.methods.branching.fixed_cardinality import branch_by_cardinality

    yield from branch_by_cardinality(incumbent, context)


def _relaxation(incumbent: Incumbent, context: SolveContext) -> Steps:
    from gpu_subsetsum.methods.bounds.relaxation import relaxation

    yield from relaxation(incumbent, context)


def exact_methods(incumbent: Incumbent, context: SolveContext) -> list[ExactMethod]:
    """Those that apply, with the work that each needs at most."""

    def on(method: Method) -> Callable[[], Steps]:
        return partial(method, incumbent, context)

    count, found = len(incumbent.instance.values), []
    if bitset.table_bits(incumbent) <= bitset.MAX_TABLE_BITS:
        subsolver = Subsolver("bitset", on(bitset.bitset), share=0.15)
        found.append(ExactMethod(bitset.bitset_work(incumbent), subsolver))
    if incumbent.instance.unbounded:
        subsolver = Subsolver("residues", on(residues), share=0.15)
        found.append(ExactMethod(residues_work(incumbent), subsolver))
    elif count <= horowitz_sahni.MAX_ITEMS:
        subsolver = Subsolver(
            "meet_in_middle",
            on(horowitz_sahni.meet_in_middle),
            share=0.15,
            rival_fraction=Tuning.rivals_of_counted,
        )
        found.append(ExactMethod(horowitz_sahni.meet_in_middle_work(count), subsolver))
    return found


def general_methods(
    incumbent: Incumbent, exact_work: float, context: SolveContext
) -> list[Subsolver]:
    """`exact_work` is the least that an exact method needs."""

    def on(method: Method) -> Callable[[], Steps]:
        return partial(method, incumbent, context)

    instance, values, startup = incumbent.instance, incumbent.instance.values, Tuning.startup_work
    # The core search goes first for about as long as another method would spend on sorting,
    # unless the items have too many bits for its cores.
    head_start = 0.002 + 2 * len(values) * costs.ITEM_SORT * costs.width_factor(values)
    is_fine = incumbent.bits - len(values).bit_length() > Tuning.core_bits
    if is_fine and not instance.unbounded:
        head_start /= 20
    subsolvers = [
        Subsolver("search", on(core_search), share=0.3, head_start=head_start, follows_bound=True),
        *_approximation_schemes(incumbent, context),
    ]
    if exact_work > Tuning.worth_compiling:
        lattice = Subsolver(
            "lattice",
            on(_lattice),
            share=0.5,
            startup_work=_lattice_startup(incumbent),
            rival_fraction=Tuning.rivals_of_modelled,
            trusted_work=portfolio.Tuning.trifle * exact_work,
            follows_bound=True,
        )
        subsolvers.append(lattice)
    if instance.unbounded:
        return subsolvers
    subsolvers += [
        Subsolver(
            "wagner",
            on(_wagner),
            share=0.4,
            startup_work=0.0 if is_fine else 3 * startup,
            rival_fraction=Tuning.rivals_of_modelled,
            follows_bound=True,
        ),
        Subsolver(
            "cardinality",
            on(_by_cardinality),
            share=0.5,
            startup_work=startup,
            rival_fraction=Tuning.rivals_of_counted,
        ),
        Subsolver("branching", on(_branching), share=0.1, startup_work=startup),
        Subsolver(
            "relaxation",
            on(_relaxation),
            share=0.1,
            startup_work=startup,
            rival_fraction=Tuning.rivals_of_modelled,
        ),
    ]
    if incumbent.slack < int(values.min()) <= Tuning.most_residues:
        subsolvers.append(Subsolver("residues", on(residues), share=0.1, startup_work=startup))
    return subsolvers


def _approximation_schemes(incumbent: Incumbent, context: SolveContext) -> list[Subsolver]:
    by_sweep, by_tree = partial(sweep, incumbent, context), partial(smooth, incumbent, context)
    instance, startup = incumbent.instance, Tuning.startup_work
    if not instance.unbounded:
        planning = costs.tree_planning_work(instance.values, incumbent.slack, incumbent.cap)
        return [
            Subsolver("sweep", by_sweep, share=0.3, startup_work=startup),
            Subsolver("smooth", by_tree, share=0.2, startup_work=planning),
        ]

    # For reusable items the tree's runs are the same sweep, up to half the cap. So the sweep only
    # serves the jobs that are too short to repay loading the tree.
    def briefly() -> Steps:
        yield from Task(by_sweep(), context).within(Tuning.reusable_sweep_work)

    return [
        Subsolver("sweep", briefly, share=0.3, startup_work=startup),
        Subsolver(
            "smooth",
            by_tree,
            share=0.5,
            startup_work=Tuning.reusable_sweep_work / 2,
            rival_fraction=Tuning.rivals_of_modelled,
        ),
    ]


def _lattice_startup(incumbent: Incumbent) -> float:
    if incumbent.instance.unbounded:
        return Tuning.lattice_startup_unbounded
    is_for_driver = incumbent.instance.reach is not None
    return Tuning.lattice_startup_in_driver if is_for_driver else Tuning.startup_work
