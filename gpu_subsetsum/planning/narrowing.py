"""Solve numbers past 64 bits as narrower ones: without their last bits, or their idle ones."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from gpu_subsetsum.model.context import OutOfReach, SolveContext, log
from gpu_subsetsum.model.instance import Answer, Incumbent, Instance, Sense
from gpu_subsetsum.numbers.integers import WORD_LIMIT, compact, exact_sum

Solver = Callable[[Instance, SolveContext], Answer]

_KEPT_BITS = 59


def solve_narrowed(incumbent: Incumbent, context: SolveContext, solve: Solver) -> None:
    if incumbent.cap >= WORD_LIMIT:
        _drop_last_bits(incumbent, context, solve)
        if not (incumbent.settled or incumbent.instance.unbounded):
            _fold(incumbent, context, solve)


def _fold(incumbent: Incumbent, context: SolveContext, solve: Solver) -> None:
    """The joins go by leading bits, which must tell the items apart."""
    from gpu_subsetsum.methods.shared.folding import find_wide_fold

    if fold := find_wide_fold(incumbent.instance.values, incumbent.slack):
        log.info("folding away %d idle bits", (fold.period // fold.short_period).bit_length() - 1)
        # Folding never lengthens a distance, so what is out of reach there is so here.
        answer = solve(
            replace(fold.folded(incumbent).instance, reach=incumbent.instance.reach), context
        )
        incumbent.tighten(fold.unfolded(answer.bound, incumbent.sense))
        incumbent.offer(answer.indices)
        incumbent.method = answer.method


def _drop_last_bits(incumbent: Incumbent, context: SolveContext, solve: Solver) -> None:
    """Where the slack allows this, it settles the incumbent, unless those bits decide whether a
    needed subset is valid."""
    instance, sense = incumbent.instance, incumbent.sense
    shift = incumbent.cap.bit_length() - _KEPT_BITS
    picks = incumbent.cap // int(instance.values.min())
    picks = picks if instance.unbounded else min(picks, len(instance.values))
    slack = (incumbent.slack >> shift) - 2 * picks - 2
    kept = np.flatnonzero((instance.values >> shift > 0) & (instance.values <= incumbent.cap))
    if not len(kept) or slack < 2 * picks:
        return
    log.info("dropping the last %d bits, which cost a subset under %d steps", shift, picks)
    values = compact(instance.values[kept] >> shift)
    low, high = (incumbent.bound >> shift) - picks, (incumbent.bound >> shift) + 1
    # Every valid subset is valid for the loose target, and every one for the safe target is valid.
    loose, safe = (high, low) if sense is Sense.AT_MOST else (low, high)
    for target in (loose, safe):
        reachable = instance.unbounded or sense is Sense.AT_MOST or exact_sum(values) >= target
        if incumbent.settled or target <= 0 or not reachable:
            break
        narrow = Instance(values, target, sense, slack, instance.unbounded, instance.overshoot)
        try:
            answer = solve(narrow, context)
        except OutOfReach as refusal:
            raise refusal.scaled(2 << shift) from None
        if target == loose:
            incumbent.tighten(answer.bound + (picks if sense is Sense.AT_MOST else 0) << shift)
        incumbent.offer(kept[answer.indices], answer.counts)
        incumbent.method = answer.method
