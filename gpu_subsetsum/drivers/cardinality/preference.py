"""The fewest or the most items among the selections in a window of totals.

Sizes are ruled out from the preferred end: one by one at first, then in ever longer ranges.
"""

import itertools

from gpu_subsetsum.drivers.selections import Selections
from gpu_subsetsum.model.instance import Answer
from gpu_subsetsum.model.steps import Finished, Steps, Task


class Tuning:
    """Values that steer the search. None affects whether an answer is valid."""

    # The best size is nearly always among the first few that could reach the window.
    single_steps = 12
    # Without a time limit, the proof gets this much. Reusable items may have endless sizes to try.
    patience = 20.0
    # If the proof fails, each of the next few sizes gets this much to improve the answer.
    improving_work = 0.2


class Preference:
    """`answer` lies in the window. No selection there has a better size than `proved`."""

    def __init__(
        self, selections: Selections, low: int, high: int, answer: Answer, prefer: str
    ) -> None:
        self._selections, self._low, self._high = selections, low, high
        self._direction = 1 if prefer == "fewest" else -1
        sizes = selections.ranking.sizes_reaching(selections.sizes, low, high)
        assert sizes is not None  # The answer's own size is one.
        self.answer, self.proved = answer, sizes[0] if prefer == "fewest" else sizes[1]

    def prove(self) -> Steps:
        for turn in itertools.count():
            open_sizes = abs(self.answer.size - self.proved)
            if not open_sizes:
                return
            span = min(1 << max(0, turn - Tuning.single_steps), (open_sizes + 1) // 2)
            last = self.proved + self._direction * (span - 1)
            sizes = min(self.proved, last), max(self.proved, last)
            if found := (yield from self._selections.hit(self._low, self._high, sizes)):
                self.answer = found
            else:
                self.proved = last + self._direction

    def improve(self) -> Steps:
        """Past a size that could not be decided, take the first that is quickly found."""
        direction, selections = self._direction, self._selections
        for size in range(self.proved + direction, self.answer.size, direction)[
            : Tuning.single_steps
        ]:
            task = Task(selections.hit(self._low, self._high, (size, size)), selections.context)
            outcome = yield from task.within(Tuning.improving_work)
            if isinstance(outcome, Finished) and outcome.value:
                self.answer = outcome.value
                return
