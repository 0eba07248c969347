"""A method is a generator: it announces each step, takes it, and improves the incumbent."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from gpu_subsetsum.model.instance import Incumbent
from gpu_subsetsum.model.run import Run


class Step(NamedTuple):
    """Estimated seconds of the next step, and of all that is left before a sure answer."""

    seconds: float
    remaining: float = math.inf


Steps = Iterator[Step]


def run_alone(steps: Steps, incumbent: Incumbent, run: Run, seconds: float = math.inf) -> None:
    """Drive one method until it ends, the answer is settled, or it has worked for `seconds`."""
    for step in steps:
        seconds -= step.seconds
        if incumbent.settled or seconds < 0:
            return
        run.spend(step.seconds)
