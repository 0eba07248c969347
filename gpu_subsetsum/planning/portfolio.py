"""Run several methods in turns, so that the total stays near the cost of the best one.

Turns go by estimated work, never by the clock, so a run repeats exactly.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

from gpu_subsetsum.backends import prices
from gpu_subsetsum.model.context import OutOfReach, SolveContext, log
from gpu_subsetsum.model.instance import Incumbent
from gpu_subsetsum.model.steps import Step, Steps

PATIENCE_WORK = 3.0  # Work granted to luck when no method expects to finish.
TRIFLE = 0.02
_LEAST_LUCK = 0.008  # Seconds in which every method has made its estimate.


@dataclass(eq=False)
class Subsolver:
    """The method with the least work remaining leads. The others divide as much again by `share`.

    Under a leader whose estimate is no mere ceiling, the others stop at `luck` times that estimate.
    A method's first turn counts as `entry` seconds. Past its `allowance` it leads only while its
    work is a trifle beside what the others have left. One that `aims` looks for a subset at the
    bound, and starts anew when another method moves that.
    """

    name: str
    method: Callable[[Incumbent, SolveContext], Steps]
    share: float
    head_start: float = 0.0
    entry: float = 0.0
    luck: float = math.inf
    allowance: float = math.inf
    aims: bool = False

    def __post_init__(self) -> None:
        self.restart()

    def restart(self) -> None:
        self.steps: Steps | None = None
        self.spent, self.next_step = 0.0, Step(self.entry)

    @property
    def due(self) -> float:
        return self.spent + self.next_step.work - self.head_start

    def advance(self, incumbent: Incumbent, context: SolveContext) -> None:
        self.steps = self.steps or self.method(incumbent, context)
        self.spent, calls = self.spent + self.next_step.work, context.device.calls
        with context.stage(self.name):
            work, remaining = next(self.steps)
        gain = prices.DEVICE_LIST_GAIN if context.device.calls > calls else 1
        self.next_step = Step(work / gain, remaining / gain)


def race(entrants: list[Subsolver], incumbent: Incumbent, context: SolveContext) -> None:
    """Settle the incumbent, or raise OutOfReach."""
    refusals: list[OutOfReach] = []
    running, leader, work, unled_work = list(entrants), None, 0.0, 0.0
    # With very many items, the methods need longer just to get going.
    patience = PATIENCE_WORK + 8 * max((entrant.head_start for entrant in entrants), default=0)
    while running and not incumbent.settled:
        leader = _leader(running, leader, incumbent, context)
        entrant, bound = _next_in_turn(running, leader, context.allowance), incumbent.bound
        work += entrant.next_step.work
        unled_work += 0 if leader else entrant.next_step.work
        if unled_work > patience and context.options.time_limit is None:
            break
        context.spend(entrant.next_step.work)
        incumbent.method = entrant.name
        try:
            entrant.advance(incumbent, context)
        except StopIteration:
            running.remove(entrant)
        except OutOfReach as refusal:
            log.info("%s drops out: %s", entrant.name, refusal)
            refusals.append(refusal)
            running.remove(entrant)
        if abs(incumbent.bound - bound) > incumbent.slack // 4:
            for other in (other for other in entrants if other.aims and other is not entrant):
                other.restart()
                other.head_start += other.share * work / 2
                running += [] if other in running else [other]
    if not incumbent.settled:
        cause = f" ({refusals[-1]})" if refusals else ""
        raise OutOfReach(
            f"no method can prove an answer this close in reasonable time and memory{cause}",
            incumbent.gap,
        )


def _next_in_turn(entrants: list[Subsolver], leader: Subsolver | None, left: float) -> Subsolver:
    # The shares add up to at most one, so that a race costs at most twice its leader.
    shares = max(1.0, sum(entrant.share for entrant in entrants if entrant is not leader))
    allowed = math.inf
    if leader and leader.luck < math.inf:
        allowed = max(_LEAST_LUCK, leader.luck * (leader.spent + leader.next_step.remaining))

    def turn(entrant: Subsolver) -> float:
        if entrant is leader:
            return entrant.due
        due = entrant.due * shares / entrant.share
        return math.inf if due > allowed else due

    # A step that the allowance cannot pay for must not end the race for the others.
    return min(entrants, key=lambda entrant: (entrant.next_step.work > left, turn(entrant)))


def _leader(
    entrants: list[Subsolver],
    previous: Subsolver | None,
    incumbent: Incumbent,
    context: SolveContext,
) -> Subsolver | None:
    remaining = min(
        (own.next_step.remaining for own in entrants if own.due <= own.allowance), default=math.inf
    )
    trusted = (own for own in entrants if own.due <= max(own.allowance, TRIFLE * remaining))
    best = min(trusted, key=lambda entrant: entrant.next_step.remaining)
    remaining = best.next_step.remaining
    if remaining == math.inf or (incumbent.slack == 0 and remaining > context.horizon):
        return None
    if best is not previous:
        log.info("%s leads: its estimate of %.2g s is the lowest", best.name, remaining)
    context.fraction = best.spent / (best.spent + remaining) if remaining else None
    return best
