"""Reduce numbers past 61 bits to narrower ones: without their last bits, or their unused ones."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from gpu_subsetsum.model.context import log
from gpu_subsetsum.model.instance import Incumbent, Instance, Sense
from gpu_subsetsum.numbers.integers import KEPT_BITS, WORD_LIMIT, compact, exact_sum
from gpu_subsetsum.planning.presolve.reduction import Reduction


def narrowings(incumbent: Incumbent) -> Iterator[Reduction[Instance]]:
    """Each is made when it is asked for, so it sees what the earlier ones have achieved."""
    if incumbent.cap < WORD_LIMIT:
        return
    yield from _drop_last_bits(incumbent)
    if not incumbent.instance.unbounded:
        yield from _fold(incumbent)


def _drop_last_bits(incumbent: Incumbent) -> Iterator[Reduction[Instance]]:
    """A subset of k items loses under k units. That matters only at the edge of the target."""
    instance, sense, bound = incumbent.instance, incumbent.sense, incumbent.bound
    shift = incumbent.cap.bit_length() - KEPT_BITS
    picks = incumbent.cap // int(instance.values.min())
    if not instance.unbounded:
        picks = min(picks, len(instance.values))
    slack = (incumbent.slack >> shift) - 2 * picks - 2
    if slack < 2 * picks:
        return
    kept = np.flatnonzero((instance.values >> shift > 0) & (instance.values <= incumbent.cap))
    if not len(kept):
        return
    log.info("dropping the last %d bits, which cost a subset under %d steps", shift, picks)
    values = compact(instance.values[kept] >> shift)
    low, high = (bound >> shift) - picks, (bound >> shift) + 1
    loss = picks if sense is Sense.AT_MOST else 0
    # Every valid subset is valid for the loose target, which so gives a bound. Every subset for the
    # safe target is valid, but proves nothing.
    loose, safe = (high, low) if sense is Sense.AT_MOST else (low, high)
    for target, lift_bound in ((loose, lambda top: (top + loss) << shift), (safe, lambda _: bound)):
        reachable = instance.unbounded or sense is Sense.AT_MOST or exact_sum(values) >= target
        if target <= 0 or not reachable:
            return
        unit = instance.unit << shift
        narrow = replace(instance, values=values, target=target, slack=slack, reach=None, unit=unit)
        yield Reduction(narrow, lambda at, counts: (kept[at], counts), lift_bound, 2 << shift)


def _fold(incumbent: Incumbent) -> Iterator[Reduction[Instance]]:
    """Meet in the middle goes by leading bits, which must tell the items apart."""
    from gpu_subsetsum.methods.shared.folding import find_wide_fold

    fold, sense = find_wide_fold(incumbent.instance.values, incumbent.slack), incumbent.sense
    if fold is None:
        return
    log.info("folding away %d idle bits", (fold.period // fold.short_period).bit_length() - 1)
    # Folding never lengthens a distance, so what is out of reach there is so here.
    folded = replace(fold.folded(incumbent).instance, reach=incumbent.instance.reach)
    yield Reduction(folded, lift_total=lambda bound: fold.unfolded(bound, sense))
