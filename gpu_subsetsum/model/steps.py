"""Long work as a generator of steps, and the two ways in which it can end.

A step generator announces each piece of work before it does it. Work is measured in estimated
seconds of one core, never by the clock, so a run repeats exactly. Whoever drives the generator may
pause it between two steps, and resume it later.
"""

import math
from collections.abc import Callable, Generator
from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

from gpu_subsetsum.model.context import Interrupted, OutOfReach, SolveContext

Value = TypeVar("Value")


class Step(NamedTuple):
    """The work of the next step, and of all that is left before a sure answer."""

    work: float
    remaining: float = math.inf


Work = Generator[Step, None, Value]  # Steps that end with a value.
Steps = Work[None]


@dataclass(frozen=True)
class Finished(Generic[Value]):
    """The work ran to its end. Only this outcome has a value, and only it can prove anything."""

    value: Value


@dataclass(frozen=True)
class CutShort:
    """A budget, the deadline or a cancellation stopped the work, or else it made a `refusal`."""

    refusal: OutOfReach | None = None


Outcome = Finished[Value] | CutShort


_STRIDE_WORK = 0.001  # To schedule a step takes some microseconds, which this much work hides.


def in_strides(steps: Steps, until: Callable[[], bool], context: SolveContext) -> Steps:
    """The same work in fewer steps, for where nothing is gained by finer turns."""
    unannounced = 0.0
    for step in steps:
        if until():
            return
        unannounced += step.work
        if unannounced < _STRIDE_WORK:
            context.check()
        else:
            yield Step(unannounced, step.remaining)
            unannounced = 0.0


def _never() -> bool:
    return False


class Task(Generic[Value]):
    """A step generator that remembers how far it has come, and how it ended."""

    def __init__(self, steps: Work[Value], context: SolveContext) -> None:
        self._steps, self._context = steps, context
        self.next_step = Step(0.0)
        self.spent = 0.0
        self._has_started = False
        self.outcome: Outcome[Value] | None = None  # None while it can be resumed.

    def advance(self) -> None:
        """Take the step that was announced. The caller has announced it in turn."""
        self.spent += self.next_step.work
        self._has_started = True
        try:
            self.next_step = next(self._steps)
        except StopIteration as end:
            self.outcome = Finished(end.value)
        except OutOfReach as refusal:
            # The traceback would keep the tables of the work that gave up.
            self.outcome = CutShort(refusal.with_traceback(None))
        except BaseException:
            # A generator that has raised looks like one that has finished, from then on.
            self.outcome = CutShort()
            raise

    def within(
        self, budget: float = math.inf, until: Callable[[], bool] = _never
    ) -> Work[Outcome[Value]]:
        """Go on as a part of other work. Pauses before a step that the budget cannot pay for."""
        while self.outcome is None:
            step = self.next_step
            if step.work > budget or until():
                return CutShort()
            if self._has_started:
                yield step
            budget -= step.work
            if budget < self._context.work_left:
                with self._context.budget(budget):
                    self.advance()
            else:
                self.advance()
        return self.outcome

    def run(self, budget: float = math.inf, until: Callable[[], bool] = _never) -> Outcome[Value]:
        """Go on at the top level, where the deadline ends the work and raises nothing.

        Whatever comes before the first step is always done, so that there is a first answer.
        """
        steps = self.within(budget, until)
        try:
            while True:
                next(steps)
                self._context.check()
        except StopIteration as end:
            outcome: Outcome[Value] = end.value
            return outcome
        except Interrupted:
            return CutShort()
