"""Order a tree's nodes into stages that a backend can batch, and lay their rows out in one arena.

A node's level is the greatest number of merges on a path down from it. So the leaves are level 0,
and each level above begins with one batch of convolutions.
"""

import itertools
from collections import Counter

from gpu_subsetsum.backends.protocol import Costs
from gpu_subsetsum.methods.sumsets.merges import Merge, Pair
from gpu_subsetsum.methods.sumsets.nodes import Node, OnHost, Relabel
from gpu_subsetsum.model.context import OutOfReach, SolveContext

_TILE_BYTES = 8 << 20  # What one thread holds while it transforms a tile.


class Plan:
    """Each of the `stages` depends only on earlier ones."""

    def __init__(self, root: Node) -> None:
        self.root = root
        self._places: dict[Node, tuple[int, int]] = {}
        self._place(root)
        # Rows that the host writes come first in their stage, so that one upload serves them all.
        self.nodes = sorted(
            self._places, key=lambda n: (self._places[n], not isinstance(n, OnHost))
        )
        self.stages = [list(nodes) for _, nodes in itertools.groupby(self.nodes, self._places.get)]
        self.words = 1  # The first word is the row of every Zero.
        for node in self.nodes:
            if isinstance(node, Relabel):
                node.offset = node.source.offset
            elif node.has_row:
                node.offset = self.words
                self.words += node.words

    def _place(self, node: Node) -> tuple[int, int]:
        """Its level, and its stage within that."""
        if node not in self._places:
            level, stage = max(map(self._place, node.children), default=(0, -1))
            self._places[node] = (level + 1, 0) if isinstance(node, Pair) else (level, stage + 1)
        return self._places[node]

    def work(self, costs: Costs) -> float:
        return sum(node.work(costs) for node in self.nodes)

    def host_bytes(self, costs: Costs, threads: int) -> int:
        """All rows, the rows that an oracle or the controller makes, and the longest transform."""
        longest = max((n.fft_cells(costs) for n in self.nodes if isinstance(n, Merge)), default=0)
        transform = costs.fft_bytes * longest + min(32 * longest, _TILE_BYTES) * threads
        upload = 16 * sum(node.words for node in self.nodes if isinstance(node, OnHost))
        kept = 8 * self.words + sum(node.kept_bytes for node in self.nodes)
        return kept + max(transform, upload, *(node.scratch_bytes for node in self.nodes))

    def require_room(
        self, costs: Costs, context: SolveContext, what: str = "the sumset tree"
    ) -> None:
        size = self.host_bytes(costs, context.threads)
        if not context.fits(size):
            raise OutOfReach(context.shortage(what, size))

    def levels(self) -> list[Counter[str]]:
        """For each level: its sets, their cells, and what it adds to the root's error.

        What the items lost before they entered the tree counts with the leaves.
        """
        levels = [Counter[str]() for _ in range(self._places[self.root][0] + 1)]
        uses = Counter({self.root: 1})  # How often a node's error enters the root's.
        for node in reversed(self.nodes):
            level = levels[0 if isinstance(node, Relabel) else self._places[node][0]]
            level["error"] += uses[node] * node.added_error
            level["nodes"] += isinstance(node, Pair) or not node.children
            level["cells"] += node.cells if node.has_row else 0
            for child in node.children:
                uses[child] += uses[node]
        return levels
