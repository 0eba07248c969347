"""Compute a plan's rows on a backend, and answer questions about them."""

import itertools
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import numpy as np

from gpu_subsetsum.backends import placement
from gpu_subsetsum.backends.protocol import (
    Backend,
    ItemsJob,
    RegridJob,
    Row,
    Scan,
    Split,
    Stage,
    SumsetJob,
)
from gpu_subsetsum.methods.sumsets.merges import Merge
from gpu_subsetsum.methods.sumsets.nodes import Extend, Node, OnHost, Question, Regrid
from gpu_subsetsum.methods.sumsets.plan import Plan
from gpu_subsetsum.model.context import SolveContext

Outcome = TypeVar("Outcome")


class ComputedTree:
    """The rows stay on the backend. If a device runs out of memory, the CPU computes them anew."""

    def __init__(self, plan: Plan, backend: Backend, context: SolveContext) -> None:
        self.plan, self.root, self.backend, self.context = plan, plan.root, backend, context
        self._arena = None
        self._is_busy = False
        self._with_fallback(lambda: None)

    def ask(self, question: Question) -> Any:
        return self.ask_all([question])[0]

    def ask_all(self, questions: Sequence[Question | None]) -> list[Any]:
        """One call of the backend for each kind of question. The reply to None is None."""
        return self._with_fallback(lambda: self._replies(questions))

    def _replies(self, questions: Sequence[Question | None]) -> list[Any]:
        backend, replies = self.backend, [None] * len(questions)
        calls: dict[type, Any] = {Row: backend.fetch, Scan: backend.scan, Split: backend.split}
        for kind, call in calls.items():
            if places := [at for at, question in enumerate(questions) if type(question) is kind]:
                found = call(self._arena, [questions[at] for at in places])
                for at, reply in zip(places, found, strict=True):
                    replies[at] = reply
        return replies

    def _with_fallback(self, operation: Callable[[], Outcome]) -> Outcome:
        if self._is_busy:  # A node is reading rows to write its own. The outer call falls back.
            return operation()
        self._is_busy = True
        try:
            while True:
                try:
                    if self._arena is None:
                        self._compute()
                    return operation()
                except MemoryError as error:
                    self._move_to_cpu(error)
        finally:
            self._is_busy = False

    def _move_to_cpu(self, error: MemoryError) -> None:
        context, self._arena = self.context, None
        self.backend = placement.fallback_backend(self.backend, error, context)
        self.plan.require_room(self.backend.costs, context, "the GPU is too small, and the CPU")

    def _compute(self) -> None:
        backend, stages = self.backend, self.plan.stages
        self._arena = backend.allocate(self.plan.words)
        backend.store(self._arena, 0, np.ones(1, np.uint64))
        work = [sum(node.work(backend.costs) for node in stage) for stage in stages]
        total = sum(work) or 1.0
        waiting: list[tuple[list[Node], float]] = []
        for stage, done in zip(stages, itertools.accumulate(work, initial=0.0), strict=False):
            if written := [node for node in stage if isinstance(node, OnHost)]:
                self._run(waiting)  # The host may read what is below.
                words = np.concatenate([node.compute(self) for node in written])
                backend.store(self._arena, written[0].offset, words)
                waiting = []
            waiting.append((stage, done / total))
        self._run(waiting)
        placement.record_tree(backend, self.context)

    def _run(self, stages: list[tuple[list[Node], float]]) -> None:
        """Hand stages over at once, and note how much each Regrid really rounded."""
        if not stages:
            return
        excesses = self.backend.compute(self._arena, [_jobs_of(*stage) for stage in stages])
        regrids = [node for nodes, _ in stages for node in nodes if isinstance(node, Regrid)]
        for node, excess in zip(regrids, excesses, strict=True):
            node.rounding = excess * node.common_unit


def _jobs_of(nodes: list[Node], fraction: float) -> Stage:
    return Stage(
        [ItemsJob(n.source.row, n.items, n.row) for n in nodes if isinstance(n, Extend)],
        [RegridJob(n.source.row, *n.ratio, n.row) for n in nodes if isinstance(n, Regrid)],
        [
            SumsetJob(n.left.row, n.right.row, n.row, n.may_shift)
            for n in nodes
            if isinstance(n, Merge)
        ],
        fraction,
    )
