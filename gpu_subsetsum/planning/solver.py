"""One instance on its way through presolve, the portfolio and postsolve."""

import copy
import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from gpu_subsetsum.methods.heuristics.core_search import core_search
from gpu_subsetsum.methods.heuristics.greedy import offer_greedy
from gpu_subsetsum.model.context import Interrupted, OutOfReach, SolveContext, log
from gpu_subsetsum.model.instance import Answer, Incumbent, Instance, Sense
from gpu_subsetsum.model.multiset import Aim, Multiset
from gpu_subsetsum.model.steps import Steps, Task, in_strides
from gpu_subsetsum.numbers.integers import fitting_prefix, no_indices
from gpu_subsetsum.planning import subsolvers
from gpu_subsetsum.planning.method_portfolio import MethodPortfolio
from gpu_subsetsum.planning.portfolio import Portfolio, Subsolver
from gpu_subsetsum.planning.presolve.exact import is_trivial, next_reduction
from gpu_subsetsum.planning.presolve.narrowing import narrowings
from gpu_subsetsum.planning.presolve.reduction import Reduction
from gpu_subsetsum.planning.presolve.splitting import to_single_items

Report = Callable[[Answer], None]


class Tuning:
    """Values that steer a solve. None affects whether an answer is valid."""

    # An exact answer this cheap is given whatever the tolerance.
    negligible_work = 0.005
    # No method that cheap needs more memory.
    negligible_bytes = 16 << 20
    # An exact method this cheap runs alone: starting the others would cost as much.
    unrivalled_work = 0.0004
    # A report lifts the answer through every reduction, which would double a shorter solve.
    work_between_reports = 0.001
    # A settled near miss gets this much more work toward an exact hit, if its gap and its items are
    # few enough for so short a search to have a fair chance.
    polish_work, polish_gap, polish_items = 0.005, 1 << 20, 10_000


