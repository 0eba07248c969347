"""Lattice basis reduction as a subsolver: LLL, then BKZ and pruned enumeration by turns.

The bits of the items enter a few at a time. The basis so stays small enough for float64, and an
easy instance ends before all of them are in.

Source: Lagarias and Odlyzko, "Solving Low-Density Subset Sum Problems", JACM, 1985; Schnorr and
    Euchner, "Lattice Basis Reduction: Improved Practical Algorithms and Solving Subset Sum
    Problems", Mathematical Programming, 1994.
Problem: Find a selection within the slack of the bound, with fewer items than bits or with
    reusable items.
Cost: Polynomial time for LLL, and 2^O(n^2) nodes at worst for enumeration; O(n^2) floats.
Limits: It gives no bound. It ends without an answer where float64 cannot keep up with the basis.
"""

import itertools
import math
from typing import TYPE_CHECKING

import numpy as np

from gpu_subsetsum.methods.lattice import pruning
from gpu_subsetsum.methods.lattice.embedding import Embedding, Reals, embedded_positions
from gpu_subsetsum.methods.shared import costs
from gpu_subsetsum.methods.shared.wide_numbers import digit_bytes
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.model.instance import Incumbent
from gpu_subsetsum.model.steps import Step, Steps, Work
from gpu_subsetsum.numbers.integers import exact_sum

if TYPE_CHECKING:
    from gpu_subsetsum.backends.lattices import Basis


class Tuning:
    """Values that steer the search. None affects whether an answer is valid."""

    # LLL's work grows with the cube of this, and its rounding errors grow too.
    most_items = 320
    # With fewer bits than this share of a subset's entropy, solutions are too many to stand out.
    least_bits_per_entropy = 0.9
    # Under half of a float's 53 bits, which leaves the rest for LLL's rounding errors.
    bits_at_once = 24
    # Once a Gram-Schmidt norm is so many radii long, only one multiple of its vector comes close.
    decided_radii = 4
    # A longer search is a matter of luck, so the portfolio gets no estimate for it.
    trusted_work = 30.0
    # A search that is expected to take longer is not started.
    hopeless_work = 1e6
    # BKZ's blocks start small and grow with each turn, since small blocks make large ones cheaper.
    first_block = 10
    block_growth = 4
    # The enumeration in a block is exponential in its size.
    most_block = 32
    # Further tours with the same block gain ever less.
    tours_per_turn = 2
    # At the largest block BKZ stalls, so every few turns it starts from a shuffled basis.
    shuffle_period = 4
    # An enumeration's nodes start small and grow, to take about as long as the turn's BKZ tours.
    first_nodes_per_level = 2000.0
    node_growth = 1.6
    # An enumeration is a single step, which must stay short.
    most_nodes = 1 << 26
    # The Gaussian heuristic fails on a lattice with a pattern. Past this multiple of its count, the
    # nodes that were really visited are charged, each with its test against the box.
    usual_overrun, visit_work = 1, 50e-9
    # The chance that all enumerations so far would have missed a solution. Below the first there
    # is probably none, so the portfolio gets no estimate. Below the second the search ends.
    doubtful_miss_chance = 0.01
    final_miss_chance = 1e-4


_WIDE_COPIES = 4  # The exact totals of the rows, doubled, and scaled in two steps.


def basis_reduction(incumbent: Incumbent, context: SolveContext) -> Steps:
    """Where solutions are too many to stand out, only reusable items gain by a reduced basis."""
    values, reusable = incumbent.instance.values, incumbent.instance.unbounded
    if len(values) < 2 or not (reusable or _has_few_solutions(incumbent)):
        return
    positions = embedded_positions(incumbent)
    size = len(positions)
    # A row's total is as wide as the widest item, and a count of copies as wide as the target.
    widest = max(int(values[positions].max()), incumbent.bound)
    if not context.fits(_WIDE_COPIES * size * digit_bytes(np.array([widest], object))):
        return
    embedding = Embedding(incumbent, positions, context)
    lll_work = _lll_work(size, embedding.bits_left)
    remaining = lll_work + pruning.expected_work(np.full(size, embedding.mean_norm), embedding)
    if remaining > Tuning.hopeless_work and not reusable:
        return
    if remaining >= Tuning.trusted_work:
        remaining = math.inf
    passes = 1 + embedding.bits_left // Tuning.bits_at_once
    yield Step(lll_work / passes, remaining)
    from gpu_subsetsum.backends.lattices import Basis  # Loads Numba, so only once it is needed.

    basis = Basis(size, embedding.vectors, context)
    while embedding.bits_left:
        embedding.admit_bits(Tuning.bits_at_once)
        if not (yield from _reduce(basis, remaining)):
            return
        _offer(basis.rows[-1], embedding, incumbent)
        basis.drop_longer_than(Tuning.decided_radii * math.sqrt(embedding.squared_radius))
        if not basis.size:
            return  # Babai's rounding has found the only point that close.
    yield from _search(basis, embedding, incumbent)


