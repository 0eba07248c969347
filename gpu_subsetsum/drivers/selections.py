"""The selections that a question allows, and the two things that drivers ask about them."""

import itertools
from dataclasses import dataclass

from gpu_subsetsum.caching import cached_property
from gpu_subsetsum.drivers.best import Best
from gpu_subsetsum.drivers.cardinality.in_range import best_in_range
from gpu_subsetsum.drivers.cardinality.ranking import Ranking, Sizes, most_items_needed
from gpu_subsetsum.methods.shared import costs
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.model.instance import Answer, Sense
from gpu_subsetsum.model.multiset import Aim, Multiset
from gpu_subsetsum.model.steps import Step, Steps, Work
from gpu_subsetsum.planning.solver import Report, Solve


@dataclass(frozen=True)
class Selections:
    """Those of a multiset with `least` to `most` items. No target will be greater than `top`."""

    multiset: Multiset
    top: int
    least: int
    most: int | None
    context: SolveContext

    @cached_property
    def ranking(self) -> Ranking:
        return Ranking.of(self.multiset, most_items_needed(self.multiset, self.top, self.least))

    @cached_property
    def sizes(self) -> Sizes:
        needed = most_items_needed(self.multiset, self.top, self.least)
        return self.least, needed if self.most is None else min(needed, self.most)

    @property
    def setup_work(self) -> float:
        """What one solve costs before its first step."""
        values = self.multiset.values
        return 10 * costs.ARRAY_CALL + len(values) * costs.ITEM_SORT * costs.width_factor(values)

    def best(self, aim: Aim, report: Report) -> Steps:
        """Reports nothing if none is valid, and may report nothing if none is within the reach."""
        if self.least or self.most is not None:
            return self._best_of(self.sizes, aim, report)
        return self._best_of_any(aim, report)

    def hit(self, low: int, high: int, sizes: Sizes | None = None) -> Work[Answer | None]:
        """One with a total from `low` to `high`, or None if there is none. `sizes` narrow them."""
        for turn in itertools.count():
            if high < low:
                break
            yield Step(self.setup_work)
            # Some slack is quicker, but a bound inside the window may then leave it undecided.
            aim = Aim(high, Sense.AT_MOST, (high - low) >> 2 * turn, reach=high - low)
            best = Best(Sense.AT_MOST)
            yield from (
                self._best_of(sizes, aim, best.offer) if sizes else self.best(aim, best.offer)
            )
            if best.answer is None or best.answer.total >= low:
                return best.answer
            high = best.answer.bound
        return None

    def _best_of(self, sizes: Sizes, aim: Aim, report: Report) -> Steps:
        return best_in_range(self.multiset, self.ranking, sizes, aim, report, self.context)

    def _best_of_any(self, aim: Aim, report: Report) -> Steps:
        extreme = self.multiset.least if aim.sense is Sense.AT_MOST else self.multiset.most
        if aim.sense * extreme <= aim.sense * aim.target:
            yield from Solve.of(self.multiset, aim, self.context).reporting(report)
