"""The command that lists reachable sums."""

import bisect
import sys
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from gpu_subsetsum.cli import flags
from gpu_subsetsum.cli.loading import load, note_unused, refuse_to_overwrite
from gpu_subsetsum.cli.report import SHOWN_ROWS
from gpu_subsetsum.cli.terminal import explaining, progress_bar
from gpu_subsetsum.errors import LimitError
from gpu_subsetsum.files.fields import SPLIT_FIELDS, merged, options_of
from gpu_subsetsum.files.instance_file import InstanceFile
from gpu_subsetsum.model.context import Interrupted, SolveContext
from gpu_subsetsum.model.options import CONSTRAINTS, DEFAULT_EPS, Options
from gpu_subsetsum.numbers.amounts import Number
from gpu_subsetsum.questions.best_total import solve

if TYPE_CHECKING:
    from gpu_subsetsum.questions.all_sums import SubsetSums

SUMS_EPS = 1e-4
_SETTINGS = ("eps", "exact", "method", "backend", "memory_limit", "threads", "smoothness")
_VERDICTS = {
    True: "can be reached",
    False: "cannot be reached",
    None: "may be reachable; `solve --exact` decides it",
}


@click.command(short_help="List the sums that items can reach.")
@click.argument("file")
@click.option("--cap", metavar="NUMBER", help="Leave out the sums above this.")
@click.option("--target", "-t", metavar="NUMBER", help="Say whether this total can be reached.")
@flags.plot("Draw the sums and their gaps.")
@flags.together(flags.solver(SUMS_EPS), flags.reading, flags.reporting)
def sums(
    file: str, plot: Path | None, as_json: bool, output: Path | None, verbose: bool, **given: Any
) -> None:
    """List the sums that the items in FILE can reach, to within eps times their range.

    \b
    Example:
      gpu-subsetsum sums invoices.csv --target 1250.40 --plot sums.png
    """
    from gpu_subsetsum.files.writing.sum_lists import json_pieces, write_sums
    from gpu_subsetsum.questions.all_sums import all_sums

    refuse_to_overwrite(file, output)
    instance, fields = load(file, given, needs_target=False)
    settings = {name: given[name] for name in _SETTINGS} | {
        "time_limit": fields.get("time_limit") if given["time_limit"] is not None else None
    }
    note_unused(fields, (*CONSTRAINTS, "mode", "overshoot", *SPLIT_FIELDS), "sums")
    context = SolveContext(options_of(merged({"eps": SUMS_EPS}, settings)))
    target, amounts = fields.get("target"), instance.amounts
    with explaining(verbose), progress_bar() as progress:
        found = all_sums(
            amounts, fields.get("cap"), instance.counts, replace(context.options, progress=progress)
        )
    reached = None if target is None else _is_reachable(instance, found, target, context)
    more = {} if target is None else {"target_is_reachable": reached}
    try:
        if output:
            write_sums(output, found, more, context)
        if as_json:
            sys.stdout.writelines(json_pieces(found, more, context))
    except Interrupted:
        raise LimitError("time ran out while writing the sums; raise eps or time_limit") from None
    if not as_json:
        click.echo(_describe(found, instance, target, reached))
    if plot:
        from gpu_subsetsum.files.writing.plot import plot_sums

        plot_sums(found, target, reached, plot)


def _next_to(found: "SubsetSums", target: Number) -> list[Number]:
    above = bisect.bisect_left(found, target)
    return found[max(0, above - 1) : above + 1]


def _is_reachable(
    instance: InstanceFile, found: "SubsetSums", target: Number, context: SolveContext
) -> bool | None:
    """The list decides it if it is exact or has a gap there. Otherwise a short solve may."""
    near = [abs(Fraction(value) - Fraction(target)) for value in _next_to(found, target)]
    if target <= found.cap and (not found.error or min(near) > found.error):
        return not min(near)
    left = None if context.options.time_limit is None else max(0.0, context.seconds_left)
    options = Options(
        DEFAULT_EPS,
        "nearest",
        time_limit=left,
        memory_limit=context.options.memory_limit,
        threads=context.options.threads,
    )
    try:
        answer = solve(
            "subset_sum", instance.amounts, target, instance.counts, options, thorough=True
        )
    except LimitError:
        return None
    return True if answer.hit else None if answer.bound == target else False


def _describe(
    found: "SubsetSums", instance: InstanceFile, target: Number | None, reached: bool | None
) -> str:
    def listed(start: int, stop: int) -> str:
        return ", ".join(map(instance.spell, found[start:stop]))

    size = len(found)
    accuracy = (
        f"each within {instance.spell(found.error)} of a true sum" if found.error else "all exact"
    )
    lines = [f"{size:,} sums up to {instance.spell(found.cap)}, {accuracy}:"]
    if size <= 2 * SHOWN_ROWS:
        lines.append(f"  {listed(0, size)}")
    else:
        lines += [
            f"  {listed(0, 10)}, ..., {listed(size - 5, size)}",
            "  --output FILE or --json gives them all",
        ]
    if target is not None:
        lines.append(
            f"Next to {instance.spell(target)}: "
            f"{', '.join(map(instance.spell, _next_to(found, target)))}"
        )
        lines.append(f"The target {instance.spell(target)} {_VERDICTS[reached]}.")
    return "\n".join(lines)