def _has_few_solutions(incumbent: Incumbent) -> bool:
    values = incumbent.instance.values
    count = len(values)
    if count > Tuning.most_items:
        return False
    total = exact_sum(values)
    share = min(0.5, max(min(incumbent.bound, total) / total, 1 / count))
    entropy = -count * (share * math.log2(share) + (1 - share) * math.log2(1 - share))
    return incumbent.bits > Tuning.least_bits_per_entropy * entropy


def _lll_work(size: int, bits: int) -> float:
    """A rough estimate. After a few bits for each item, the basis is expected to be dropped."""
    row_steps = size**3 * min(bits, 4 * size) / 150
    return 30 * costs.ARRAY_CALL + row_steps * costs.ROW_STEP


def _offer(row: Reals, embedding: Embedding, incumbent: Incumbent) -> None:
    if selection := embedding.selection(row):
        incumbent.offer(*selection)


def _reduce(basis: "Basis", remaining: float) -> Work[bool]:
    """LLL to its end. Returns whether float64 could keep up.

    LLL's work is known only afterwards, so each step accounts for the pass before it.
    """
    for _ in range(2 + basis.size):
        basis.refresh()
        if not basis.is_sound:
            return False
        row_steps, is_reduced = basis.lll()
        refreshing = 2 * basis.size**2
        yield Step((row_steps + refreshing) * costs.ROW_STEP + 5 * costs.ARRAY_CALL, remaining)
        if is_reduced or not basis.is_sound:
            return basis.is_sound
    return False


def _search(basis: "Basis", embedding: Embedding, incumbent: Incumbent) -> Steps:
    """Enumerate and improve the basis by turns, until a solution would have been found."""
    miss_chance = 1.0
    most_nodes = Tuning.first_nodes_per_level * basis.size
    for turn in itertools.count():
        basis.refresh()
        if not basis.is_sound:
            return
        remaining = pruning.expected_work(basis.gram_schmidt_norms, embedding)
        if miss_chance < Tuning.doubtful_miss_chance or remaining > Tuning.trusted_work:
            remaining = math.inf
        chance = yield from _enumerate(basis, embedding, incumbent, most_nodes, remaining)
        miss_chance *= 1 - chance
        if miss_chance < Tuning.final_miss_chance:
            return
        if not (yield from _improve(basis, turn, remaining)):
            return
        _offer(basis.rows[-1], embedding, incumbent)
        most_nodes = min(Tuning.most_nodes, Tuning.node_growth * most_nodes)


def _enumerate(
    basis: "Basis", embedding: Embedding, incumbent: Incumbent, most_nodes: float, remaining: float
) -> Work[float]:
    """Search with the safest affordable pruning. Returns the chance that it had of a solution."""
    for candidate in pruning.Tuning.prunings:
        bounds = pruning.level_bounds(basis.size, embedding, candidate)
        nodes = pruning.level_nodes(basis.gram_schmidt_norms, bounds)
        if nodes.sum() <= most_nodes:
            yield Step(nodes.sum() * costs.LATTICE_NODE + 10 * costs.ARRAY_CALL, remaining)
            row, visited = basis.point_in(embedding.box, bounds, nodes)
            if row is not None:
                _offer(row, embedding, incumbent)
            if visited > Tuning.usual_overrun * nodes.sum():
                yield Step(visited * Tuning.visit_work)  # Charged after the fact.
            return candidate.chance
    return 0.0


def _improve(basis: "Basis", turn: int, remaining: float) -> Work[bool]:
    """One turn's BKZ tours. Returns whether float64 could keep up."""
    block = min(Tuning.most_block, Tuning.first_block + Tuning.block_growth * turn)
    if block == Tuning.most_block and turn % Tuning.shuffle_period == 0:
        basis.shuffle(turn)
        if not (yield from _reduce(basis, remaining)):
            return False
    for _ in range(Tuning.tours_per_turn):
        row_steps = basis.bkz_tour(block)
        yield Step(row_steps * costs.ROW_STEP, remaining)
        if not basis.is_sound or not (yield from _reduce(basis, remaining)):
            return False
    return True
