"""The best total among selections whose cardinality lies in a range.

The range is cut into spans, each with a bound of its own: single sizes near the one that has most
selections at the target, and the rest in bulk. A portfolio solves the spans, since a good selection
in any one may settle all, and beside them the question without the range, which bounds them all.
"""

import math
from dataclasses import replace
from functools import partial

from gpu_subsetsum.drivers.cardinality.exact import solve_exactly
from gpu_subsetsum.drivers.cardinality.ranking import Ranking, Sizes, most_items_needed
from gpu_subsetsum.model.context import OutOfReach, SolveContext
from gpu_subsetsum.model.instance import Answer, Sense
from gpu_subsetsum.model.multiset import Aim, Multiset
from gpu_subsetsum.model.steps import CutShort, Steps, Task
from gpu_subsetsum.planning import portfolio
from gpu_subsetsum.planning.portfolio import Portfolio, Subsolver
from gpu_subsetsum.planning.solver import Report, Solve


class Tuning:
    """Values that steer the search. None affects whether an answer is valid."""

    # A single size is a narrower problem than a span, but each costs a solve.
    single_sizes = 8
    # The first span's turn. Most spans are settled within one, before the next has begun.
    turn_work = 0.02
    # The question without the range is only a help, so it gets no more than this.
    unconstrained_work = 0.3


def best_in_range(
    multiset: Multiset,
    ranking: Ranking,
    sizes: Sizes,
    aim: Aim,
    report: Report,
    context: SolveContext,
) -> Steps:
    """Reports nothing if no such selection is on the asked side, or if none is within the reach."""
    far = -aim.sense * math.inf if aim.reach is None else aim.target - aim.sense * aim.reach
    low, high = (far, aim.target) if aim.sense is Sense.AT_MOST else (aim.target, far)
    valid = ranking.sizes_reaching(sizes, low, high)
    if valid is None:
        return
    search = _RangeSearch(multiset, ranking, valid, aim, report, context)
    any_size = 0, most_items_needed(multiset, aim.target, sizes[0])
    is_slight = sizes[1] >= any_size[1] and valid == ranking.sizes_reaching(any_size, low, high)
    yield from search.steps(is_slight)


