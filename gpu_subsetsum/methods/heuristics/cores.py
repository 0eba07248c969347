"""Core heuristics: fix most items greedily, and search a small core of the others.

Where solutions are many, a few dozen well chosen items can make up whatever the fixed ones leave.
Each strategy here chooses the core in another way, and returns a subset or None.

Source: The core is from Balas and Zemel, "An Algorithm for Large Zero-One Knapsack Problems",
    Operations Research, 1980. The ways to choose it are our own.
Problem: Find a subset within the slack of the target, with a given effort.
Cost: O(n log n + 2^(f/2)) time for f free choices, and O(n) memory beside meet in the middle's.
Limits: Gives no bound, and rarely hits where solutions are few.
"""

from dataclasses import dataclass, replace

import numpy as np

from gpu_subsetsum.methods.bounds.chvatal_gomory import RoundingCut
from gpu_subsetsum.methods.heuristics import karmarkar_karp
from gpu_subsetsum.methods.meet_in_middle.horowitz_sahni import meet_in_middle_work
from gpu_subsetsum.methods.meet_in_middle.schroeppel_shamir import SchroeppelShamir, Side
from gpu_subsetsum.methods.shared import costs
from gpu_subsetsum.methods.shared.filling import fill
from gpu_subsetsum.methods.shared.subset_lists import at_most_one_of
from gpu_subsetsum.methods.shared.wide_numbers import ascending_order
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


class Tuning:
    """Values that steer the search. None affects whether an answer is valid."""

    # Meet in the middle starts with two lists of 2^10 sums, as easy inputs need no more.
    first_free = 20
    # This about triples the work of each round, so all earlier ones cost less than the last.
    free_per_round = 3
    # An attempt is a single step, which must stay short.
    most_free = 47
    # The core doubles with each round, since differencing more items leaves smaller numbers.
    first_core = 48
    # Past the largest useful size, cycle through the sizes for the sake of variety.
    core_sizes = 10


_EXCHANGED = 4  # Schroeppel-Shamir has four lists, and an exchange takes an item from each.


@dataclass(frozen=True)
class Effort:
    """Each round looks at larger cores, and leaves more choices in them to meet in the middle."""

    round: int

    @property
    def free(self) -> int:
        """The choices that are searched exactly."""
        return min(Tuning.first_free + Tuning.free_per_round * self.round, Tuning.most_free)

    @property
    def core(self) -> int:
        """The items that differencing shrinks to those choices."""
        return Tuning.first_core << (self.round % Tuning.core_sizes)

    @property
    def alternating_core(self) -> int:
        """A core that needs differencing in odd rounds, and none in even rounds."""
        return self.core if self.round % 2 else self.free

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
    return _balanced(goal, smallest(goal.values, effort.core, context), effort, context)


def smallest_few(goal: Instance, effort: Effort, context: SolveContext) -> Indices | None:
    """Without differencing, under which multiples of one another cancel."""
    return _balanced(goal, smallest(goal.values, effort.free, context), effort, context)


def scattered_core(goal: Instance, effort: Effort, context: SolveContext) -> Indices | None:
    """A fair sample, small enough to need little differencing, for when the small are all alike."""
    core = scattered(len(goal.values), effort.alternating_core, effort.round)
    return _balanced(goal, core, effort, context)


