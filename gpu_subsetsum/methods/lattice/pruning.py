"""Bounds for pruned enumeration, and estimates of the nodes that it visits.

A solution's projection on k of its n dimensions is expected to have k/n of its squared length. A
pruning allows some standard deviations more. Fewer mean a smaller search, and a smaller chance.

Source: Gama, Nguyen and Regev, "Lattice Enumeration Using Extreme Pruning", EUROCRYPT 2010.
Problem: Given the Gram-Schmidt norms of a basis, bound each level and predict the work.
Cost: O(n) time and memory.
Limits: Estimates, by the Gaussian heuristic and the geometric series assumption.
"""

import math
from typing import NamedTuple

import numpy as np

from gpu_subsetsum.methods.lattice.embedding import Embedding, Reals
from gpu_subsetsum.methods.shared import costs


class Pruning(NamedTuple):
    deviations: float  # By which a projection may pass its expected length.
    chance: float  # That none of a solution's projections does.


class Tuning:
    """Values that steer the search. None affects whether an answer is valid."""

    # From the safest to the cheapest, as the search takes the first that it can afford.
    prunings = (
        Pruning(4.0, 0.99),
        Pruning(2.5, 0.85),
        Pruning(1.5, 0.45),
        Pruning(1.0, 0.22),
        Pruning(0.5, 0.08),
        Pruning(0.0, 0.02),
    )
    # The ratio of one Gram-Schmidt norm to the next, after BKZ with blocks of about 30.
    bkz_slope = 1.025
    # BKZ does not even out norms that are over this many times the first.
    outlier_ratio = 4


_MOST_LOG_NODES = 200  # As good as endless, and its exponential is still a float.


def level_bounds(levels: int, embedding: Embedding, pruning: Pruning) -> Reals:
    """For each level, a limit on the squared length of a solution's projection."""
    dimensions = len(embedding.positions) + 1
    projected = dimensions - np.arange(levels)
    share = projected / dimensions
    allowed = share + pruning.deviations * np.sqrt(2 * projected * (1 - share)) / dimensions
    return np.asarray(embedding.squared_radius * np.minimum(allowed, 1.0))


def level_nodes(norms: Reals, bounds: Reals) -> Reals:
    """For each level, the lattice points in a ball of its bound, by the Gaussian heuristic.

    A level whose norm is much longer than the ball is wide has one choice, and adds no dimension.
    """
    norms, bounds = norms[::-1], bounds[::-1]  # Enumeration starts at the last level.
    branches = norms**2 < 4 * bounds[-1] / math.sqrt(len(norms))
    dimensions = np.maximum(np.cumsum(branches), 1)
    # A ball's volume by Stirling's formula, over the volume of the projected lattice.
    log_nodes = dimensions / 2 * np.log(2 * math.pi * math.e * bounds / dimensions)
    log_volumes = np.cumsum(np.where(branches, np.log(norms), 0.0))
    log_nodes -= np.log(math.pi * dimensions) / 2 + log_volumes
    return np.asarray(1 + np.exp(np.minimum(log_nodes, _MOST_LOG_NODES))[::-1])


def expected_work(norms: Reals, embedding: Embedding) -> float:
    """To find a solution by the best pruning, with the basis as good as BKZ will make it."""
    # BKZ keeps the product of the norms, and makes them fall geometrically.
    logs = np.log(norms)
    evened = np.flatnonzero(norms <= Tuning.outlier_ratio * norms[0])
    logs[evened] = logs[evened].mean() + (evened.mean() - evened) * math.log(Tuning.bkz_slope)
    reduced = np.exp(logs)
    nodes = min(
        level_nodes(reduced, level_bounds(len(norms), embedding, pruning)).sum() / pruning.chance
        for pruning in Tuning.prunings
    )
    bkz_row_steps = min(nodes / 4, 2 * len(norms) ** 3)
    return float(nodes * costs.LATTICE_NODE + bkz_row_steps * costs.ROW_STEP)
