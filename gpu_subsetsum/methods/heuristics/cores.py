"""Ways to fix most items and search a small core. Each returns a subset, or None."""

from dataclasses import dataclass, replace

import numpy as np

from gpu_subsetsum.methods.bounds.chvatal_gomory import RoundingCut
from gpu_subsetsum.methods.heuristics import karmarkar_karp
from gpu_subsetsum.methods.meet_in_middle.horowitz_sahni import meet_in_middle_work
from gpu_subsetsum.methods.meet_in_middle.schroeppel_shamir import SchroeppelShamir, Side
from gpu_subsetsum.methods.shared import costs
from gpu_subsetsum.methods.shared.filling import fill
from gpu_subsetsum.methods.shared.subset_lists import at_most_one_of
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.model.instance import Instance, total_of
from gpu_subsetsum.numbers.integers import (
    Indices,
    Integers,
    approximate,
    complement,
    exact_sum,
    integer_array,
    no_indices,
    scattered,
)


@dataclass(frozen=True)
class Effort:
    """Each round looks at larger cores, and leaves more choices in them to meet in the middle."""

    round: int

    @property
    def free(self) -> int:
        return min(20 + 3 * self.round, 47)

    @property
    def core(self) -> int:
        # Past the largest useful size, cycle through the sizes for the sake of variety.
        return 48 << (self.round % 10)

    def work(self, goal: Instance) -> float:
        count = len(goal.values)
        return (
            meet_in_middle_work(min(count, self.free))
            + min(count, self.core) * karmarkar_karp.ITEM_WORK
            + count * costs.ITEM_PASSES * costs.width_factor(goal.values)
            + 10 * costs.ARRAY_CALL
        )


def smallest_core(goal: Instance, effort: Effort, context: SolveContext) -> Indices | None:
    """Small items give the finest sums."""
    return _balanced(goal, smallest(goal.values, effort.core), effort, context)


def smallest_few(goal: Instance, effort: Effort, context: SolveContext) -> Indices | None:
    """Without differencing, under which multiples of one another cancel."""
    return _balanced(goal, smallest(goal.values, effort.free), effort, context)


def scattered_core(goal: Instance, effort: Effort, context: SolveContext) -> Indices | None:
    """A fair sample, small enough to need little differencing, for when the small are all alike."""
    size = effort.core if effort.round % 2 else effort.free
    return _balanced(goal, scattered(len(goal.values), size, effort.round), effort, context)


def largest_first(goal: Instance, effort: Effort, context: SolveContext) -> Indices | None:
    """When a few items outweigh the rest, place them so that the rest can make up the remainder."""
    large = smallest(-goal.values, effort.free)
    rest = complement(large, len(goal.values))
    spare = total_of(goal.values, rest)
    if not 0 < spare < total_of(goal.values, large):
        return None
    room = replace(goal, target=goal.target - (spare // 2 if goal.target > spare else 0))
    fixed = _completed(replace(room, slack=spare // 4), no_indices(), large, effort, context)
    if fixed is None:
        return None
    found = smallest_core(remainder(goal, fixed, rest), effort, context)
    return None if found is None else np.concatenate((fixed, rest[found]))


def exchange(goal: Instance, effort: Effort, context: SolveContext) -> Indices | None:
    """Give up four items of a greedy subset and take the best four others: for few picks."""
    order = scattered(len(goal.values), len(goal.values), effort.round)
    taken = fill(goal.values[order], goal.target)
    fixed = order[taken[: max(0, len(taken) - 4 + effort.round % 2)]]
    pool = order[np.isin(order, fixed, invert=True, kind="table")][: 4 << effort.free // 4]

    def sides(keys: Integers) -> tuple[Side, Side]:
        lists = [at_most_one_of(keys, np.arange(first, len(pool), 4)) for first in range(4)]
        return Side(lists[0], lists[1]), Side(lists[2], lists[3])

    added = SchroeppelShamir(remainder(goal, fixed, pool), sides, 4, None, context).finished(
        len(pool) ** 2 / 8
    )
    return None if added is None else np.concatenate((fixed, pool[added]))


def window_edges(
    weighing: RoundingCut, goal: Instance, effort: Effort, context: SolveContext
) -> Indices | None:
    """Slide a window of the right weight along the order until its sum is right too."""
    order = weighing.order
    weights = np.concatenate(([0.0], np.cumsum(weighing.weights[order], dtype=np.float64)))
    scaled = approximate(np.append(goal.values[order], integer_array([goal.target])))
    sums = np.concatenate(([0.0], np.cumsum(scaled[:-1])))
    starts = np.flatnonzero(weights + weighing.limit <= weights[-1])
    if not len(starts):
        return None
    totals = np.interp(weights[starts] + weighing.limit, weights, sums) - sums[starts]
    start = int(np.abs(totals - scaled[-1]).argmin())
    stop = int(weights.searchsorted(weights[start] + weighing.limit))
    reach = (effort.core if effort.round % 2 else effort.free) // (4 if start else 2)
    positions = np.arange(len(order))
    near = np.abs(positions - stop + 0.5) < reach
    if start:
        near |= np.abs(positions - start + 0.5) < reach
    inside = (positions >= start) & (positions < stop)
    return _completed(goal, order[inside & ~near], order[near], effort, context)


def remainder(goal: Instance, fixed: Indices, free: Indices) -> Instance:
    """What is left to do with the `free` items once the `fixed` ones are taken."""
    target = goal.target - total_of(goal.values, fixed)
    return replace(goal, values=goal.values[free], target=target)


def smallest(keys: Integers, count: int) -> Indices:
    return np.argpartition(keys, count)[:count] if count < len(keys) else np.arange(len(keys))


def _balanced(
    goal: Instance, core: Indices, effort: Effort, context: SolveContext
) -> Indices | None:
    return _completed(goal, fixed_around(goal, core), core, effort, context)


def fixed_around(goal: Instance, core: Indices) -> Indices:
    """Other items that leave the core about half its own sum: its sums are densest there."""
    rest = complement(core, len(goal.values))
    half = exact_sum(goal.values[core]) // 2
    room = max(0, goal.target - half)
    fixed = rest[fill(goal.values[rest], room)]
    if room - total_of(goal.values, fixed) > half // 2:  # The small items went first.
        rest = rest[np.argsort(-goal.values[rest])]
        fixed = rest[fill(goal.values[rest], room)]
    return fixed


def _completed(
    goal: Instance, fixed: Indices, core: Indices, effort: Effort, context: SolveContext
) -> Indices | None:
    found = karmarkar_karp.solve_core(remainder(goal, fixed, core), effort.free, context)
    return None if found is None else np.concatenate((fixed, core[found]))
