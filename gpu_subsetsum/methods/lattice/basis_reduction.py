"""Basis reduction, for fewer items than bits: LLL, then BKZ and pruned enumeration by turns.

The bits of the items enter a few at a time. The basis so stays small enough for float64, and an
easy instance ends before all of them are in.
"""

import itertools
import math
from collections.abc import Generator
from typing import TYPE_CHECKING

import numpy as np

from gpu_subsetsum.methods.lattice.embedding import Embedding, Reals
from gpu_subsetsum.methods.shared import costs
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.model.instance import Incumbent
from gpu_subsetsum.model.steps import Step, Steps
from gpu_subsetsum.numbers.integers import exact_sum

if TYPE_CHECKING:
    from gpu_subsetsum.backends.lattices import Basis

_MAX_ITEMS = 320
_BITS_AT_ONCE = 24
_MOST_BLOCK = 32
_MOST_NODES = 1 << 26
_TRUSTED_WORK = 30.0  # A longer search is a matter of luck, and leads no race.
_HOPELESS_WORK = 1e6
_BKZ_SLOPE = 1.025  # From one height to the next, after blocks of about 30.
# Deviations by which a projection may pass its expected length, and the chance that none does.
_PRUNINGS = ((4.0, 0.99), (2.5, 0.85), (1.5, 0.45), (1.0, 0.22), (0.5, 0.08), (0.0, 0.02))


def basis_reduction(incumbent: Incumbent, context: SolveContext) -> Steps:
    """Where solutions are too many to stand out, only reusable items gain by a reduced basis."""
    values, reusable = incumbent.instance.values, incumbent.instance.unbounded
    if len(values) < 2 or not (reusable or _has_few_solutions(incumbent)):
        return
    embedding = Embedding(incumbent)
    size = len(embedding.positions)
    work = 30 * costs.ARRAY_CALL + size**3 * min(embedding.bits, 4 * size) / 150 * costs.ROW_STEP
    hope = work + _expected_work(np.full(size, embedding.mean_height), embedding)
    if hope > _HOPELESS_WORK and not reusable:
        return
    hope = hope if hope < _TRUSTED_WORK else math.inf
    yield Step(work / (1 + embedding.bits // _BITS_AT_ONCE), hope)
    from gpu_subsetsum.backends.lattices import Basis

    basis = Basis(len(embedding.positions), embedding.vectors)
    while embedding.bits:
        embedding.exponent += min(_BITS_AT_ONCE, embedding.bits)
        if not (yield from _reduce(basis, hope)):
            return
        _offer(basis.rows[-1], embedding, incumbent)
        basis.drop_taller_than(4 * math.sqrt(embedding.squared_radius))
        if not basis.size:
            return  # Rounding has found the only point that close.
    yield from _search(basis, embedding, incumbent, context)


def _has_few_solutions(incumbent: Incumbent) -> bool:
    values = incumbent.instance.values
    if len(values) > _MAX_ITEMS:
        return False
    share = min(0.5, max(incumbent.bound / exact_sum(values), 1 / len(values)))
    entropy = -len(values) * (share * math.log2(share) + (1 - share) * math.log2(1 - share))
    return incumbent.bits > 0.9 * entropy


def _offer(row: Reals, embedding: Embedding, incumbent: Incumbent) -> None:
    if selection := embedding.selection(row):
        incumbent.offer(*selection)


def _reduce(basis: "Basis", remaining: float) -> Generator[Step, None, bool]:
    """LLL to its end. Returns whether float64 could keep up."""
    from gpu_subsetsum.backends.lattices import ROW_STEPS_PER_CALL

    for _ in range(2 + basis.size):
        basis.refresh()
        steps = basis.lll()
        yield Step((steps + 2 * basis.size**2) * costs.ROW_STEP + 5 * costs.ARRAY_CALL, remaining)
        if steps < ROW_STEPS_PER_CALL or not basis.is_exact:
            return basis.is_exact
    return False


def _search(
    basis: "Basis", embedding: Embedding, incumbent: Incumbent, context: SolveContext
) -> Steps:
    """Each round enumerates for about as long as the basis took to improve."""
    unfound, budget = 1.0, 2000.0 * basis.size
    for turn in itertools.count():
        basis.refresh()
        remaining = _expected_work(basis.heights, embedding)
        if unfound < 0.01 or remaining > _TRUSTED_WORK:
            remaining = math.inf
        for deviations, chance in _PRUNINGS:
            bounds = _bounds(basis.size, embedding, deviations)
            if (nodes := _nodes(basis.heights, bounds)).sum() <= budget:
                yield Step(nodes.sum() * costs.LATTICE_NODE + 10 * costs.ARRAY_CALL, remaining)
                if (row := basis.point_in(embedding.box, bounds, nodes, context)[0]) is not None:
                    _offer(row, embedding, incumbent)
                unfound *= 1 - chance
                break
        if unfound < 1e-4:
            return
        block = min(_MOST_BLOCK, 10 + 4 * turn)
        if block == _MOST_BLOCK and turn % 4 == 0:
            basis.shuffle(turn)
            if not (yield from _reduce(basis, remaining)):
                return
        for _ in range(2):
            yield Step(basis.bkz_tour(block) * costs.ROW_STEP, remaining)
            if not basis.is_exact or not (yield from _reduce(basis, remaining)):
                return
        _offer(basis.rows[-1], embedding, incumbent)
        budget = min(_MOST_NODES, 1.6 * budget)


def _bounds(size: int, embedding: Embedding, deviations: float) -> Reals:
    """For each level, a limit on the squared length of a solution's projection."""
    dimensions = len(embedding.positions) + 1
    fixed = dimensions - np.arange(size)
    share = fixed / dimensions
    expected = share + deviations * np.sqrt(2 * fixed * (1 - share)) / dimensions
    return np.asarray(embedding.squared_radius * np.minimum(expected, 1.0))


def _nodes(heights: Reals, bounds: Reals) -> Reals:
    """For each level, the lattice points in a ball of its bound, by the Gaussian heuristic.

    A level that is much higher than the ball is wide has one choice, and adds no dimension.
    """
    heights, bounds = heights[::-1], bounds[::-1]
    is_open = heights**2 < 4 * bounds[-1] / math.sqrt(len(heights))
    dimensions = np.maximum(np.cumsum(is_open), 1)
    volumes = dimensions / 2 * np.log(2 * math.pi * math.e * bounds / dimensions)
    volumes -= np.log(math.pi * dimensions) / 2 + np.cumsum(np.log(heights) * is_open)
    return np.asarray(1 + np.exp(np.minimum(volumes, 200))[::-1])


def _expected_work(heights: Reals, embedding: Embedding) -> float:
    """With the basis as good as BKZ will make it."""
    logs = np.log(heights)
    own = np.flatnonzero(heights <= 4 * heights[0])
    logs[own] = logs[own].mean() + (own.mean() - own) * math.log(_BKZ_SLOPE)
    nodes = min(
        _nodes(np.exp(logs), _bounds(len(logs), embedding, deviations)).sum() / chance
        for deviations, chance in _PRUNINGS
    )
    return float(nodes * costs.LATTICE_NODE + min(nodes / 4, 2 * len(logs) ** 3) * costs.ROW_STEP)
