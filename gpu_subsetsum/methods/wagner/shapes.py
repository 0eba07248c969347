"""Size a birthday tree so that it is likely to hit.

Two leaves of 2^b sums with deviation s have 4^b / (2 s sqrt(pi)) differences at each value near
zero. Keeping the L closest makes a list that is even over its range, and each further level
multiplies the density by the length of the lists that it joins.
"""

import math
from dataclasses import dataclass

from gpu_subsetsum.methods.shared import costs
from gpu_subsetsum.methods.wagner.layouts import Layout
from gpu_subsetsum.model.context import SolveContext

_HITS = 2.5  # Expected, which makes one attempt succeed nine times in ten.
_LEAST_BITS, _MOST_BITS, _MOST_LEAF_BITS = 6, 22, 20
_ENTRY_BYTES = 64
_LEAF_WORK = 90e-6


@dataclass(frozen=True)
class Shape:
    """`lengths` are those of the lists on each level between the leaves and the root."""

    layout: Layout
    lengths: tuple[int, ...]
    work: float
    attempts: float

    @property
    def leaves(self) -> int:
        return 2 << len(self.lengths)

    @property
    def expected_work(self) -> float:
        return self.work * self.attempts


def best_shape(layout: Layout, context: SolveContext, spare_bits: float = 0) -> Shape | None:
    """`spare_bits` makes up for what the model is known to have overrated."""
    depths = range(2, min(10, layout.items.bit_length() - 2) + 1)
    shapes = filter(None, (_shape(layout, depth, spare_bits, context) for depth in depths))
    return min(shapes, key=lambda shape: shape.expected_work, default=None)


def _shape(layout: Layout, depth: int, spare_bits: float, context: SolveContext) -> Shape | None:
    leaves = 1 << depth
    leaf_bits = layout.leaf_bits(leaves)
    # Each join of two leaves must make up its share of the target's offset.
    lost = layout.offset**2 / leaves
    if not 4 <= leaf_bits <= _MOST_LEAF_BITS or lost > 2:
        return None
    needed = math.log2(_HITS * 2 * math.sqrt(math.pi)) + layout.spread - depth / 2
    needed += lost / math.log(2) + spare_bits - 2 * leaf_bits
    most: float = _MOST_BITS
    while True:
        # There are half as many lists on each level, so they are twice as long.
        bits: list[float] = []
        left = needed
        for level in range(1, depth):
            even = left / (depth - level) - (depth - level - 1) / 2
            supply = 2 * (bits[-1] if bits else leaf_bits) - 2 - 2 * lost
            bits.append(max(_LEAST_BITS, min(even, supply, most + level + 1 - depth)))
            left -= bits[-1]
        entries = sum(2 ** (depth - level + own) for level, own in enumerate([leaf_bits, *bits]))
        if context.fits(entries * _ENTRY_BYTES):
            break
        if (most := min(most, max(bits)) - 1) < _LEAST_BITS:
            return None
    crowding = 1 + max(0, max(bits) - 17) / 4  # Longer lists miss the cache.
    work = entries * costs.BIRTHDAY_ENTRY * crowding + (leaves + 3 * depth) * _LEAF_WORK
    attempts = max(1.0, 2 ** min(left, 100) / _HITS)
    return Shape(layout, tuple(round(2**own) for own in bits), work, attempts)
