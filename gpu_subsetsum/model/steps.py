"""A method is a generator: it announces each step, takes it, and improves the incumbent."""

import math
from collections.abc import Generator, Iterator
from typing import NamedTuple, TypeVar

from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.model.instance import Incumbent


class Step(NamedTuple):
    """Estimated seconds of the next step, and of all that is left before a sure answer."""

    work: float
    remaining: float = math.inf


Value = TypeVar("Value")
Steps = Iterator[Step]
Work = Generator[Step, None, Value]


def run_alone(
    steps: Steps, incumbent: Incumbent, context: SolveContext, work: float = math.inf
) -> None:
    """Drive one method until it ends, the answer is settled, or it has worked for `seconds`."""
    for step in steps:
        work -= step.work
        if incumbent.settled or work < 0:
            return
        context.spend(step.work)
