"""The commands that solve one file."""

from pathlib import Path
from typing import Any

import click

from gpu_subsetsum.cli import flags, report
from gpu_subsetsum.cli.loading import load, refuse_to_overwrite
from gpu_subsetsum.cli.matching import other_matches
from gpu_subsetsum.cli.terminal import Exit, explaining, progress_bar, say
from gpu_subsetsum.files.fields import merged, options_of, solve_request
from gpu_subsetsum.files.reading import quoted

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


def _answer(
    problem: str, file: str, as_json: bool, output: Path | None, verbose: bool, **given: Any
) -> None:
    refuse_to_overwrite(file, output)
    instance, fields = load(file, given, problem != "partition" and given.get("target") is None)
    if (meant := fields.get("problem", problem)) != problem:
        say(f"Note: the file is meant for the problem {quoted(meant)}, but is solved as {problem}")
    with explaining(verbose), progress_bar() as progress:
        fields = merged(fields, {"problem": problem, "progress": progress})
        solution = solve_request(instance, fields, thorough=True)
    if as_json:
        click.echo(solution.to_json())
    else:
        is_match = solution.hit and problem != "partition"
        others = other_matches(solution, instance, options_of(fields)) if is_match else None
        click.echo(report.describe(solution, instance, others))
    if output:
        from gpu_subsetsum.files.answers import write_answer

        write_answer(output, solution, instance)
    if solution.status == "limit":
        click.get_current_context().exit(Exit.LIMIT)