class _RangeSearch:
    def __init__(
        self,
        multiset: Multiset,
        ranking: Ranking,
        sizes: Sizes,
        aim: Aim,
        report: Report,
        context: SolveContext,
    ) -> None:
        self._multiset, self._ranking, self._sizes, self._aim = multiset, ranking, sizes, aim
        self._report, self._context = report, context
        self._best = ranking.answer(ranking.safest(sizes[0], aim.sense), aim.target, "presolve")
        self._overall_bound = aim.target
        self._bounds = {span: self._evident_bound(span) for span in self._spans()}

    def steps(self, is_slight: bool) -> Steps:
        """If the range `is_slight`, it rules out nothing that matters, and is first left out."""
        self._publish()
        if self._context.is_limited and not self._is_settled():
            # A limit may end the search at its first pause, so it starts from the greedy answer.
            self._absorb(None, Solve.of(self._multiset, self._aim, self._context).greedy_answer())
        spans = [span for span in self._bounds if self._is_open(span)]
        if spans and is_slight:
            yield from self._unconstrained()
        subsolvers = [
            Subsolver("cardinality", partial(self._solve, span), share=1 / rank)
            for rank, span in enumerate(spans, 1)
        ]
        if not is_slight:
            subsolvers.append(Subsolver("unconstrained", self._brief_unconstrained, share=0.25))
        schedule = Portfolio(
            subsolvers,
            self._context,
            patience=2 * portfolio.Tuning.patience,
            turn_work=Tuning.turn_work,
        )
        yield from schedule.steps(self._is_settled)
        if not self._is_settled():
            reason = "no method can prove an answer this close in reasonable time and memory"
            gap = abs(self._bound() - self._best.total)
            raise next(iter(schedule.refusals), OutOfReach(reason, gap))

    def _spans(self) -> list[Sizes]:
        """The most promising first."""
        (least, most), ranking = self._sizes, self._ranking
        whole, natural = ranking.least(ranking.size), least
        if whole > 0 and ranking.values[0] >= 0:
            natural = self._aim.target * ranking.size // whole
        first = min(natural - Tuning.single_sizes // 2, most - Tuning.single_sizes + 1)
        first = max(least, first)
        last = min(most, first + Tuning.single_sizes - 1)
        singles = sorted(range(first, last + 1), key=lambda size: abs(size - natural))
        bulk = [(low, high) for low, high in ((least, first - 1), (last + 1, most)) if low <= high]
        return [*((size, size) for size in singles), *bulk]

    def _evident_bound(self, span: Sizes) -> int:
        sense = self._aim.sense
        turned = self._ranking.negated if sense is Sense.AT_MOST else self._ranking
        return self._tighter(self._aim.target, -sense * turned.least(turned.lightest_size(span)))

    def _tighter(self, first: int, second: int) -> int:
        return min(first, second) if self._aim.sense is Sense.AT_MOST else max(first, second)

    def _bound_of(self, span: Sizes) -> int:
        return self._tighter(self._bounds[span], self._overall_bound)

    def _bound(self) -> int:
        aim = self._aim
        tops = [self._best.total, *map(self._bound_of, self._bounds)]
        if aim.reach is not None:  # The sizes that were left out may come just short of the reach.
            tops.append(aim.target - aim.sense * (aim.reach + 1))
        return max(tops, key=lambda top: aim.sense * top)

    def _is_open(self, span: Sizes) -> bool:
        aim, bound = self._aim, self._bound_of(span)
        in_reach = aim.reach is None or abs(aim.target - bound) <= aim.reach
        return in_reach and aim.sense * (bound - self._best.total) > aim.slack

    def _is_settled(self) -> bool:
        return not any(map(self._is_open, self._bounds))

    def _publish(self) -> None:
        self._report(replace(self._best, bound=self._bound()))

    def _absorb(self, span: Sizes | None, answer: Answer) -> None:
        """The answer's bound holds for one span, or else for all."""
        if span is None:
            self._overall_bound = self._tighter(self._overall_bound, answer.bound)
        else:
            self._bounds[span] = self._tighter(self._bounds[span], answer.bound)
        is_better = self._aim.sense * (answer.total - self._best.total) > 0
        if is_better and self._sizes[0] <= answer.size <= self._sizes[1]:
            self._best = answer
        self._publish()

    def _unconstrained(self) -> Steps:
        solve = Solve.of(self._multiset, self._aim, self._context)
        yield from solve.reporting(partial(self._absorb, None))

    def _brief_unconstrained(self) -> Steps:
        task = Task(self._unconstrained(), self._context)
        yield from task.within(Tuning.unconstrained_work)

    def _solve(self, span: Sizes) -> Steps:
        least, most = span
        ranking = self._ranking.with_blanks(most - least) if least < most else self._ranking
        yield from self._solve_on(ranking, span)
        if ranking.unbounded and least < most:
            # Blanks were reusable too, which is quicker, but may leave too few real items.
            yield from self._solve_on(replace(ranking, unbounded=False), span)

    def _solve_on(self, ranking: Ranking, span: Sizes) -> Steps:
        """Starts anew only if the unconstrained solve has moved the bound that it aims at."""
        aim, context = self._aim, self._context

        def is_outdated() -> bool:
            is_moved = self._bound_of(span) != self._bounds[span] and self._bound_of(span) != top
            return is_moved or not self._is_open(span)

        while self._is_open(span):
            top = self._bound_of(span)
            reach = abs(top - self._best.total)
            if aim.reach is not None:
                reach = min(reach, aim.reach - abs(aim.target - top))
            narrowed = Aim(top, aim.sense, aim.slack, reach)
            steps = solve_exactly(ranking, span[1], narrowed, partial(self._absorb, span), context)
            task = Task(steps, context)
            outcome = yield from task.within(until=is_outdated)
            if not isinstance(outcome, CutShort):
                return
            if outcome.refusal:
                raise outcome.refusal
