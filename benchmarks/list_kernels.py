"""The loops over sorted lists, each against a bare loop that does the least that it must."""

from functools import partial

import numpy as np

from benchmarks.measure import warm_seconds
from benchmarks.model import Findings, Row, Scale
from gpu_subsetsum.backends.lists.jobs import Pass
from gpu_subsetsum.backends.placement import lists_named
from gpu_subsetsum.methods.meet_in_middle.horowitz_sahni import closest_subset
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.model.instance import Instance
from gpu_subsetsum.model.options import Options
from subsetsum_kernels.arrays import Integers
from subsetsum_kernels.cpu.compiler import kernel

RNG = np.random.default_rng(0)


@kernel
def _mark_sums(outer: Integers, inner: Integers, marks: Integers) -> None:
    for first in outer:
        for second in inner:
            cell = np.uint64((first + second) & (64 * len(marks) - 1))
            marks[cell >> np.uint64(6)] |= 1 << np.int64(cell & np.uint64(63))


def _half_sum(n: int, context: SolveContext) -> tuple[list[float], int]:
    even, count = 2 * RNG.integers(1, 2**52, n), 2 ** (n // 2 + 1)
    lists = RNG.integers(2**52, size=count >> 10), RNG.integers(2**52, size=1 << 10)
    join = partial(closest_subset, Instance(even, int(even.sum()) // 2 | 1), context)
    return warm_seconds(join, partial(_mark_sums, *lists, np.zeros(1 << 13, np.int64))), count


def _sweep_step(size: int, context: SolveContext) -> tuple[list[float], int]:
    lows = np.cumsum(RNG.integers(20, 2000, size))
    job = Pass(lows, lows + RNG.integers(0, 10, size), size, 5001, 5001, 2, 2 * int(lows[-1]))
    merge = partial(lists_named("cpu", context).sweep_pass, job)
    return warm_seconds(
        merge, lambda: np.sort(np.append(lows, lows + 5001), kind="stable")
    ), 2 * size


def _wagner_entry(size: int, context: SolveContext) -> tuple[list[float], int]:
    lists, level = lists_named("cpu", context), list(RNG.integers(-(2**38), 2**38, (4, 1, size)))

    def join() -> None:
        keys = lists.sort_keys(level, 0)
        lists.close_differences(level, keys, 2**38 // size, 2 * size)

    return warm_seconds(join, lambda: [np.sort(words[0]) for words in level]), 4 * size


def against_limits(scale: Scale, findings: Findings) -> None:
    context, size = (
        SolveContext(Options(threads=1, backend="cpu")),
        scale.pick(1 << 10, 1 << 17, 1 << 17),
    )
    measured = {
        ("a half-sum", "an addition and a bit set"): _half_sum(scale.pick(24, 44, 50), context),
        ("a step of the sweep", "NumPy's merge of the lows alone"): _sweep_step(size, context),
        ("an entry of Wagner's join", "numpy.sort of the keys alone"): _wagner_entry(size, context),
    }
    rows: list[Row] = [
        {"work": work, "ns": engine / count * 1e9, "limit": limit, "times the limit": engine / bare}
        for (work, limit), ((engine, bare), count) in measured.items()
    ]
    findings.table("List kernels", "On one thread, against a part of the work done bare.", rows)
