"""Kernels against plain rivals and the machine's limits, and the planner's cost constants."""

from functools import partial

import numpy as np
import scipy.fft
import scipy.signal

from benchmarks.list_kernels import against_limits
from benchmarks.measure import warm_seconds
from benchmarks.model import NOT_MEASURED, Findings, Row, Scale
from gpu_subsetsum.backends import placement, prices, rows
from gpu_subsetsum.backends.cpu.trees import CpuBackend
from gpu_subsetsum.backends.cuda import devices
from gpu_subsetsum.backends.protocol import (
    Backend,
    Costs,
    RegridJob,
    Stage,
    SumsetJob,
    shift_or_words,
)
from gpu_subsetsum.backends.protocol import Row as PackedRow
from gpu_subsetsum.methods.dp.intervals import Intervals
from gpu_subsetsum.methods.meet_in_middle.horowitz_sahni import closest_subset
from gpu_subsetsum.methods.shared import costs
from gpu_subsetsum.methods.sumsets.evaluation import ComputedTree
from gpu_subsetsum.methods.sumsets.plan import Plan
from gpu_subsetsum.methods.sumsets.trees import leaf, tree
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.model.instance import Instance
from gpu_subsetsum.model.options import Options
from gpu_subsetsum.numbers.integers import Indices

RNG = np.random.default_rng(0)


def run(scale: Scale, findings: Findings) -> None:
    words = _shift_or(scale, findings)
    _whole_tree(scale, findings)
    fft_cell = _levels(scale, findings)
    against_limits(scale, findings)
    _constants(scale, findings, words | {"FFT cell": (fft_cell, prices.CPU.fft_cell)})


def _big_integer_sums(items: Indices, cells: int) -> int:
    sums, mask = 1, (1 << cells) - 1
    for item in items.tolist():
        sums = (sums | sums << item) & mask
    return sums


def _copy(source: np.ndarray, target: np.ndarray, times: int) -> None:
    for _ in range(times):
        np.copyto(target, source)


