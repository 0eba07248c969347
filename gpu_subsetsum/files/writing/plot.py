"""Draw the reachable sums and their gaps, or the parts of a split."""

import importlib.util
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from gpu_subsetsum.errors import BackendError, InputError
from gpu_subsetsum.files.instance_file import InstanceFile
from gpu_subsetsum.files.sheets import writing_error
from gpu_subsetsum.numbers.amounts import Number, exact_add
from gpu_subsetsum.numbers.integers import exact_product, exact_sum
from gpu_subsetsum.solution import MultiwayPartition, Partition, number_text

if TYPE_CHECKING:
    from gpu_subsetsum.questions.all_sums import SubsetSums

_COLUMNS = 1400
_MOST_PIECES = 4000  # Past this, the smaller items of a part are drawn as one.
_BLUE, _LIGHT_BLUE, _ORANGE, _RED = "#2a6fb0", "#7fb0dc", "#e08a1e", "#c0392b"
_VERDICTS = {
    True: ("reached", "#1e8449"),
    False: ("not reachable", _RED),
    None: ("undecided", "#555555"),
}


def require_matplotlib() -> None:
    if not importlib.util.find_spec("matplotlib"):
        raise BackendError('--plot needs the plot extra: pip install ".[plot]"')


def _save(figure: Any, path: Path) -> None:
    try:
        figure.savefig(path)
    except OSError as error:
        raise writing_error(path, error) from None
    except ValueError as error:
        raise InputError(f"cannot write {path}: {error}") from None


def plot_sums(sums: "SubsetSums", target: Number | None, reached: bool | None, path: Path) -> None:
    from matplotlib.figure import Figure

    ends = int(sums[0]), int(sums.cap), int(target or 0)
    exponent = len(number_text(max(abs(end) for end in ends))) - 1
    scale = 10**exponent if exponent > 100 else 1  # Floats end near 1e308.
    values = sums.grid.as_floats(scale)
    error, cap = (float(Fraction(number) / scale) for number in (sums.error, sums.cap))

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
        verdict, colour = _VERDICTS[reached]
        at = float(Fraction(target) / scale)
        if not reached:  # A gap narrower than a pixel must still show as a gap.
            strip.axvline(at, color="white", linewidth=7)
        for axes in (strip, gaps):
            line = axes.axvline(at, color=colour, linestyle="-" if reached else "--")
        line.set_label(f"target {number_text(target)[:24]}: {verdict}")
    if gaps.get_legend_handles_labels()[0]:
        figure.legend(loc="outside lower center", ncols=2, frameon=False)
    _save(figure, path)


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


def plot_parts(split: Partition | MultiwayPartition, instance: InstanceFile, path: Path) -> None:
    from matplotlib.collections import PolyCollection
    from matplotlib.figure import Figure
    from matplotlib.ticker import MaxNLocator

    amounts = instance.amounts
    if isinstance(split, Partition):
        parts = [(split.rest, split.rest_counts), (split.indices, split.counts)]
        total = exact_add(split.total, split.difference)
        bound = amounts.number(int(amounts.units(total) - amounts.units(split.gap)))
    else:
        parts, total, bound = (
            list(zip(split.groups, split.counts, strict=True)),
            split.total,
            split.bound,
        )
    shown = max(1, _MOST_PIECES // len(parts))
    pieces = [np.sort(exact_product(amounts.values[part], copies))[::-1] for part, copies in parts]
    exponent = (
        len(number_text(max(exact_sum(np.abs(part)) for part in pieces) // amounts.denominator)) - 1
    )
    scale = 10**exponent if exponent > 100 else 1
    boxes, colours = [], []
    for number, part in enumerate(pieces, 1):
        heights, foot = [*part[: shown - 1].tolist(), exact_sum(part[shown - 1 :])], 0.0
        for at, height in enumerate(filter(None, heights)):
            left, right, top = (
                number - 0.4,
                number + 0.4,
                foot + height / (scale * amounts.denominator),
            )
            boxes.append([(left, foot), (left, top), (right, top), (right, foot)])
            colours.append(_ORANGE if height < 0 else (_BLUE, _LIGHT_BLUE)[at % 2])
            foot = top
    figure = Figure(figsize=(10, 4.6), dpi=150, layout="constrained")
    axes = figure.subplots()
    axes.add_collection(PolyCollection(boxes, facecolors=colours, linewidths=0))
    line = axes.axhline(float(Fraction(bound) / scale), color=_RED, linestyle="--")
    line.set_label(f"bound {instance.spell(bound)[:24]}: in no split is the largest part smaller")
    axes.autoscale_view()
    axes.set(
        xlabel="part",
        ylabel="total" if scale == 1 else f"total / 1e{exponent}",
        xlim=(0.4, len(parts) + 0.6),
    )
    axes.xaxis.set_major_locator(MaxNLocator(24, integer=True, min_n_ticks=1))
    axes.spines[["top", "right"]].set_visible(False)
    title = f"{len(parts):,} parts, the largest {instance.spell(total)[:24]} ({split.status})"
    figure.suptitle(title, x=0.01, ha="left")
    figure.legend(loc="outside lower center", frameon=False)
    _save(figure, path)
