"""A portfolio of methods that share one incumbent."""

import math

from gpu_subsetsum.backends import prices
from gpu_subsetsum.model.context import OutOfReach, SolveContext
from gpu_subsetsum.model.instance import Incumbent
from gpu_subsetsum.model.steps import Step, Steps
from gpu_subsetsum.planning.portfolio import Member, Portfolio, Subsolver, Tuning


class MethodPortfolio(Portfolio):
    def __init__(
        self, subsolvers: list[Subsolver], incumbent: Incumbent, context: SolveContext
    ) -> None:
        # With very many items, the methods need longer just to get going.
        head_start = max((subsolver.head_start for subsolver in subsolvers), default=0)
        # An approximation scheme is given all the time that it needs.
        horizon = math.inf if incumbent.slack else context.horizon
        patience = Tuning.patience + 8 * head_start
        super().__init__(subsolvers, context, patience=patience, horizon=horizon)
        self._incumbent = incumbent

    def settle(self) -> Steps:
        """Settle the incumbent, or raise OutOfReach."""
        incumbent = self._incumbent
        yield from self.steps(lambda: incumbent.settled)
        if not incumbent.settled:
            cause = f" ({self.refusals[-1]})" if self.refusals else ""
            raise OutOfReach(
                f"no method can prove an answer this close in reasonable time and memory{cause}",
                incumbent.gap,
            )

    def _advance(self, member: Member) -> None:
        incumbent, device = self._incumbent, self._context.device
        bound, device_calls = incumbent.bound, device.calls
        incumbent.method = member.subsolver.name
        super()._advance(member)
        if device.calls > device_calls:  # Methods price their steps for the CPU.
            work, remaining = member.task.next_step
            gain = prices.DEVICE_LIST_GAIN
            member.task.next_step = Step(work / gain, remaining / gain)
        if abs(incumbent.bound - bound) > incumbent.slack // 4:
            self._aim_anew(member)

    def _aim_anew(self, mover: Member) -> None:
        """A fresh bound is often tight, so those that aim at it get a head start."""
        for position, member in enumerate(self._members):
            if member.subsolver.follows_bound and member is not mover:
                fresh = Member(member.subsolver, self._context)
                fresh.head_start = member.head_start + member.subsolver.share * self.spent / 2
                self._members[position] = fresh
