"""Draw the reachable sums and their gaps."""

import importlib.util
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

from gpu_subsetsum.errors import BackendError, InputError
from gpu_subsetsum.numbers.amounts import Number
from gpu_subsetsum.questions.all_sums import SubsetSums
from gpu_subsetsum.solution import number_text

_COLUMNS = 1400
_BLUE, _ORANGE, _RED = "#2a6fb0", "#e08a1e", "#c0392b"


def require_matplotlib() -> None:
    if not importlib.util.find_spec("matplotlib"):
        raise BackendError('--plot needs the plot extra: pip install ".[plot]"')


def plot_sums(sums: SubsetSums, target: Number | None, path: Path) -> None:
    from matplotlib.figure import Figure

    ends = int(sums.values[0]), int(sums.cap), int(target or 0)
    exponent = len(number_text(max(abs(end) for end in ends))) - 1
    scale = 10**exponent if exponent > 100 else 1  # Floats end near 1e308.
    exact = sums.values if scale == 1 else [Fraction(value) / scale for value in sums.values]
    values, error = np.array(exact, np.float64), float(Fraction(sums.error) / scale)
    cap = float(Fraction(sums.cap) / scale)

    figure = Figure(figsize=(10, 4.6), dpi=150, layout="constrained")
    strip, gaps = figure.subplots(2, sharex=True, height_ratios=(1, 2.2))
    accuracy = f"to within {number_text(sums.error)[:24]}" if sums.error else "exact"
    figure.suptitle(f"Reachable sums: {len(values):,} values, {accuracy}", x=0.01, ha="left")
    columns = ((values - values[0]) / ((cap - values[0]) or 1) * _COLUMNS).astype(np.int64)
    firsts = np.flatnonzero(np.diff(columns, prepend=-1))
    strip.vlines(values[firsts], 0, 1, color=_BLUE, linewidth=0.9)
    strip.set(yticks=[], ylim=(0, 1), ylabel="reachable")
    _draw_gaps(gaps, values, firsts, error)
    gaps.set_xlabel("total" if scale == 1 else f"total / 1e{exponent}")
    if target is not None:
        label = f"target {number_text(target)[:24]}"
        for axes in (strip, gaps):
            line = axes.axvline(float(Fraction(target) / scale), color=_RED, linestyle="--")
        line.set_label(label)
    if gaps.get_legend_handles_labels()[0]:
        figure.legend(loc="outside lower center", ncols=2, frameon=False)
    try:
        figure.savefig(path)
    except (OSError, ValueError) as failure:
        raise InputError(f"cannot write {path}: {failure}") from None


def _draw_gaps(axes: Any, values: np.ndarray, firsts: np.ndarray, error: float) -> None:
    """Each gap is a bar as tall as it is wide. Of those that share a pixel, the widest shows."""
    widths = np.maximum.reduceat(np.diff(values, append=values[-1]), firsts)
    positive = widths[widths > 0]
    axes.set_ylabel("gap to the next sum")
    axes.spines[["top", "right"]].set_visible(False)
    if not len(positive):
        return
    floor = min(positive.min(), error or np.inf) / 2
    axes.stairs(widths[:-1], values[firsts], baseline=floor, fill=True, color=_ORANGE)
    axes.set(yscale="log", ylim=(floor, positive.max() * 2))
    if error:
        axes.axhline(2 * error, color="grey", linestyle=":", label="wider gaps are certain")
