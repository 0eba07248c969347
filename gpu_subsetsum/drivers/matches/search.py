"""The selections whose total lies in a window, and how many they are."""

import numpy as np

from gpu_subsetsum.drivers.selections import Selections
from gpu_subsetsum.methods.dp.counting import Window, count_selections
from gpu_subsetsum.methods.shared import costs
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.model.instance import Answer
from gpu_subsetsum.model.multiset import Multiset
from gpu_subsetsum.model.steps import Finished, Task, Work
from gpu_subsetsum.numbers.integers import exact_dot, exact_sum, scattered

Picks = tuple[tuple[int, int], ...]  # (position, copies), by ascending position.

_NEIGHBOURS = 30  # The matches among so many items are counted in milliseconds.


def picks_of(answer: Answer) -> Picks:
    return tuple(zip(answer.indices.tolist(), answer.copies.tolist(), strict=True))


def size_of(picks: Picks) -> int:
    return sum(copies for _, copies in picks)


class MatchSearch:
    """A match has a total from `low` to `high`. `sizes` are those that could, or None."""

    def __init__(
        self,
        multiset: Multiset,
        window: tuple[int, int],
        least: int,
        most: int | None,
        context: SolveContext,
    ) -> None:
        self.low, self.high = window
        # An item that is too large for the window even beside all negative ones is in no match.
        usable = (multiset.values <= self.high - multiset.least) | (multiset.values <= 0)
        self.multiset = Multiset(multiset.values, np.where(usable, multiset.available, 0))
        self.selections = Selections(self.multiset, self.high, least, most, context)
        self.context, self.sizes = context, None
        if self.low <= self.high:
            self.sizes = self.selections.ranking.sizes_reaching(self.selections.sizes, *window)

    def count(self, most_work: float) -> int | None:
        """The exact count. None if it would take more work or memory, or a limit stopped it."""
        outcome = Task(self._count(most_work), self.context).run()
        return outcome.value if isinstance(outcome, Finished) else None

    def _count(self, most_work: float) -> Work[int | None]:
        if self.sizes is None:
            return 0
        ranking = self.selections.ranking
        if (
            len(ranking.values) * costs.ARRAY_CALL > 10 * most_work
        ):  # Even the estimate is too dear.
            return None
        values, supply = ranking.values.tolist(), ranking.supply.tolist()
        window = Window(values, supply, self.low, self.high, *self.selections.sizes)
        possible = ranking.sizes_reaching((1, ranking.size), self.low, self.high) or (1, 0)
        return (yield from count_selections(window, possible, most_work, self.context))

    def count_near(self, picks: Picks) -> int:
        """The matches that differ from one in a few dozen items only: a lower bound."""
        values, available = self.multiset.values, self.multiset.available
        taken = np.zeros_like(available)
        taken[[position for position, _ in picks]] = [copies for _, copies in picks]
        inside, is_spare = np.flatnonzero(taken), taken < available
        inside = inside[np.argsort(np.abs(values[inside]))[: _NEIGHBOURS // 2]]
        is_spare[inside] = False
        outside = np.flatnonzero(is_spare)
        outside = outside[np.argsort(np.abs(values[outside]))[: 4 * _NEIGHBOURS]]
        outside = outside[scattered(len(outside), _NEIGHBOURS - len(inside))]
        taken[inside] -= 1
        fixed_total, fixed_size = exact_dot(values, taken), exact_sum(taken)
        least, most = self.selections.sizes
        near = MatchSearch(
            Multiset(values[np.concatenate((inside, outside))]),
            (self.low - fixed_total, self.high - fixed_total),
            max(0, least - fixed_size),
            most - fixed_size,
            self.context,
        )
        return near.count(1.0) or 1
