"""Bellman's dynamic program as a bitset, on Python integers.

Bit s of row i is set if some of the first i items sum to s. Every row is kept, so that a subset
can be read back. This serves jobs that are too small to repay loading a compiler.

Source: Bellman, Dynamic Programming, 1957. The shift-or form is folklore.
Problem: Exact Subset Sum in either sense. Items that may repeat go through binary splitting.
Cost: O(n t / w) time and memory, for n rows, a cap of t and words of w bits.
Limits: It runs as one step, so callers keep `table_bits` within MAX_TABLE_BITS.
"""

import numpy as np

from gpu_subsetsum.methods.shared import costs
from gpu_subsetsum.methods.shared.binary_splitting import split_counts
from gpu_subsetsum.model.context import OutOfReach, SolveContext
from gpu_subsetsum.model.instance import Incumbent, Sense
from gpu_subsetsum.model.steps import Step, Steps
from gpu_subsetsum.numbers.integers import Indices, Integers, as_float

MAX_TABLE_BITS = 1 << 28  # A larger table is too much for one step.
_ROW_HEADER_BITS = 256  # What a Python integer takes beside its digits.
_BITS_PER_BYTE = 7  # Python keeps 30 bits in four bytes.


class Tuning:
    """Values that steer the search. None affects whether an answer is valid."""

    # The interpreter's work for a row, however short that is.
    row_work = 0.3e-6


def _rows(incumbent: Incumbent) -> int:
    values = incumbent.instance.values
    if not incumbent.instance.unbounded:
        return len(values)
    return len(values) * (incumbent.cap // int(values.min())).bit_length()


def table_bits(incumbent: Incumbent) -> float:
    return as_float(_rows(incumbent) * (incumbent.cap + _ROW_HEADER_BITS))


def bitset_work(incumbent: Incumbent) -> float:
    return _rows(incumbent) * Tuning.row_work + table_bits(incumbent) * costs.BIG_INTEGER_BIT


def bitset(incumbent: Incumbent, context: SolveContext) -> Steps:
    size = table_bits(incumbent) / _BITS_PER_BYTE
    if not context.fits(size):
        raise OutOfReach(context.shortage("the bitset", size))
    work = bitset_work(incumbent)
    yield Step(work, work)
    values = incumbent.instance.values
    if incumbent.instance.unbounded:
        split = split_counts(values, incumbent.cap // values)
        chosen = _best_subset(split.values, incumbent, context)
        incumbent.offer(*split.items_of(chosen))
    else:
        incumbent.offer(_best_subset(values, incumbent, context))
    incumbent.tighten(incumbent.total)


def _best_subset(values: Integers, incumbent: Incumbent, context: SolveContext) -> Indices:
    aim = incumbent.bound
    cap = incumbent.cap
    mask = (2 << cap) - 1
    items = values.tolist()
    row = 1
    rows = [row]
    for item in items:
        if item <= cap:
            row = (row | row << item) & mask
        rows.append(row)
    context.counts["bitset_words"] += len(items) * (cap // 64 + 1)
    if incumbent.sense is Sense.AT_MOST:
        total = row.bit_length() - 1
    else:
        above = row >> aim
        lowest_bit = above & -above
        total = aim + lowest_bit.bit_length() - 1
    taken = []
    for index in reversed(range(len(items))):
        if not rows[index] >> total & 1:  # The earlier items cannot make it alone.
            taken.append(index)
            total -= items[index]
    return np.array(taken, np.int64)