class Solve:
    """A solve that can be paused. `answer` is valid at any time, and settled once `steps` end.

    The instance must have a valid subset. `reductions` are those that led to it, outermost first.
    """

    def __init__(
        self, instance: Instance, context: SolveContext, reductions: Sequence[Reduction[Any]] = ()
    ) -> None:
        self._instance, self._context, self._reductions = instance, context, list(reductions)
        self._incumbent: Incumbent | None = None
        self._narrow: Solve | None = None  # The stand-in that is being solved, if any.
        self._has_greedy = False

    @classmethod
    def of(cls, multiset: Multiset, aim: Aim, context: SolveContext) -> "Solve":
        reduction = to_single_items(multiset, aim)
        return cls(reduction.instance, context, [reduction])

    def steps(self) -> Steps:
        """Raises OutOfReach if no method can settle the instance."""
        self._presolve()
        if is_trivial(self._instance):
            return
        self._incumbent = incumbent = Incumbent(self._instance)
        try:
            if self._context.options.method == "auto":
                yield from self._by_portfolio(incumbent)
            else:
                yield from self._by_named_method(incumbent)
        except OutOfReach as refusal:
            for reduction in reversed(self._reductions):
                refusal = reduction.lift_refusal(refusal)
            raise refusal from None

    def _presolve(self) -> None:
        while reduction := next_reduction(self._instance, self._context):
            self._reductions.append(reduction)
            self._instance = reduction.instance

    def answer(self) -> Answer:
        answer = self._reduced_answer()
        for reduction in reversed(self._reductions):
            answer = reduction.lift(answer)
        return answer

    def greedy_answer(self) -> Answer:
        """What presolve and one greedy pass give, without a step."""
        self._presolve()
        return self.answer()

    def reporting(self, report: Report) -> Steps:
        """The steps, with reports of better answers, whether or not they come to their end."""
        reported, work = None, math.inf  # The first answer is always reported.
        try:
            for step in self.steps():
                work += step.work
                if work >= Tuning.work_between_reports and self._standing() != reported:
                    reported, work = self._standing(), 0.0
                    report(self.answer())
                yield step
        except (Interrupted, OutOfReach):
            report(self.answer())
            raise
        report(self.answer())

    def _standing(self) -> tuple[int, int]:
        """Changes whenever the answer may have."""
        if self._narrow:
            return self._narrow._standing()
        assert self._incumbent is not None  # Presolve takes no step.
        return self._incumbent.total, self._incumbent.bound

    def _reduced_answer(self) -> Answer:
        if is_trivial(self._instance):
            method = self._context.options.method
            return Answer(no_indices(), None, 0, 0, "presolve" if method == "auto" else method)
        # On a copy, so that to ask for an answer does not change how the solve goes on.
        incumbent = copy.copy(self._incumbent) or Incumbent(self._instance)
        if self._narrow:
            incumbent.absorb(self._narrow.answer())
        if not (incumbent.settled or self._has_greedy):
            offer_greedy(incumbent)
        return incumbent.answer()

    def _by_named_method(self, incumbent: Incumbent) -> Steps:
        instance, context = incumbent.instance, self._context
        name = incumbent.method = context.options.method
        if instance.unbounded and int(instance.values.min()) <= instance.slack + 1:
            log.info("preprocessing: copies of the smallest item come within eps of any target")
            offer_greedy(incumbent)
            if incumbent.settled:
                return
        elif instance.sense is Sense.AT_LEAST and not instance.unbounded:
            count = fitting_prefix(instance.values, incumbent.bound - 1)[0] + 1
            incumbent.offer(np.arange(count))  # Its total caps the sums.
        yield from self._narrowed(incumbent)
        if name == "wu_chen":
            yield from self._by_the_paper(incumbent)
            return
        method = subsolvers.smooth if name == "smooth" else subsolvers.sweep
        steps = in_strides(method(incumbent, context), lambda: incumbent.settled, context)
        alone = Portfolio([Subsolver(name, lambda: steps)], context)
        yield from alone.steps(lambda: incumbent.settled)
        if alone.refusals:
            raise alone.refusals[0]

    def _by_the_paper(self, incumbent: Incumbent) -> Steps:
        from gpu_subsetsum.planning.trees import wu_chen

        yield from wu_chen(incumbent, self._context)
        if not incumbent.settled:
            log.info("no affordable grid tells the best sum from the target, so others decide")
            incumbent.method = "search"
            yield from self._by_portfolio(incumbent)

    def _by_portfolio(self, incumbent: Incumbent) -> Steps:
        context = self._context
        with context.stage("search"):
            offer_greedy(incumbent)
        self._has_greedy = True
        if not incumbent.gap:
            log.info("greedy filling meets the target")
            return
        exact = subsolvers.exact_methods(incumbent, context)
        exact_work = min((method.work for method in exact), default=math.inf)
        has_room = context.fits(Tuning.negligible_bytes)
        if exact_work <= Tuning.negligible_work and has_room:
            log.info("solving exactly, which takes only %.1g s", exact_work)
            incumbent.slack = 0
        yield from self._narrowed(incumbent)
        if not incumbent.settled:
            members = [method.subsolver for method in exact]
            if exact_work > Tuning.unrivalled_work or not has_room:
                affordable = min(exact_work, context.work_left / 4)
                members += subsolvers.general_methods(incumbent, affordable, context)
            yield from MethodPortfolio(members, incumbent, context).settle()
        log.info("%s settled it", incumbent.method)
        yield from self._polish(incumbent)

    def _narrowed(self, incumbent: Incumbent) -> Steps:
        """Solve narrower instances that stand in for one with wide numbers."""
        reductions = narrowings(incumbent)
        while not incumbent.settled and (reduction := next(reductions, None)):
            self._narrow = Solve(reduction.instance, self._context, [reduction])
            yield from self._narrow.steps()
            incumbent.absorb(self._narrow.answer())
            self._narrow = None

    def _polish(self, incumbent: Incumbent) -> Steps:
        instance = incumbent.instance
        is_near = 0 < incumbent.gap < Tuning.polish_gap
        if is_near and instance.reach is None and len(instance.values) <= Tuning.polish_items:
            incumbent.slack = 0
            search = Task(core_search(incumbent, self._context), self._context)
            yield from search.within(Tuning.polish_work, until=lambda: incumbent.settled)
