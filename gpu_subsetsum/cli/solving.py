"""The commands that solve one file."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from gpu_subsetsum.cli import flags, report
from gpu_subsetsum.cli.terminal import Exit, explaining, progress_bar, say
from gpu_subsetsum.errors import InputError
from gpu_subsetsum.files.fields import merged, options_of, reading_of, solve_request, unknown_fields
from gpu_subsetsum.files.formats import read_instance
from gpu_subsetsum.files.numerals import read_number
from gpu_subsetsum.files.reading import InstanceFile, quoted
from gpu_subsetsum.methods.shared.lots import split_counts

SUMS_EPS = 1e-4

_file = click.argument("file")
_all_but_the_question = flags.together(flags.solver(), flags.reading, flags.reporting)


@click.command(short_help="Choose items that add up to a target.")
@_file
@flags.question
@_all_but_the_question
def solve(file: str, **given: Any) -> None:
    """Choose items from FILE, each at most once, that add up to a target. FILE may be -.

    \b
    Examples:
      gpu-subsetsum solve invoices.csv --target 1250.40 --exact
      gpu-subsetsum solve sizes.txt --target 4.7e9 --mode nearest --json
    """
    _answer("subset_sum", file, **given)


@click.command(short_help="Split items into two sides of equal sum.")
@_file
@_all_but_the_question
def partition(file: str, **given: Any) -> None:
    """Split the items in FILE into two sides whose sums are as equal as can be.

    \b
    Example:
      gpu-subsetsum partition durations.csv --output shards.csv
    """
    _answer("partition", file, **given)


@click.command(short_help="Reach a target with items that may repeat.")
@_file
@flags.question
@_all_but_the_question
def unbounded(file: str, **given: Any) -> None:
    """Reach a target with the items in FILE, each used any number of times.

    \b
    Example:
      echo 6 9 20 | gpu-subsetsum unbounded - --target 43
    """
    _answer("unbounded", file, **given)


def load(file: str, given: dict[str, Any], needs_target: bool) -> InstanceFile:
    """Read a file, and say what was skipped or left unused."""
    instance = read_instance(file, reading_of(merged(given)), needs_target)
    for note in instance.notes:
        say(f"Note: {note}")
    if unknown := unknown_fields(instance.fields):
        say(f"Note: the fields {', '.join(map(quoted, unknown))} are not used")
    return instance


def _refuse_to_overwrite(file: str, output: Path | None) -> None:
    if output and output.exists() and Path(file).exists() and output.samefile(file):
        raise InputError(f"{output} is the input; name another file for the output")


def _answer(
    problem: str, file: str, as_json: bool, output: Path | None, verbose: bool, **given: Any
) -> None:
    options_of(merged(given))  # A bad flag is reported before a long read.
    _refuse_to_overwrite(file, output)
    instance = load(file, given, problem != "partition" and given.get("target") is None)
    if (meant := instance.fields.get("problem", problem)) != problem:
        say(f"Note: the file is meant for the problem {quoted(meant)}, but is solved as {problem}")
    if given.get("target") is not None:
        given["target"] = read_number(given["target"], "--target", instance.decimal)
    with explaining(verbose), progress_bar() as progress:
        fields = merged(instance.fields, given, {"problem": problem, "progress": progress})
        solution = solve_request(instance, fields)
    click.echo(solution.to_json() if as_json else report.describe(solution, instance))
    if output:
        from gpu_subsetsum.files.answers import write_answer

        write_answer(output, solution, instance)
    if solution.status == "limit":
        click.get_current_context().exit(Exit.LIMIT)


@click.command(short_help="List the sums that items can reach.")
@_file
@click.option("--cap", metavar="NUMBER", help="Leave out the sums above this.")
@click.option("--target", "-t", metavar="NUMBER", help="Show the sums next to this total.")
@click.option(
    "--plot",
    metavar="FILE",
    callback=flags.output_path(".png", ".svg", ".pdf"),
    help="Draw the sums and their gaps.",
)
@flags.together(flags.solver(SUMS_EPS), flags.reading, flags.reporting)
def sums(
    file: str, plot: Path | None, as_json: bool, output: Path | None, verbose: bool, **given: Any
) -> None:
    """List the sums that the items in FILE can reach, to within eps times their range.

    \b
    Example:
      gpu-subsetsum sums invoices.csv --target 1250.40 --plot sums.png
    """
    from gpu_subsetsum.files.answers import write_sums
    from gpu_subsetsum.files.plot import plot_sums, require_matplotlib
    from gpu_subsetsum.questions.all_sums import all_sums

    options = options_of(merged({"eps": SUMS_EPS}, given))
    _refuse_to_overwrite(file, output)
    if plot:
        require_matplotlib()
    instance = load(file, given, needs_target=False)
    cap, target = (
        None if given[name] is None else read_number(given[name], f"--{name}", instance.decimal)
        for name in ("cap", "target")
    )
    target = instance.target if target is None else target
    amounts = instance.amounts
    if instance.counts is not None:
        amounts = replace(amounts, values=split_counts(amounts.values, instance.counts).values)
    with explaining(verbose), progress_bar() as progress:
        found = all_sums(amounts, cap, replace(options, progress=progress))
    click.echo(found.to_json() if as_json else report.describe_sums(found, target))
    if output:
        write_sums(output, found)
    if plot:
        plot_sums(found, target, plot)
