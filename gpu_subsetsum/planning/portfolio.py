"""The scheduler: run several subsolvers in turns, so that the total stays near the best one's cost.

The subsolver with the least work remaining leads, and the others divide as much again by their
shares. So a portfolio costs at most twice its leader, if that one's estimate holds. Turns go by
estimated work and never by the clock, as in OR-Tools' deterministic mode, so a run repeats exactly.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from operator import attrgetter

from gpu_subsetsum.model.context import OutOfReach, SolveContext, log
from gpu_subsetsum.model.steps import CutShort, Finished, Step, Steps, Task


class Tuning:
    """Values that steer the schedule. None affects whether an answer is valid."""

    # Work granted to luck when no subsolver expects to finish, and the caller set no time limit.
    patience = 3.0
    # Beside what the others have left, this fraction is too little to be worth arguing about.
    trifle = 0.02
    # The others get at least this much under any leader: enough for each to make its estimate.
    least_rival_work = 0.008


@dataclass(frozen=True)
class Subsolver:
    """One member of a portfolio.

    name: its stage in the statistics and in progress reports.
    start: makes its steps.
    share: its part of the work that the leader does not take.
    head_start: work that it may do before its share counts.
    startup_work: what its first turn is taken to cost, which delays that turn.
    rival_fraction: while it leads, the others stop at this fraction of its estimate. Leave it
        endless if the estimate is a mere ceiling.
    trusted_work: past this it leads only while its work is a trifle beside what others have left.
    follows_bound: it looks for a subset at the bound, so it starts anew if another moves that.
    """

    name: str
    start: Callable[[], Steps]
    share: float = 1.0
    head_start: float = 0.0
    startup_work: float = 0.0
    rival_fraction: float = math.inf
    trusted_work: float = math.inf
    follows_bound: bool = False


class Member:
    """A subsolver, and how far it has come."""

    def __init__(self, subsolver: Subsolver, context: SolveContext) -> None:
        self.subsolver, self.head_start = subsolver, subsolver.head_start
        self.task = Task(subsolver.start(), context)
        self.task.next_step = Step(subsolver.startup_work)

    @property
    def due(self) -> float:
        """The work that it will have been charged for after its next step."""
        return self.task.spent + self.task.next_step.work - self.head_start

    @property
    def remaining(self) -> float:
        return self.task.next_step.remaining


_REMAINING = attrgetter("task.next_step.remaining")


class Portfolio:
    """Subsolvers that work on one goal. What they have found, they keep in that goal.

    A turn lasts for `turn_work` times the subsolver's share, and at least one step. Without a time
    limit, the portfolio gives up after `patience` of work in which none led. An estimate past the
    `horizon` does not lead.
    """

    def __init__(
        self,
        subsolvers: Iterable[Subsolver],
        context: SolveContext,
        *,
        patience: float = math.inf,
        turn_work: float = 0.0,
        horizon: float = math.inf,
    ) -> None:
        self._context, self._turn_work, self._horizon = context, turn_work, horizon
        self._patience = context.patience(patience)
        self._members = [Member(subsolver, context) for subsolver in subsolvers]
        self._leader: Member | None = None
        self.spent = 0.0
        self.refusals: list[OutOfReach] = []

    def until_one_finishes(self) -> Steps:
        """If all refuse, raises the refusal that asks for the least slack."""

        def has_finisher() -> bool:
            return any(isinstance(member.task.outcome, Finished) for member in self._members)

        yield from self.steps(has_finisher)
        if not has_finisher():
            raise min(self.refusals, key=lambda refusal: refusal.slack or math.inf)

    def steps(self, is_done: Callable[[], bool]) -> Steps:
        """Until the goal is reached, every subsolver has ended, or patience runs out."""
        unled_work, turn_left, member = 0.0, 0.0, None
        while not is_done():
            running = [member for member in self._members if member.task.outcome is None]
            if not running:
                return
            leader = self._elect(running)
            if member is None or member.task.outcome or member.task.next_step.work >= turn_left:
                member = self._next_in_turn(running)
                turn_left = self._turn_work * member.subsolver.share
            work = member.task.next_step.work
            unled_work += 0 if leader else work
            if unled_work > self._patience:
                return
            yield Step(work, leader.remaining if leader else math.inf)
            self.spent += work
            turn_left -= work
            self._advance(member)

    def _advance(self, member: Member) -> None:
        with self._context.stage(member.subsolver.name):
            member.task.advance()
        outcome = member.task.outcome
        if isinstance(outcome, CutShort) and outcome.refusal:
            log.info("%s drops out: %s", member.subsolver.name, outcome.refusal)
            self.refusals.append(outcome.refusal)

    def _next_in_turn(self, running: list[Member]) -> Member:
        leader, work_left = self._leader, self._context.work_left
        shares = max(1.0, sum(each.subsolver.share for each in running if each is not leader))
        rival_work = math.inf
        if leader and leader.subsolver.rival_fraction < math.inf:
            estimate = leader.task.spent + leader.remaining
            rival_work = max(Tuning.least_rival_work, leader.subsolver.rival_fraction * estimate)

        def turn(member: Member) -> float:
            if member is leader:
                return member.due
            due = member.due * shares / member.subsolver.share
            return math.inf if due > rival_work else due

        # A step that the budget cannot pay for must not hold up the others.
        return min(running, key=lambda each: (each.task.next_step.work > work_left, turn(each)))

    def _elect(self, running: list[Member]) -> Member | None:
        best = min(running, key=_REMAINING)
        if best.due > best.subsolver.trusted_work:
            trusted = [member for member in running if member.due <= member.subsolver.trusted_work]
            rival = min(trusted, key=_REMAINING, default=best)
            if best.due > Tuning.trifle * rival.remaining and rival is not best:
                best = rival
        if best.remaining == math.inf or best.remaining > self._horizon:
            self._leader = None
            return None
        if best is not self._leader:
            name = best.subsolver.name
            log.info("%s leads: its estimate of %.2g s is the lowest", name, best.remaining)
        spent = best.task.spent
        self._context.fraction = spent / (spent + best.remaining) if best.remaining else None
        self._leader = best
        return best
