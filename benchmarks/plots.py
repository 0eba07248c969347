"""Draw the tables that read best as pictures."""

from pathlib import Path

from matplotlib.figure import Figure

from benchmarks import claims, versus
from benchmarks.model import Findings, Scale, Table

_OURS = "#c0392b"
_COLOURS = ("#2a6fb0", "#7f8c8d", "#2e9e6b", "#8e5ab8", "#e08a1e", "#222222")


def draw_plots(folder: Path, scale: Scale, findings: Findings) -> None:
    for table in findings.tables:
        if table.title == versus.TITLE:
            _peers(table, scale.limit).savefig(folder / "peers.png")
        if table.title == claims.TITLE:
            _slopes(table).savefig(folder / "slopes.png")


def _peers(table: Table, limit: float) -> Figure:
    figure = Figure(figsize=(9, 1.6 + 0.27 * len(table.rows)), dpi=110, layout="constrained")
    axes = figure.subplots()
    solvers = list(table.rows[0])[1:]
    for number, (name, colour) in enumerate(zip(solvers, (_OURS, *_COLOURS), strict=True)):
        failed = limit * 1.25 ** (number + 1)  # Side by side, past the limit.
        points = [
            (failed if isinstance(row[name], str) else row[name], at)
            for at, row in enumerate(table.rows)
            if row[name] not in ("n/a", "not installed")
        ]
        x, y = [x for x, _ in points], [y for _, y in points]
        axes.scatter(x, y, s=26 if number else 60, c=colour, marker="Dos^vPX"[number], label=name)
    axes.axvspan(limit * 1.2, limit * 6, color="#eeeeee", zorder=0)
    axes.text(limit * 2.7, -0.9, "no answer", ha="center", va="bottom", fontsize=9)
    axes.set(
        xscale="log", xlabel="seconds to an answer proved within eps", ylim=(len(table.rows), -0.8)
    )
    axes.set_xlim(right=limit * 6)
    axes.set_yticks(range(len(table.rows)), [row["case"] for row in table.rows])
    axes.grid(color="#dddddd", linewidth=0.6)
    axes.set_axisbelow(True)
    figure.legend(loc="outside upper center", ncols=7, frameon=False, columnspacing=0.8)
    return figure


def _slopes(table: Table) -> Figure:
    figure = Figure(figsize=(9, 4.2), dpi=110, layout="constrained")
    for axes, column in zip(figure.subplots(1, 2), ("work", "seconds"), strict=True):
        for (name, series), colour in zip(claims.SERIES.items(), _COLOURS, strict=False):
            rows = [row for row in table.rows if row["series"] == name]
            x, y = [row["1/eps"] for row in rows], [row[column] for row in rows]
            axes.loglog(x, y, "o-", color=colour, label=name if column == "work" else None)
            if column == "work":
                paper = [y[-1] * (abscissa / x[-1]) ** series.paper_slope for abscissa in x]
                axes.loglog(x, paper, "--", color=colour, linewidth=1)
            else:
                axes.loglog(x, [row["classical seconds"] for row in rows], ":", color=colour)
        rival = "the paper's slopes (dashed)" if column == "work" else "the plain sweep (dotted)"
        axes.set(xlabel="1 / eps", ylabel=column, title=f"wu_chen and {rival}")
    figure.legend(loc="outside lower center", ncols=3, frameon=False)
    return figure
