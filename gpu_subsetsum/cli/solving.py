"""The commands that solve one file."""

from pathlib import Path
from typing import Any

import click

from gpu_subsetsum.cli import flags, report
from gpu_subsetsum.cli.loading import load, refuse_to_overwrite
from gpu_subsetsum.cli.matching import other_matches
from gpu_subsetsum.cli.terminal import Exit, explaining, progress_bar, say
from gpu_subsetsum.files.fields import SPLIT_FIELDS, merged, options_of, solve_request
from gpu_subsetsum.files.instance_file import quoted
from gpu_subsetsum.solution import MultiwayPartition, Partition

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


@click.command(short_help="Split items into parts of equal sum.")
@_file
@flags.split
@_all_but_the_question
@flags.plot("Draw each part as a stacked bar, against the bound.")
def partition(file: str, **given: Any) -> None:
    """Split the items in FILE into two sides, or K parts, whose sums are as equal as can be.

    \b
    Examples:
      gpu-subsetsum partition durations.csv --parts 8 --output shards.csv
      gpu-subsetsum partition players.csv --equal-sizes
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


def _answer(
    problem: str,
    file: str,
    as_json: bool,
    output: Path | None,
    verbose: bool,
    plot: Path | None = None,
    **given: Any,
) -> None:
    refuse_to_overwrite(file, output)
    instance, fields = load(file, given, problem != "partition" and given.get("target") is None)
    if problem != "partition" and fields.keys() & SPLIT_FIELDS:
        fields = {name: fields[name] for name in fields if name not in SPLIT_FIELDS} | {
            "problem": "partition"
        }
    if str(meant := fields.get("problem", problem)).removeprefix("multiway_") != problem:
        say(f"Note: the file is meant for the problem {quoted(meant)}, but is solved as {problem}")
    with explaining(verbose), progress_bar() as progress:
        fields = merged(fields, {"problem": problem, "progress": progress})
        solution = solve_request(instance, fields, thorough=True)
    if as_json:
        click.echo(solution.to_json())
    elif isinstance(solution, MultiwayPartition):
        click.echo(report.describe_parts(solution, instance))
    else:
        is_match = solution.hit and problem != "partition"
        others = other_matches(solution, instance, options_of(fields)) if is_match else None
        click.echo(report.describe(solution, instance, others))
    if output:
        from gpu_subsetsum.files.writing.answers import write_answer

        write_answer(output, solution, instance)
    if plot and isinstance(solution, Partition | MultiwayPartition):
        from gpu_subsetsum.files.writing.plot import plot_parts

        plot_parts(solution, instance, plot)
    if solution.status == "limit":
        click.get_current_context().exit(Exit.LIMIT)
