"""Exact cover: whether listed subsets cover the items with so many parts, none over a limit.

Bit i of a mask is the i-th largest item. Each part takes the largest item that is left, so no
division comes up twice. The search is depth first, on thousands of partial divisions at a time.

Source: the bin completion of Korf, "A new algorithm for optimal bin packing", AAAI 2002, on cached
    subsets as by Schreiber, Korf and Moffitt, 2018.
Problem: k disjoint listed subsets that hold every item.
Cost: O(s^(k - 1)) at worst for s subsets, and far less while the parts leave little room.
Limits: 62 items.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gpu_subsetsum.methods.packing.windows import Subsets
from gpu_subsetsum.methods.shared import costs
from gpu_subsetsum.model.steps import Step, Work
from gpu_subsetsum.numbers.integers import Indices, Integers, exact_sum

Completion = tuple[int, list[int]]  # One of some states, and the masks of the parts that it lacks.


class Tuning:
    """Values that size the search's arrays. None affects what it finds out."""

    # So many pairs of a state and a subset stay in the cache.
    pairs_at_once = 1 << 18
    # So many states repay the calls on them, and keep the search near depth first.
    states_at_once = 1 << 13
    # The work of testing one pair.
    pair_work = 2e-9


class _States(NamedTuple):
    """The items that are taken, the room that their parts leave empty, and the state before."""

    taken: Indices
    waste: Integers
    parents: Indices


def _trailing_ones(masks: Indices) -> Indices:
    return np.asarray(np.bitwise_count(masks & ~(masks + 1)))


def _mask_of(flags: np.ndarray) -> int:
    return sum(1 << bit for bit in np.flatnonzero(flags).tolist())


class Cover:
    def __init__(self, descending: Integers, parts: int, equal_sizes: bool, limit: int) -> None:
        self._values, self._parts, self._limit = descending, parts, limit
        self._equal_sizes, self._size = equal_sizes, len(descending) // parts
        self._all = (1 << len(descending)) - 1
        self._spare = parts * limit - exact_sum(descending)
        self._twins = _mask_of(descending[:-1] == descending[1:])
        self._over_half = _mask_of(descending > limit // 2)
        self._over_third = _mask_of(descending > limit // 3)
        self._by_lead: dict[int, Subsets] = {}

    def find(self, listed: Subsets) -> Work[list[int] | None]:
        """The masks of the parts. `listed` must hold every subset that could be one."""
        low, high = listed.sums.searchsorted([self._limit - self._spare, self._limit + 1])
        masks, wastes = listed.masks[low:high], self._limit - listed.sums[low:high]
        self._candidates, self._leads = Subsets(wastes, masks), _trailing_ones(~masks)
        zero = np.zeros(1, np.int64)
        found = yield from self._complete(
            _States(zero, zero.astype(wastes.dtype), zero), self._parts
        )
        return None if found is None else found[1]

    def _complete(self, states: _States, left: int) -> Work[Completion | None]:
        """With `left` more parts. The last takes what remains, which the waste has let fit."""
        finished = np.flatnonzero(states.taken == self._all) if left > 1 else [0]
        if len(finished):
            return finished[0], [self._all ^ int(states.taken[finished[0]])] + [0] * (left - 1)
        waiting: list[_States] = []
        for chunk, parts in self._chunks(states):
            pairs = len(chunk) * len(parts.masks) * costs.width_factor(parts.sums)
            yield Step(2 * costs.ARRAY_CALL + pairs * Tuning.pair_work)
            waiting.append(self._grown(states, chunk, parts))
            if sum(len(grown.taken) for grown in waiting) >= Tuning.states_at_once:
                if found := (yield from self._descend(waiting, states, left - 1)):
                    return found
                waiting = []
        return (yield from self._descend(waiting, states, left - 1)) if waiting else None

    def _chunks(self, states: _States) -> Iterator[tuple[Indices, Subsets]]:
        """States that lack the same largest item, with the candidate parts that it leads."""
        leads = _trailing_ones(states.taken)
        for lead in np.flatnonzero(np.bincount(leads)).tolist():
            if lead not in self._by_lead:
                self._by_lead[lead] = self._candidates.where(self._leads == lead)
            parts, lacking = self._by_lead[lead], np.flatnonzero(leads == lead)
            if len(parts.masks):
                size = max(1, Tuning.pairs_at_once // len(parts.masks))
                for start in range(0, len(lacking), size):
                    yield lacking[start : start + size], parts

    def _grown(self, states: _States, chunk: Indices, parts: Subsets) -> _States:
        wastes, masks = parts
        fits = (states.taken[chunk, None] & masks) == 0
        fits &= wastes <= (self._spare - states.waste[chunk])[:, None]
        rows, added = np.divmod(np.flatnonzero(fits), len(masks))
        parents = chunk[rows]
        taken = states.taken[parents] | masks[added]
        return _States(taken, states.waste[parents] + wastes[added], parents)

    def _descend(
        self, waiting: list[_States], before: _States, left: int
    ) -> Work[Completion | None]:
        grown = _States(*map(np.concatenate, zip(*waiting, strict=True)))
        yield Step(4 * costs.ARRAY_CALL + len(grown.taken) * costs.ITEM_SORT)
        chosen = self._promising(grown, before, left)
        for start in range(0, len(chosen), Tuning.states_at_once):
            block = chosen[start : start + Tuning.states_at_once]
            children = _States(grown.taken[block], grown.waste[block], grown.parents[block])
            if found := (yield from self._complete(children, left)):
                child, masks = found
                parent = int(children.parents[child])
                return parent, [int(children.taken[child] ^ before.taken[parent]), *masks]
        return None

    def _promising(self, grown: _States, before: _States, left: int) -> Indices:
        """The distinct states that no rule prunes, the least wasteful first."""
        taken, waste, parents = grown
        rest = self._all ^ taken
        kept = (taken >> 1) & rest & self._twins == 0  # Equal items are taken in turn.
        kept &= np.bitwise_count(rest & self._over_half) <= left
        kept &= np.bitwise_count(rest & self._over_third) <= 2 * left
        if self._equal_sizes:
            over = np.bitwise_count(rest).astype(np.int64) - left * self._size
            kept &= (over >= 0) & (over <= left)
        else:  # A part with room for the smallest item that is left might as well take it.
            smallest = np.frexp(rest & ~(rest >> 1))[1] - 1
            kept &= (rest == 0) | (waste - before.waste[parents] < self._values[smallest])
        chosen = np.flatnonzero(kept)
        chosen = chosen[np.unique(taken[chosen], return_index=True)[1]]
        return np.asarray(chosen[np.argsort(waste[chosen], kind="stable")])
