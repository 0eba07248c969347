"""Plan a tree that fits the memory and the time, choose its backend, and report what it does."""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from gpu_subsetsum.backends import placement
from gpu_subsetsum.backends.protocol import Backend, Costs
from gpu_subsetsum.caching import cached_property
from gpu_subsetsum.methods.sumsets.evaluation import ComputedTree
from gpu_subsetsum.methods.sumsets.nodes import Node
from gpu_subsetsum.methods.sumsets.plan import Plan
from gpu_subsetsum.model.context import OutOfReach, SolveContext, TreeReport, log
from gpu_subsetsum.numbers.integers import WORD_LIMIT

_MAX_CELLS = 1 << 46  # No memory holds such a row; the arithmetic of planning stays far from 2^63.


class Tuning:
    """Values that steer the planning. None affects whether an answer is valid."""

    # The eps that a refusal suggests leaves this much room, as its plan may turn out otherwise.
    headroom = 2
    # For wide numbers, a refusal suggests a slack that leaves about so many bits.
    suggested_bits = 20


class Request(NamedTuple):
    """Sums up to `cap`, to within `budget`.

    is_paper: follow Wu and Chen to the letter, with small leaves and an FFT for every merge.
    one_target: the root need only answer for one target, and is not listed.
    unit: how many of the question's units one of these is worth, for reports alone.
    """

    budget: int
    cap: int
    is_paper: bool = False
    one_target: bool = False
    unit: int = 1


@dataclass(frozen=True)
class Setting:
    """What a planner may use. A draft takes little time to plan, and may take longer to compute."""

    backend: Backend
    context: SolveContext
    is_paper: bool = False
    is_draft: bool = False
    unit: int = 1

    @property
    def shift_costs(self) -> Costs | None:
        """The prices by which a merge may choose shift-or, if it may."""
        costs = self.backend.costs
        return costs if costs.shifts_sets and not self.is_paper else None


@dataclass(frozen=True)
class Planned:
    """A tree whose labels are positions in the planned items, and an account of its stages."""

    root: Node
    counts: Counter[str] = field(default_factory=Counter)
    notes: tuple[str, ...] = ()
    smoothness: int | None = None


Planner = Callable[[int, int, Setting], Planned]  # It gets the budget and the cap.


@dataclass(frozen=True)
class Scheme:
    """A plan, and the backend chosen for it."""

    request: Request
    planned: Planned
    plan: Plan
    backend: Backend

    @cached_property
    def work(self) -> float:
        return self.plan.work(self.backend.costs)

    def compute(self, context: SolveContext) -> ComputedTree:
        context.counts.update(self.planned.counts)
        for note in self.planned.notes:
            log.info("%s", note)
        with context.stage("trees"):
            tree = ComputedTree(self.plan, self.backend, context)
        levels, budget = [], max(1, self.request.budget)
        for number, level in enumerate(self.plan.levels()):
            nodes, cells, error = level["nodes"], level["cells"], level["error"]
            where, share = tree.backend.name, 100 * error / budget
            text = "level %d: %d nodes, %d cells, error %.0f%% of the budget, on %s"
            log.info(text, number, nodes, cells, share, where)
            error *= self.request.unit
            levels.append({"nodes": nodes, "cells": cells, "error": error, "backend": where})
        log.info("error spent: %.0f%% of the budget", 100 * tree.root.error / budget)
        context.tree = TreeReport(levels, self.planned.smoothness)
        return tree


def prepare(
    planner: Planner, request: Request, context: SolveContext, is_draft: bool = False
) -> Scheme:
    """Plan without taking memory. Unless it is a draft, a refusal names a slack that would fit."""
    if request.cap >= WORD_LIMIT:
        slack = request.cap >> Tuning.suggested_bits
        raise OutOfReach("a sumset tree cannot tell such wide numbers apart", slack)
    setting = Setting(
        placement.first_backend(context), context, request.is_paper, is_draft, request.unit
    )
    cells = request.cap // (request.budget + 1)
    if cells > _MAX_CELLS:
        reason, excess = context.shortage("the sumset tree", cells / 8), cells / _MAX_CELLS
    else:
        scheme = _planned(planner, request, setting)
        # A draft is only a yardstick for other methods, which may end before a GPU has loaded.
        if not is_draft and placement.should_move_to_cuda(scheme.work, context):
            setting = replace(setting, backend=placement.cuda_backend(context))
            scheme = _planned(planner, request, setting)
        reason, excess = _obstacle(scheme, context)
        if not reason:
            return scheme
    raise OutOfReach(
        reason, None if is_draft else _fitting_slack(planner, request, excess, setting)
    )


def _planned(planner: Planner, request: Request, setting: Setting) -> Scheme:
    context = setting.context
    with context.stage("rounding"):
        try:
            planned = planner(request.budget, request.cap, setting)
        except MemoryError as error:
            cpu = placement.fallback_backend(setting.backend, error, context)
            return _planned(planner, request, replace(setting, backend=cpu))
        root = planned.root.at_one_target() if request.one_target else planned.root
        return Scheme(request, planned, Plan(root), setting.backend)


def _obstacle(scheme: Scheme, context: SolveContext) -> tuple[str, float]:
    """Why the scheme is out of reach, if it is, and how many times too large it is."""
    size = scheme.plan.host_bytes(scheme.backend.costs, context.threads)
    if not context.fits(size):
        return context.shortage("the sumset tree", size), size / context.memory_limit
    patience = context.patience(context.horizon)
    if scheme.request.is_paper and scheme.work > patience:
        hours = scheme.work / 3600
        return f"the sumset tree would take about {hours:.2g} hours", scheme.work / patience
    return "", 0.0


def _fitting_slack(
    planner: Planner, request: Request, excess: float, setting: Setting
) -> int | None:
    setting = replace(setting, is_draft=True)
    while excess:
        budget = (request.budget + 1) * math.ceil(Tuning.headroom * excess)
        if budget >= request.cap:
            return None
        request = request._replace(budget=budget)
        excess = _obstacle(_planned(planner, request, setting), setting.context)[1]
    return Tuning.headroom * request.budget
