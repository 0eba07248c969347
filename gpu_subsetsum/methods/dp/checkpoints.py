"""Checkpointed dynamic programming: sums as intervals, from which a subset can be recovered.

Only some of the lists of sums are kept. Recovery walks back through these checkpoints. Between two
of them it recomputes the list at the middle item and recurses, on just the range of sums that can
still lead to the wanted total.

Source: Folklore.
Problem: Add items one at a time, then name a subset whose sum lies in a given window.
Cost: O(L) time an item, for lists of L intervals. With k items between checkpoints, recovery takes
    O(n L log k) time, and O(L log k) memory beside the store.
Limits: Two checkpoints are kept even if they outgrow the store.
"""

from collections.abc import Sequence
from itertools import compress

import numpy as np

from gpu_subsetsum.methods.dp.batches import plus_all, plus_some
from gpu_subsetsum.methods.dp.intervals import Intervals
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.numbers.integers import Indices

STORE_BYTES = 64 << 20  # For all checkpoints. A smaller store makes recovery recompute more.
_OVERHEAD_BYTES = 400  # The Python objects of one checkpoint.


class Tuning:
    """Values that steer the search. None affects whether an answer is valid."""

    # The store takes at most one of so many parts of a memory limit. The passes need the rest.
    memory_parts = 8


class CheckpointedSweep:
    """Every `stride`-th list is kept. When they outgrow the store, the stride doubles."""

    def __init__(self, slack: int, cap: int, context: SolveContext, share: float = 1.0) -> None:
        """`share` is this sweep's part of the store, where several are alive at once."""
        self.sums = Intervals.of_zero(slack, cap)
        self.context = context
        store = STORE_BYTES
        if context.options.memory_limit is not None:
            store = min(store, context.memory_limit // Tuning.memory_parts)
        self._store = share * store
        self._labels: list[int] = []
        self._items: list[int] = []
        self._checkpoints: list[Intervals] = []
        self._stored = 0
        self._stride = 1

    def add(self, label: int, item: int, floor: int, cap: int, ahead: float = 0) -> None:
        """Add an item to the sums from `floor` to `cap`. One that adds nothing is forgotten."""
        if self.sums.is_on_device:
            self.add_batch([label], [item], floor, cap, ahead)
            return
        before = self.sums.between(floor, cap)
        after = before.plus(item, item, cap, self.context, ahead)
        if after is before:
            self.sums = before
            return
        if len(self._items) % self._stride == 0:
            self._keep(before)
        self.sums = after  # Only now: if the copy is cut short, every sum can still be recovered.
        self._labels.append(label)
        self._items.append(item)
        if self._stored > self._store:
            self._thin_out()

    def add_batch(
        self, labels: Sequence[int], items: Sequence[int], floor: int, cap: int, ahead: float = 0
    ) -> int:
        """As `add` for each item, with few waits for a device. The floor rises by each item.

        Returns how long the list was before the last pass.
        """
        previous_length = len(self.sums)
        while items:
            # The lists inside a batch are never seen, so a batch ends where a checkpoint is due.
            since_checkpoint = len(self._items) % self._stride
            offered = items[: self._stride - since_checkpoint]
            batch = plus_some(self.sums, offered, floor, cap, self.context, ahead)
            if not since_checkpoint and any(batch.changed):
                self._keep(self.sums)
            self.sums, previous_length = batch.sums, batch.previous_length
            self._labels.extend(compress(labels, batch.changed))
            self._items.extend(compress(items, batch.changed))
            self._thin_out()
            done = len(batch.changed)
            floor += sum(items[:done])
            labels, items = labels[done:], items[done:]
            if items:
                self.context.check()
        return previous_length

    def _keep(self, sums: Intervals) -> None:
        self._checkpoints.append(sums.compacted(self.context))
        self._stored += _size(sums)

    def _thin_out(self) -> None:
        while self._stored > self._store and len(self._checkpoints) > 2:
            self._checkpoints = self._checkpoints[::2]
            self._stride *= 2
            self._stored = sum(map(_size, self._checkpoints))

    def recover(self, end: int) -> Indices:
        """The labels of a subset whose sum lies in the window at `end`, which the sums meet."""
        taken: list[int] = []
        for number in reversed(range(len(self._checkpoints))):
            self.context.check()
            first = number * self._stride
            stop = min(first + self._stride, len(self._items))
            end = self._unwind(self._checkpoints[number], first, stop, end, taken)
        return np.array(taken, np.int64)

    def _unwind(self, sums: Intervals, first: int, stop: int, end: int, taken: list[int]) -> int:
        """Take items from `first` to `stop` until the window meets `sums`; return its new end."""
        if sums.meets(end):
            return end
        if stop - first == 1:
            taken.append(self._labels[first])
            return end - self._items[first]
        middle = (first + stop) // 2
        floor = end - sums.slack - sum(self._items[first:stop])
        halfway = sums
        for at, item in enumerate(self._items[first:middle], first):
            if halfway.is_on_device:
                halfway = plus_all(halfway, self._items[at:middle], floor, end, self.context)
                break
            self.context.check()
            halfway = halfway.between(floor, end).plus(item, item, end, self.context)
            floor += item
        end = self._unwind(halfway, middle, stop, end, taken)
        del halfway  # Or the recursion below would keep it alive.
        return self._unwind(sums, first, middle, end, taken)


def _size(sums: Intervals) -> int:
    return len(sums) * sums.bytes_each + _OVERHEAD_BYTES
