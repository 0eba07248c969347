"""Choose the free parameters of the sparse groups by a cost model.

The paper fixes d, the size classes and the shares of the error for the sake of its proofs. At sizes
that fit a memory, constants decide. So a few likely shapes are planned and priced, and the best is
improved one parameter at a time.

Source: Our own.
Problem: Find a cheap plan for the subset sums of some items, among those that fit the memory.
Cost: A few plans, and then at most a tenth of what the best plan takes to compute.
Limits: A local search, on prices that were measured on one machine.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from gpu_subsetsum.backends import placement
from gpu_subsetsum.methods.sumsets.nodes import Relabel
from gpu_subsetsum.methods.sumsets.plan import Plan
from gpu_subsetsum.methods.sumsets.preparation import Planned, Setting
from gpu_subsetsum.methods.wu_chen.bundling import thinned
from gpu_subsetsum.methods.wu_chen.sparse_groups import MAX_PRODUCTS, Shape, plan_shape
from gpu_subsetsum.numbers.integers import Indices, exact_sum

LEAF_ITEMS = 128  # The most items in a leaf of the paper's scheme.
_LARGEST_PRODUCT = 1 << 32  # Far from overflow, and far above any that pays.


class Tuning:
    """Values that steer the search. None affects whether an answer is valid."""

    # What it takes to plan a shape: for itself, for each node and for each item.
    shape_work, node_work, item_work = 0.0007, 25e-6, 0.5e-6
    # The search may cost this part of the best plan, and never more than so much.
    search_share, most_search_work = 0.1, 5.0
    # A plan that does not fit gets this much, unless it is so many times too large.
    squeezing_work, hopeless_excess = 0.3, 16
    # The paper's size classes are single octaves. Each costs some leaves, so ours start wider.
    paper_octaves = 4
    # A smaller gain is within the error of the prices.
    least_gain = 0.02


class _Appraisal(NamedTuple):
    """Any plan that fits beats any that does not, and of those the smallest is best."""

    is_too_large: bool
    price: float  # Its work, or else its size over the memory limit.
    shape: Shape
    planned: Planned

    def beats(self, other: "_Appraisal") -> bool:
        mine = self.is_too_large, self.price * (1 + Tuning.least_gain)
        return mine < (other.is_too_large, other.price)

    @property
    def worth_searching(self) -> float:
        if self.is_too_large:
            return Tuning.squeezing_work if self.price < Tuning.hopeless_excess else 0.0
        return min(Tuning.search_share * self.price, Tuning.most_search_work)


def plan_sparse(values: Indices, budget: int, cap: int, setting: Setting) -> Planned:
    """The cheapest plan that the search finds. A draft takes the best of the first shapes."""
    cap, context = min(cap, exact_sum(values)), setting.context
    bundles, loss = thinned(values, budget // 4, cap + budget, cap)
    values, budget = bundles.values, budget - loss
    # The search rounds on the host, as it would wait for a device at every step.
    on_host = placement.cpu_backend(context)
    on_host.costs = costs = setting.backend.costs
    tried: set[Shape] = set()
    spent = 0.0

    def appraised(shape: Shape) -> _Appraisal:
        nonlocal spent
        tried.add(shape)
        planned = plan_shape(values, budget, cap, shape, replace(setting, backend=on_host))
        plan = Plan(planned.root)
        spent += Tuning.shape_work + len(plan.nodes) * Tuning.node_work
        spent += len(values) * Tuning.item_work
        size = plan.host_bytes(costs, context.threads)
        if context.fits(size):
            return _Appraisal(False, plan.work(costs), shape, planned)
        return _Appraisal(True, size / context.memory_limit, shape, planned)

    first, *others = dict.fromkeys(_first_shapes(len(values), setting))
    best = appraised(first)
    for shape in others:
        if best.is_too_large or spent < best.worth_searching:
            other = appraised(shape)
            best = other if other.beats(best) else best
    while not setting.is_draft and spent < best.worth_searching:
        untried = (s for s in _neighbours(best.shape, len(values), setting) if s not in tried)
        if (neighbour := next(untried, None)) is None:
            break
        other = appraised(neighbour)
        best = other if other.beats(best) else best
    planned = best.planned
    if setting.backend.name != on_host.name and not (setting.is_draft or best.is_too_large):
        planned = plan_shape(values, budget, cap, best.shape, setting)
    note = f"multiplicities: at most two of each value leave {len(values)} items"
    root = Relabel(planned.root, bundles.items_of, loss)
    return replace(planned, root=root, notes=(note, *planned.notes))


def _first_shapes(count: int, setting: Setting) -> Iterator[Shape]:
    given = setting.context.options.smoothness
    leaf_items = LEAF_ITEMS if setting.is_paper else max(1, count)
    octaves = Tuning.paper_octaves if setting.is_paper else 64
    if given == 1 or (given is None and not setting.is_paper):
        yield Shape(1, leaf_items, octaves=octaves, rounding_share=0.5 if setting.is_paper else 1.0)
    if given == 1:
        return
    smoothness, leaves = int(given or 2), count / LEAF_ITEMS

    def shape(products: float, matches: float, share: float) -> Shape:
        least = max(2, round(min(products, MAX_PRODUCTS) ** (1 / (smoothness - 1))))
        return Shape(smoothness, leaf_items, least, matches, octaves=octaves, rounding_share=share)

    # With many picks only the mean loss counts, so no item need be left out. Each product gets one
    # leaf.
    yield shape(math.ceil(leaves), matches=12, share=0.375)
    # With few picks, the merges within the products balance those between them, and all are exact.
    yield shape(math.sqrt(leaves), matches=3, share=1.0)


def _neighbours(shape: Shape, count: int, setting: Setting) -> Iterator[Shape]:
    """Those that gain most often come first."""
    least, smoothness = shape.least_factor, shape.smoothness
    if smoothness > 1:
        for factor in (least + max(1, least // 3), max(2, least - max(1, least // 4))):
            if factor <= MAX_PRODUCTS and (2 * factor) ** (smoothness - 1) <= _LARGEST_PRODUCT:
                yield replace(shape, least_factor=factor)
        for matches in (2 * shape.matches, shape.matches / 2):
            if 1 <= matches <= 24:
                yield replace(shape, matches=matches)
    for share in (shape.rounding_share - 0.25, shape.rounding_share + 0.25):
        if 0 < share <= 1:
            yield replace(shape, rounding_share=share)
    yield replace(shape, rounding_share=max(1 / 16, shape.rounding_share / 2))
    for octaves in (8, 4, 2, 1):
        if octaves != shape.octaves:
            yield replace(shape, octaves=octaves, rounding_share=min(0.75, shape.rounding_share))
    for pieces in (2, 8):
        leaf_items = max(8, -(-min(count, shape.leaf_items) // pieces))
        yield replace(shape, leaf_items=leaf_items, rounding_share=min(0.5, shape.rounding_share))
    if smoothness > 1:
        yield replace(shape, most_rhos=shape.most_rhos + 1, matches=1.5)
    if setting.context.options.smoothness is None and 1 < smoothness < 4:
        factor = max(2, round(least ** ((smoothness - 1) / smoothness)))
        yield replace(shape, smoothness=smoothness + 1, least_factor=factor)
