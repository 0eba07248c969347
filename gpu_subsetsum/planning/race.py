"""Run several methods in turns, so that the total stays near the cost of the best one.

Turns go by estimated work, never by the clock, so a run repeats exactly.
"""

import math
from dataclasses import dataclass, field

from gpu_subsetsum.model.instance import Incumbent
from gpu_subsetsum.model.run import OutOfReach, Run, log
from gpu_subsetsum.model.steps import Step, Steps

PATIENCE_SECONDS = 3.0  # Work granted to luck when no method is sure to finish.
_ENDLESS_SECONDS = 1800.0  # An exact method that needs longer counts as one that cannot finish.


@dataclass
class Entrant:
    """The method with the least work remaining leads. Another gets `share` of the leader's work."""

    name: str
    steps: Steps
    share: float
    head_start: float = 0.0
    spent: float = 0.0
    next_step: Step = field(default=Step(0.0))

    def turn(self, leads: bool) -> float:
        return (self.spent + self.next_step.seconds - self.head_start) / (leads or self.share)


def race(entrants: list[Entrant], incumbent: Incumbent, run: Run) -> None:
    """Settle the incumbent, or raise OutOfReach."""
    refusals: list[OutOfReach] = []
    leader, unled_seconds = None, 0.0
    # With very many items, the methods need longer just to get going.
    patience = PATIENCE_SECONDS + 8 * max((entrant.head_start for entrant in entrants), default=0)
    while entrants and not incumbent.settled:
        run.check()
        leader = _leader(entrants, leader, incumbent, run)
        entrant = min(entrants, key=lambda entrant: entrant.turn(entrant is leader))
        unled_seconds += 0 if leader else entrant.next_step.seconds
        if unled_seconds > patience and run.options.time_limit is None:
            break
        entrant.spent += entrant.next_step.seconds
        incumbent.method = entrant.name
        try:
            with run.stage(entrant.name):
                entrant.next_step = next(entrant.steps)
        except StopIteration:
            entrants.remove(entrant)
        except OutOfReach as refusal:
            log.info("%s drops out: %s", entrant.name, refusal)
            refusals.append(refusal)
            entrants.remove(entrant)
    if not incumbent.settled:
        cause = f" ({refusals[-1]})" if refusals else ""
        raise OutOfReach(
            f"no method can prove an answer this close in reasonable time and memory{cause}",
            incumbent.gap,
        )


def _leader(
    entrants: list[Entrant], previous: Entrant | None, incumbent: Incumbent, run: Run
) -> Entrant | None:
    best = min(entrants, key=lambda entrant: entrant.next_step.remaining)
    remaining = best.next_step.remaining
    if remaining == math.inf or (incumbent.slack == 0 and remaining > _ENDLESS_SECONDS):
        return None
    if best is not previous:
        log.info("%s leads: its estimate of %.2g s is the lowest", best.name, remaining)
    run.fraction = best.spent / (best.spent + remaining) if remaining else None
    return best
