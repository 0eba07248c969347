"""Whether listed subsets cover the items with so many parts, none of them over a limit.

Bit i of a mask is the i-th largest item. Each part takes the largest item that is left, so no
division comes up twice. The search is depth first, on thousands of partial divisions at a time.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gpu_subsetsum.methods.packing.windows import Subsets
from gpu_subsetsum.methods.shared import costs
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.numbers.integers import Indices, Integers, exact_sum

_PAIRS_AT_ONCE = 1 << 18
_STATES_AT_ONCE = 1 << 13
_PAIR_WORK = 2e-9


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
    def __init__(
        self, descending: Integers, parts: int, equal_sizes: bool, limit: int, context: SolveContext
    ) -> None:
        self._values, self._parts, self._limit, self._context = descending, parts, limit, context
        self._all, self._size = (1 << len(descending)) - 1, len(descending) // parts
        self._equal_sizes, self._spare = equal_sizes, parts * limit - exact_sum(descending)
        self._twins = _mask_of(descending[:-1] == descending[1:])
        self._halves, self._thirds = (_mask_of(descending > limit // k) for k in (2, 3))
        self._by_lead: dict[int, Subsets] = {}

    def find(self, listed: Subsets) -> list[int] | None:
        """The masks of the parts. `listed` must hold every subset that could be one."""
        low, high = listed.sums.searchsorted([self._limit - self._spare, self._limit + 1])
        masks, wastes = listed.masks[low:high], self._limit - listed.sums[low:high]
        self._masks, self._wastes, self._leads = masks, wastes, _trailing_ones(~masks)
        start = np.zeros(1, np.int64)
        found = self._complete(_States(start, start.astype(wastes.dtype), start), self._parts)
        return None if found is None else found[1]

    def _complete(self, states: _States, left: int) -> tuple[int, list[int]] | None:
        """One of the states, and the `left` parts that complete it."""
        finished = np.flatnonzero(states.taken == self._all) if left > 1 else [0]
        if len(finished):
            return finished[0], [self._all ^ int(states.taken[finished[0]])] + [0] * (left - 1)
        for children in self._children(states, left - 1):
            if found := self._complete(children, left - 1):
                parent = int(children.parents[found[0]])
                return parent, [int(children.taken[found[0]] ^ states.taken[parent]), *found[1]]
        return None

    def _children(self, states: _States, left: int) -> Iterator[_States]:
        waiting: list[_States] = []
        for grown in self._grown(states):
            waiting.append(grown)
            if sum(len(own.taken) for own in waiting) >= _STATES_AT_ONCE:
                yield from self._promising(waiting, states, left)
                waiting = []
        if waiting:
            yield from self._promising(waiting, states, left)

    def _grown(self, states: _States) -> Iterator[_States]:
        leads = _trailing_ones(states.taken)
        for lead in np.flatnonzero(np.bincount(leads)).tolist():
            if lead not in self._by_lead:
                self._by_lead[lead] = Subsets(self._wastes, self._masks).where(self._leads == lead)
            (wastes, masks), own = self._by_lead[lead], np.flatnonzero(leads == lead)
            size = max(1, _PAIRS_AT_ONCE // max(1, len(masks)))
            for start in range(0, len(own) if len(masks) else 0, size):
                chunk = own[start : start + size]
                factor = costs.width_factor(wastes)
                self._context.spend(
                    2 * costs.ARRAY_CALL + len(chunk) * len(masks) * _PAIR_WORK * factor
                )
                fits = (states.taken[chunk, None] & masks) == 0
                fits &= wastes <= (self._spare - states.waste[chunk])[:, None]
                parents, added = np.divmod(np.flatnonzero(fits), len(masks))
                parents = chunk[parents]
                taken = states.taken[parents] | masks[added]
                yield _States(taken, states.waste[parents] + wastes[added], parents)

    def _promising(self, waiting: list[_States], before: _States, left: int) -> Iterator[_States]:
        taken, waste, parents = map(np.concatenate, zip(*waiting, strict=True))
        self._context.spend(4 * costs.ARRAY_CALL + len(taken) * costs.ITEM_SORT)
        rest = self._all ^ taken
        kept = (taken >> 1) & rest & self._twins == 0  # Equal items are taken in turn.
        kept &= np.bitwise_count(rest & self._halves) <= left
        kept &= np.bitwise_count(rest & self._thirds) <= 2 * left
        if self._equal_sizes:
            over = np.bitwise_count(rest).astype(np.int64) - left * self._size
            kept &= (over >= 0) & (over <= left)
        else:  # A part with room for the smallest item that is left might as well take it.
            smallest = np.frexp(rest & ~(rest >> 1))[1] - 1
            kept &= (rest == 0) | (waste - before.waste[parents] < self._values[smallest])
        chosen = np.flatnonzero(kept)
        chosen = chosen[np.unique(taken[chosen], return_index=True)[1]]
        chosen = chosen[np.argsort(waste[chosen], kind="stable")]
        for start in range(0, len(chosen), _STATES_AT_ONCE):
            own = chosen[start : start + _STATES_AT_ONCE]
            yield _States(taken[own], waste[own], parents[own])