def largest_first(goal: Instance, effort: Effort, context: SolveContext) -> Indices | None:
    """When a few items outweigh the rest, place them so that the rest can make up the remainder."""
    large = smallest(-goal.values, effort.free, context)
    rest = complement(large, len(goal.values))
    rest_total = total_of(goal.values, rest)
    if not 0 < rest_total < total_of(goal.values, large):
        return None
    # The sums of the rest are densest around half their total.
    left_to_rest = rest_total // 2 if goal.target > rest_total else 0
    coarse_goal = replace(goal, target=goal.target - left_to_rest, slack=rest_total // 4)
    fixed = _completed(coarse_goal, no_indices(), large, effort, context)
    if fixed is None:
        return None
    found = smallest_core(remainder(goal, fixed, rest), effort, context)
    return None if found is None else np.concatenate((fixed, rest[found]))


def exchange(goal: Instance, effort: Effort, context: SolveContext) -> Indices | None:
    """Give up four items of a greedy subset and take the best four others: for few picks."""
    order = scattered(len(goal.values), len(goal.values), effort.round)
    taken = fill(goal.values[order], goal.target, context)
    given_up = _EXCHANGED - effort.round % 2  # In odd rounds the subset may grow by one.
    fixed = order[taken[: max(0, len(taken) - given_up)]]
    others = order[np.isin(order, fixed, invert=True, kind="table")]
    # Four lists of 2^(free / 4) items have as many combinations as `free` choices.
    pool = others[: _EXCHANGED << (effort.free // _EXCHANGED)]

    def sides(keys: Integers) -> tuple[Side, Side]:
        groups = (np.arange(first, len(pool), _EXCHANGED) for first in range(_EXCHANGED))
        lists = [at_most_one_of(keys, group) for group in groups]
        return Side(lists[0], lists[1]), Side(lists[2], lists[3])

    search = SchroeppelShamir(remainder(goal, fixed, pool), sides, _EXCHANGED, None, context)
    pair_sums = 2 * (len(pool) / _EXCHANGED) ** 2
    added = search.finished(pair_sums)
    return None if added is None else np.concatenate((fixed, pool[added]))


def window_edges(
    cut: RoundingCut, goal: Instance, effort: Effort, context: SolveContext
) -> Indices | None:
    """Slide a window of the cut's weight along its order until the window's sum is right too.

    The core is the items around the window's edges.
    """
    order = cut.order
    weights = np.concatenate(([0.0], np.cumsum(cut.weights[order], dtype=np.float64)))
    # The target goes along with the items, so that both are scaled alike.
    scaled = approximate(np.append(goal.values[order], integer_array([goal.target])))
    sums = np.concatenate(([0.0], np.cumsum(scaled[:-1])))
    starts = np.flatnonzero(weights + cut.limit <= weights[-1])
    if not len(starts):
        return None
    totals = np.interp(weights[starts] + cut.limit, weights, sums) - sums[starts]
    start = int(np.abs(totals - scaled[-1]).argmin())
    stop = int(weights.searchsorted(weights[start] + cut.limit))
    edges = 2 if start else 1
    radius = effort.alternating_core // (2 * edges)
    positions = np.arange(len(order))
    near = np.abs(positions - stop + 0.5) < radius
    if start:
        near |= np.abs(positions - start + 0.5) < radius
    inside = (positions >= start) & (positions < stop)
    return _completed(goal, order[inside & ~near], order[near], effort, context)


def remainder(goal: Instance, fixed: Indices, free: Indices) -> Instance:
    """What is left to do with the `free` items once the `fixed` ones are taken."""
    target = goal.target - total_of(goal.values, fixed)
    return replace(goal, values=goal.values[free], target=target)


def smallest(keys: Integers, count: int, context: SolveContext) -> Indices:
    """The positions of the `count` smallest keys, in no order."""
    if count >= len(keys):
        return np.arange(len(keys))
    if keys.dtype == object:  # NumPy would partition these by a full sort, which cannot be stopped.
        return ascending_order(keys, context)[:count]
    return np.argpartition(keys, count)[:count]


def _balanced(
    goal: Instance, core: Indices, effort: Effort, context: SolveContext
) -> Indices | None:
    return _completed(goal, fixed_around(goal, core, context), core, effort, context)


def fixed_around(goal: Instance, core: Indices, context: SolveContext) -> Indices:
    """Other items that leave the core about half its sum: its sums are densest there."""
    rest = complement(core, len(goal.values))
    half = exact_sum(goal.values[core]) // 2
    room = max(0, goal.target - half)
    fixed = rest[fill(goal.values[rest], room, context)]
    if room - total_of(goal.values, fixed) > half // 2:  # The small items went first.
        rest = rest[ascending_order(-goal.values[rest], context)]
        fixed = rest[fill(goal.values[rest], room, context)]
    return fixed


def _completed(
    goal: Instance, fixed: Indices, core: Indices, effort: Effort, context: SolveContext
) -> Indices | None:
    """The fixed items, and those of the core that best make up the remainder."""
    found = karmarkar_karp.solve_core(remainder(goal, fixed, core), effort.free, context)
    return None if found is None else np.concatenate((fixed, core[found]))
