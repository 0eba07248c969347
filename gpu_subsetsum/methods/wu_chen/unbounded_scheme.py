"""The scheme for reusable items: repeated sumsets of a set with itself.

A multiset that sums to at most T is two that sum to at most T / 2, and one more item. So each round
doubles the cap, adds the set below to itself, and adds a choice of one item. The grid doubles too:
an error made low down is counted many times, but is as many times smaller.

Source: Wu and Chen, arXiv 2212.02883, Section 8. They round the items first; here each round does.
Problem: Plan the sums of reusable items up to a cap, to within a budget.
Cost: For L = log2(cap / least item) rounds, O(n L) to plan, and O(L^2 cap / budget) cells.
Limits: The cap is below 2^61, and some item fits under it.
"""

from collections import Counter

import numpy as np

from gpu_subsetsum.methods.sumsets.merges import Merge
from gpu_subsetsum.methods.sumsets.nodes import Choice, Node
from gpu_subsetsum.methods.sumsets.preparation import Planned, Setting
from gpu_subsetsum.numbers.integers import Integers


def plan_unbounded(values: Integers, budget: int, cap: int, setting: Setting) -> Planned:
    rounds = (cap // int(values.min())).bit_length()
    may_shift = setting.shift_costs is not None
    # In the top round's terms, each round's regrid loses half a step and its choice a whole one.
    top_step = max(1, 2 * budget // (3 * rounds))
    halvings = min(rounds, top_step.bit_length()) - 1
    top_step = top_step >> halvings << halvings
    sums: Node | None = None
    for depth in reversed(range(rounds)):
        limit, step = cap >> depth, max(1, top_step >> depth)
        fitting = np.flatnonzero(values <= limit)
        choice = Choice(values[fitting].astype(np.int64), fitting, step)
        if sums is None:
            sums = choice
        else:
            doubled = Merge(sums, sums, limit, may_shift).on_grid(step)
            sums = Merge(doubled, choice, limit, may_shift)
    assert sums is not None
    note = f"groups: {len(values)} reusable items enter in {rounds} rounds, each with twice the cap"
    return Planned(sums, Counter(groups=rounds), (note,))
