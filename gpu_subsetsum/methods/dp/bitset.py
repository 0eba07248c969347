"""The exact bitset on Python integers, for jobs too small to repay loading a compiler."""

import numpy as np

from gpu_subsetsum.methods.shared import costs
from gpu_subsetsum.methods.shared.binary_splitting import split_counts
from gpu_subsetsum.model.context import OutOfReach, SolveContext
from gpu_subsetsum.model.instance import Incumbent, Sense
from gpu_subsetsum.model.steps import Step, Steps
from gpu_subsetsum.numbers.integers import Indices, Integers, as_float

MAX_TABLE_BITS = 1 << 28
_ITEM_WORK = 0.3e-6


def _rows(incumbent: Incumbent) -> int:
    values = incumbent.instance.values
    if not incumbent.instance.unbounded:
        return len(values)
    return len(values) * (incumbent.cap // int(values.min())).bit_length()


def table_bits(incumbent: Incumbent) -> float:
    return as_float(_rows(incumbent) * (incumbent.cap + 256))


def bitset_work(incumbent: Incumbent) -> float:
    return _rows(incumbent) * _ITEM_WORK + table_bits(incumbent) * costs.BIG_INTEGER_BIT


def bitset(incumbent: Incumbent, context: SolveContext) -> Steps:
    if not context.fits(size := table_bits(incumbent) / 7):
        raise OutOfReach(context.shortage("the bitset", size))
    work = bitset_work(incumbent)
    yield Step(work, work)
    values = incumbent.instance.values
    if incumbent.instance.unbounded:
        lots = split_counts(values, incumbent.cap // values)
        incumbent.offer(*lots.items_of(_best_subset(lots.values, incumbent, context)))
    else:
        incumbent.offer(_best_subset(values, incumbent, context))
    incumbent.tighten(incumbent.total)


def _best_subset(values: Integers, incumbent: Incumbent, context: SolveContext) -> Indices:
    aim, cap = incumbent.bound, incumbent.cap
    mask, items, rows = (2 << cap) - 1, values.tolist(), [1]
    for item in items:
        rows.append((rows[-1] | rows[-1] << item) & mask if item <= cap else rows[-1])
    context.counts["bitset_words"] += len(items) * (cap // 64 + 1)
    if incumbent.sense is Sense.AT_MOST:
        total = rows[-1].bit_length() - 1
    else:
        above = rows[-1] >> aim
        total = aim + (above & -above).bit_length() - 1
    taken = []
    for index in reversed(range(len(items))):
        if not rows[index] >> total & 1:
            taken.append(index)
            total -= items[index]
    return np.array(taken, np.int64)
