"""The options that several commands share. None means not given."""

from collections.abc import Callable
from decimal import Decimal, InvalidOperation
from pathlib import Path
from typing import Any, TypeVar

import click

from gpu_subsetsum.files.instance_file import CELL_VALUES, CREDITS, DECIMALS, FORMATS, TOTAL_ROWS
from gpu_subsetsum.model.options import BACKENDS, DEFAULT_EPS, METHODS, MODES, PREFERENCES

Command = TypeVar("Command", bound=Callable[..., Any])


def together(*decorators: Callable[[Any], Any]) -> Callable[[Command], Command]:
    def decorate(command: Command) -> Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


def _switch(name: str, text: str) -> Callable[[Any], Any]:
    return click.option(name, is_flag=True, default=None, help=text)


def _choice(name: str, choices: tuple[str, ...], text: str) -> Callable[[Any], Any]:
    return click.option(name, type=click.Choice(choices), help=text)


def tolerance(text: str) -> Decimal:
    try:
        return Decimal(text)
    except InvalidOperation:
        raise ValueError(f"{text!r} is not a number such as 1e-6") from None


def _mode(_: click.Context, __: click.Parameter, text: str | None) -> str | None:
    return text and text.lower().replace("-", "_")


def output_path(*suffixes: str) -> Callable[[click.Context, click.Parameter, Any], Path | None]:
    """Check a path before the work whose result it is to hold."""

    def check(_: click.Context, __: click.Parameter, text: str | None) -> Path | None:
        if text is None:
            return None
        if Path(text).suffix.lower() not in suffixes:
            raise click.BadParameter(f"the name must end in {' or '.join(suffixes)}")
        if Path(text).is_dir() or not Path(text).parent.is_dir():
            raise click.BadParameter("it must name a file in a folder that exists")
        if Path(text).suffix.lower() == ".xlsx":
            from gpu_subsetsum.files.sheets import require_openpyxl

            require_openpyxl()
        return Path(text)

    return check


def plot(text: str) -> Callable[[Any], Any]:
    def check(context: click.Context, parameter: click.Parameter, name: str | None) -> Path | None:
        if name is not None:
            from gpu_subsetsum.files.writing.plot import require_matplotlib

            require_matplotlib()
        return output_path(".png", ".svg", ".pdf")(context, parameter, name)

    return click.option("--plot", metavar="FILE", callback=check, help=text)


def _column(name: str, text: str) -> Callable[[Any], Any]:
    def once(_: click.Context, __: click.Parameter, names: tuple[str, ...]) -> str | None:
        if len(set(names)) > 1:
            pair = "; for debits and credits use --debit-column and --credit-column" * (
                name == "--column"
            )
            raise click.BadParameter(f"it takes one column, and is given {len(names)}{pair}")
        return next(iter(names), None)

    return click.option(name, metavar="NAME|N", multiple=True, callback=once, help=text)


target = click.option("--target", "-t", metavar="NUMBER", help="The total to aim for.")
sizes_and_tolerance = together(
    click.option("--min-items", type=int, metavar="N", help="Take at least so many items."),
    click.option("--max-items", type=int, metavar="N", help="Take at most so many items."),
    click.option(
        "--tolerance", metavar="NUMBER", help="A total this close to the target is a hit."
    ),
)
constraints = together(
    sizes_and_tolerance,
    _choice("--prefer", PREFERENCES, "How many items, among hits or best totals."),
)
split = together(
    click.option("--parts", type=int, metavar="K", help="The number of parts of a partition."),
    _switch("--equal-sizes", "Give the parts as many items each, to within one."),
)
resources = together(
    _choice("--backend", BACKENDS, "[default: auto]"),
    click.option("--time-limit", type=float, metavar="SECONDS", help="Stop after this long."),
    click.option("--memory-limit", metavar="SIZE", help="For example 2GiB."),
    click.option("--threads", type=int, help="CPU threads for one solve."),
)
question = together(
    target,
    constraints,
    click.option(
        "--mode", metavar=f"[{'|'.join(MODES)}]", callback=_mode, help="[default: at_most]"
    ),
    _switch("--overshoot", "Let the total pass the target by a fraction eps."),
)


def solver(default_eps: float = DEFAULT_EPS) -> Callable[[Command], Command]:
    return together(
        click.option(
            "--eps", type=tolerance, help=f"The relative tolerance.  [default: {default_eps:g}]"
        ),
        _switch("--exact", "The same as --eps 0."),
        _choice("--method", METHODS, "[default: auto]"),
        resources,
        click.option("--smoothness", type=int, metavar="D", help="Factors in smooth rounding (d)."),
    )


reading = together(
    _choice("--format", FORMATS, "The file's format, if it is not evident."),
    _column("--column", "The column of amounts."),
    _column("--debit-column", "With --credit-column: the two columns of amounts."),
    _column("--credit-column", "See --debit-column."),
    _column("--label-column", "The column that names each row."),
    _column("--count-column", "The column of how many there are."),
    _choice("--credits", CREDITS, "The sign of credits; debits get the other.  [default: plus]"),
    click.option("--currency", metavar="CODE", help="Keep only the rows in this currency."),
    click.option(
        "--header-line", type=int, metavar="N", help="The line of the header; 0 if there is none."
    ),
    _choice("--decimal", DECIMALS, "The decimal mark."),
    click.option("--delimiter", metavar="CHAR", help="What parts the cells: a character, or tab."),
    click.option("--encoding", metavar="NAME", help="The text encoding, such as cp1251."),
    click.option("--sheet", metavar="NAME|N", help="The sheet of a workbook."),
    _choice("--total-row", TOTAL_ROWS, "What to do with rows that look like totals."),
    _choice("--hidden-rows", TOTAL_ROWS, "What to do with a sheet's hidden rows.  [default: keep]"),
    _choice("--cell-values", CELL_VALUES, "Which digits of a sheet count.  [default: shown]"),
    _switch("--skip-invalid", "Skip empty and unreadable amounts."),
)

reporting = together(
    click.option("--json", "as_json", is_flag=True, help="Print one JSON object."),
    click.option(
        "--output",
        "-o",
        metavar="FILE",
        callback=output_path(".csv", ".json", ".xlsx"),
        help="Write the whole answer to a .csv, .json or .xlsx file.",
    ),
    click.option("--verbose", "-v", is_flag=True, help="Say which method was chosen, and why."),
)