def _shift_or(scale: Scale, findings: Findings) -> dict[str, tuple[float, float]]:
    table: list[Row] = []
    for cells in scale.pick([1 << 16], [1 << 21, 1 << 25], [1 << 18, 1 << 21, 1 << 24, 1 << 28]):
        items = RNG.integers(1, cells // 16, max(48, (1 << scale.pick(22, 29, 31)) // cells))
        ours = partial(rows.item_sums, items, cells, SolveContext())
        if int.from_bytes(ours().tobytes(), "little") != _big_integer_sums(items, cells):
            raise AssertionError("the two bitsets differ")
        source, target = np.ones((2, cells // 64), np.uint64)
        copies = max(8, len(items) // 8)

        copy = partial(_copy, source, target, copies)
        packed, big, copied = warm_seconds(
            ours, partial(_big_integer_sums, items, cells), copy, repeats=3
        )
        word = packed / shift_or_words(0, items, cells)
        table.append(
            {
                "cells": cells,
                "ns a word": word * 1e9,
                "times a memory copy": word / (copied / copies / len(source)),
                "times faster than big integers": big / packed,
            }
        )
    findings.table("Shift-or", "Subset sums of random items in one row, on one thread.", table)
    gains = [row["times faster than big integers"] for row in table]
    findings.target("shift-or over big integers, median", float(np.median(gains)), at_least=10)
    return {
        "cached word": (table[len(table) // 2 - 1]["ns a word"] / 1e9, prices.CPU.cached_word),
        "word": (table[-1]["ns a word"] / 1e9, prices.CPU.word),
    }


def _whole_tree(scale: Scale, findings: Findings) -> None:
    """The same balanced tree, one item a leaf, on both sides."""
    items = RNG.integers(2000, 4000, scale.pick(32, 512, 1024))
    cap = int(items.sum())

    def ours(shift_costs: Costs | None = prices.CPU) -> Indices:
        context = SolveContext()
        leaves = [leaf(items[k : k + 1], np.array([k]), 1, cap) for k in range(len(items))]
        root = tree(leaves, 0, cap, shift_costs)
        return rows.members(ComputedTree(Plan(root), CpuBackend(context), context).ask(root.row))

    def plain() -> Indices:
        level = [np.bincount([0, item]).astype(float) for item in np.sort(items)]
        while len(level) > 1:
            pairs = zip(level[::2], level[1::2], strict=True)
            level = [(scipy.signal.fftconvolve(*pair) > 0.5).astype(float) for pair in pairs]
        return np.flatnonzero(level[0])

    if not np.array_equal(ours(), plain()):
        raise AssertionError("the two trees differ")
    cheapest, transformed, rival = warm_seconds(ours, partial(ours, None), plain, repeats=3)
    row = {"cheapest way a node": cheapest, "FFT forced": transformed, "fftconvolve a node": rival}
    findings.table(
        "An exact sumset tree", f"Seconds for {len(items)} leaves and {cap} cells.", [row]
    )
    findings.target("the CPU tree over fftconvolve", rival / cheapest, at_least=5)


def _level_seconds(backend: Backend, nodes: int, length: int) -> tuple[float, float]:
    """One level of dense sumsets, and the three bare transforms of as many signals."""
    half = length // 128
    arena = backend.allocate(4 * half * nodes)
    jobs = []
    for start in range(0, 4 * half * nodes, 4 * half):
        backend.store(arena, start, RNG.integers(0, 2**64, 2 * half, np.uint64))
        parts = ((start, length // 2), (start + half, length // 2), (start + 2 * half, length - 1))
        left, right, target = (PackedRow(*part) for part in parts)
        jobs.append(SumsetJob(left, right, target))
    signals = RNG.random((nodes, length))
    rfft, irfft = (
        partial(f, workers=SolveContext().threads) for f in (scipy.fft.rfft, scipy.fft.irfft)
    )
    if backend.name == "cuda":
        import cupy

        signals, rfft, irfft = cupy.asarray(signals), cupy.fft.rfft, cupy.fft.irfft

    def bare() -> None:
        rfft(signals)
        irfft(rfft(signals))

    level, transforms = warm_seconds(
        partial(backend.compute, arena, [Stage(sumsets=jobs)]), bare, repeats=3
    )
    return level, transforms


def _levels(scale: Scale, findings: Findings) -> float:
    cells = 1 << scale.pick(16, 22, 24)
    cpu = CpuBackend(SolveContext())
    gpu = (
        None
        if devices.cuda_problem()
        else placement.cuda_backend(SolveContext(Options(backend="cuda")))
    )
    table: list[Row] = []
    for length in (length for length in (1 << 12, 1 << 16, 1 << 20, 1 << 24) if length <= cells):
        row: Row = {"nodes": cells // length, "length": length}
        for name, backend in (("cpu", cpu), ("cuda", gpu)):
            level, bare = _level_seconds(backend, cells // length, length) if backend else (0, 0)
            row[f"{name} ns a cell"] = level / cells * 1e9 if backend else NOT_MEASURED
            row[f"{name} times bare FFTs"] = level / bare if backend else NOT_MEASURED
        table.append(row)
    method = "Packed rows to packed rows, against two forward transforms and one inverse."
    findings.table("A tree level", method, table)
    worst = max(row["cpu times bare FFTs"] for row in table)
    findings.target("a tree level over its bare FFTs, worst", worst, at_most=1.3)
    return float(table[-1]["cpu ns a cell"]) / 1e9


def _constants(scale: Scale, findings: Findings, known: dict[str, tuple[float, float]]) -> None:
    size, context = scale.pick(1 << 12, 1 << 17, 1 << 17), SolveContext()
    lows = np.arange(size) * 1000
    sums = Intervals(lows, lows + RNG.integers(0, 100, size), 10)
    for _ in range(scale.pick(0, 60, 60)):  # Enough work to bring in the compiled merge.
        sums.plus(5000, 5000, 1000 * size, context)
    backend, arena = CpuBackend(context), RNG.integers(0, 2**64, 16 * size, np.uint64)
    regrid = RegridJob(PackedRow(0, 640 * size), 2, 21, PackedRow(12 * size, 60 * size))
    even = 2 * RNG.integers(1, 2**50, scale.pick(24, 38, 38))
    step, bucket, pair = warm_seconds(
        lambda: sums.plus(5001, 5001, 1000 * size, context),
        lambda: backend.compute(arena, [Stage(regrids=[regrid])]),
        lambda: closest_subset(Instance(even, int(even.sum()) // 2 | 1), context),
    )
    known |= {
        "bucket": (bucket / (60 * size), prices.CPU.bucket),
        "interval step": (step / (2 * size), costs.INTERVAL_STEP),
        "pair sum": (pair / 2 ** (len(even) / 2 + 1), costs.PAIR_SUM),
    }
    table = [
        {"unit of work": name, "measured ns": measured * 1e9, "planner's ns": assumed * 1e9}
        for name, (measured, assumed) in known.items()
    ]
    findings.table(
        "Cost constants",
        "The planner's are in backends/prices.py and methods/shared/costs.py.",
        table,
    )
