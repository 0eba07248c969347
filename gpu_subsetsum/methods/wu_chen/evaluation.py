"""Estimate and compute a graph of nodes, one batched backend call per level and kind."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from gpu_subsetsum.backends import placement
from gpu_subsetsum.backends.protocol import Backend, Costs, ItemsJob, RegridJob, SumsetJob, Words
from gpu_subsetsum.methods.wu_chen.nodes import Extend, Merge, Node, OnHost, Regrid, Relabel
from gpu_subsetsum.model.context import OutOfReach, SolveContext

_TILE_BYTES = 8 << 20  # What one thread holds while it transforms a tile.


class Plan:
    def __init__(self, root: Node) -> None:
        self.root = root
        self.levels: list[list[Node]] = []
        self._heights: dict[Node, int] = {}
        self.words = 0
        self._height(root)
        for level in self.levels:
            level.sort(key=lambda node: not isinstance(node, OnHost))  # One upload serves them all.
            for node in level:
                node.offset = node.source.offset if isinstance(node, Relabel) else self.words
                self.words += node.words

    def _height(self, node: Node) -> int:
        if node not in self._heights:
            height = self._heights[node] = max(map(self._height, node.children), default=-1) + 1
            if height == len(self.levels):
                self.levels.append([])
            self.levels[height].append(node)
        return self._heights[node]

    @property
    def nodes(self) -> list[Node]:
        return list(self._heights)

    def work(self, costs: Costs) -> float:
        return sum(node.work(costs) for node in self.nodes)

    def host_bytes(self, costs: Costs, threads: int) -> int:
        """All rows, the rows that an oracle or the controller makes, and the longest transform."""
        longest = max((n.fft_cells(costs) for n in self.nodes if isinstance(n, Merge)), default=0)
        transform = costs.fft_bytes * longest + min(32 * longest, _TILE_BYTES) * threads
        upload = 16 * sum(node.words for node in self.nodes if isinstance(node, OnHost))
        kept = 8 * self.words + sum(node.kept_bytes for node in self.nodes)
        return kept + max(transform, upload, *(node.scratch_bytes for node in self.nodes))


class Rows:
    """A plan's computed rows. They stay on the backend; oracles fetch the parts they need."""

    def __init__(self, plan: Plan, backend: Backend, context: SolveContext) -> None:
        self.context, self.prefers_high = context, False
        self._plan, self._backend = plan, backend
        self._arena = None
        regrids = (node for node in plan.nodes if isinstance(node, Regrid))
        if any(min(n.unit // n.source.unit, n.source.cells) >= 2**32 - 1 for n in regrids):
            raise OutOfReach("a bucket of the sumset tree is too wide to hold its extrema")
        levels = list(plan.levels)
        work = [sum(node.work(backend.costs) for node in level) for level in levels]
        done = 0
        while done < len(levels):
            context.fraction = sum(work[:done]) / sum(work)
            context.check()
            try:
                self._compute(levels[done])
                done += 1
            except MemoryError as error:
                self._move_to_cpu(error)
        placement.record_tree(self._backend, context)

    def words(self, start: int, stop: int) -> Words:
        return self._backend.fetch(self._arena, start, stop)

    def _compute(self, level: Sequence[Node]) -> None:
        backend = self._backend
        if self._arena is None:
            self._arena = backend.allocate(self._plan.words)
        if written := [node.compute(self) for node in level if isinstance(node, OnHost)]:
            backend.store(self._arena, level[0].offset, np.concatenate(written))
        if blocks := [node for node in level if isinstance(node, Extend)]:
            backend.add_items(self._arena, [ItemsJob(n.source.row, n.items, n.row) for n in blocks])
        if regrids := [node for node in level if isinstance(node, Regrid)]:
            jobs = [
                RegridJob(n.source.row, *n.ratio, n.row, n.row.stop if n.keeps_extrema else None)
                for n in regrids
            ]
            for node, excess in zip(regrids, backend.regrid(self._arena, jobs), strict=True):
                node.rounding = excess * node.common_unit
        if merges := [node for node in level if isinstance(node, Merge)]:
            backend.add_sets(
                self._arena, [SumsetJob(n.left.row, n.right.row, n.row) for n in merges]
            )

    def _move_to_cpu(self, error: MemoryError) -> None:
        """Take the finished levels along. The one that failed is safe to repeat."""
        host_bytes = partial(self._plan.host_bytes, threads=self.context.threads)
        cpu = placement.fallback_backend(self._backend, error, host_bytes, self.context)
        if self._arena is not None:
            self._arena = self.words(0, self._plan.words)
        self._backend = cpu
