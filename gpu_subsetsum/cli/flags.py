"""The options that several commands share. None means not given."""

from collections.abc import Callable
from decimal import Decimal, InvalidOperation
from pathlib import Path
from typing import Any, TypeVar

import click

from gpu_subsetsum.files.reading import DECIMALS, FORMATS, TOTAL_ROWS
from gpu_subsetsum.model.options import BACKENDS, DEFAULT_EPS, METHODS, MODES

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
        return Path(text)

    return check


target = click.option("--target", "-t", metavar="NUMBER", help="The total to aim for.")
question = together(
    target,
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
        _choice("--backend", BACKENDS, "[default: auto]"),
        click.option("--time-limit", type=float, metavar="SECONDS", help="Stop after this long."),
        click.option("--memory-limit", metavar="SIZE", help="For example 2GiB."),
        click.option("--threads", type=int, help="CPU threads for one solve."),
        click.option("--smoothness", type=int, metavar="D", help="Factors in smooth rounding."),
    )


reading = together(
    _choice("--format", FORMATS, "The file's format, if it is not evident."),
    click.option("--column", metavar="NAME|N", help="The column of amounts."),
    click.option("--label-column", metavar="NAME|N", help="The column that names each row."),
    click.option("--count-column", metavar="NAME|N", help="The column of how many there are."),
    _choice("--decimal", DECIMALS, "The decimal mark."),
    click.option("--delimiter", metavar="CHAR", help="What parts the cells: a character, or tab."),
    click.option("--encoding", metavar="NAME", help="The text encoding, such as cp1251."),
    click.option("--sheet", metavar="NAME|N", help="The sheet of a workbook."),
    _choice("--total-row", TOTAL_ROWS, "What to do with a row labelled Total."),
    _switch("--skip-invalid", "Skip empty and unreadable amounts."),
)

reporting = together(
    click.option("--json", "as_json", is_flag=True, help="Print one JSON object."),
    click.option(
        "--output",
        "-o",
        metavar="FILE",
        callback=output_path(".csv", ".json"),
        help="Write the whole answer to a .csv or .json file.",
    ),
    click.option("--verbose", "-v", is_flag=True, help="Say which method was chosen, and why."),
)
