"""The command that lists matches, and what `solve` says about the other ones."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from gpu_subsetsum.cli import flags, report
from gpu_subsetsum.cli.loading import load, note_unused, refuse_to_overwrite
from gpu_subsetsum.cli.terminal import Exit, explaining, progress_bar
from gpu_subsetsum.errors import InputError
from gpu_subsetsum.files.fields import SPLIT_FIELDS, options_of
from gpu_subsetsum.files.instance_file import InstanceFile
from gpu_subsetsum.model.options import Options
from gpu_subsetsum.solution import Solution, number_text

if TYPE_CHECKING:
    from gpu_subsetsum.questions.all_matches import Matches

_GLANCED_ITEMS = 20_000  # Sorting more would take longer than the glance may.


@click.command(short_help="List the selections that match a target.")
@click.argument("file")
@flags.target
@flags.sizes_and_tolerance
@click.option(
    "--limit", type=click.IntRange(0), default=20, show_default=True, help="List so many."
)
@flags.together(flags.resources, flags.reading, flags.reporting)
def matches(
    file: str, limit: int, as_json: bool, output: Path | None, verbose: bool, **given: Any
) -> None:
    """List the selections from FILE that add up to a target, fewest items first, and count them.

    \b
    Example:
      gpu-subsetsum matches invoices.csv --target 1250.40 --tolerance 0.05 --max-items 4
    """
    from gpu_subsetsum.files.writing.answers import matches_with_rows, write_matches
    from gpu_subsetsum.questions.all_matches import find_matches

    refuse_to_overwrite(file, output)
    instance, fields = load(file, given, given["target"] is None)
    if fields.get("target") is None:
        raise InputError("there is no target: give --target, or a file that brings one")
    note_unused(fields, ("prefer", "mode", "overshoot", *SPLIT_FIELDS), "matches")
    with explaining(verbose), progress_bar() as progress:
        options = options_of(fields | {"progress": progress})
        found = find_matches(instance.amounts, fields["target"], instance.counts, limit, options)
    click.echo(
        json.dumps(matches_with_rows(found, instance)) if as_json else _describe(found, instance)
    )
    if output:
        write_matches(output, found, instance)
    if found.status == "limit":
        click.get_current_context().exit(Exit.LIMIT)


def _describe(found: "Matches", instance: InstanceFile) -> str:
    question = instance.spell(found.target)
    if found.tolerance:
        question += f" to within {instance.spell(found.tolerance)}"
    question += report.sizes_text(
        found.min_items if found.min_items != 1 else None, found.max_items
    )
    if found.count_is_exact and found.count < 2:
        lines = [
            f"Exactly one selection matches {question}."
            if found.count
            else f"Nothing matches {question}: that is proved."
        ]
    elif found.count:
        how_many = "" if found.count_is_exact else "At least "
        lines = [
            f"{how_many}{_grouped(found.count)} "
            f"selection{'s match' if found.count > 1 else ' matches'} {question}."
        ]
    else:
        lines = [f"No match for {question} was found, and none is ruled out."]
    if found.status == "limit":
        lines.append("A limit stopped the search, so smaller matches may be missing from the list.")
    for number, match in enumerate(found, 1):
        size = report.plural(sum(match.counts.tolist()), "item")
        lines += ["", f"Match {number}: {size}, total {instance.spell(match.total)}"]
        lines += report.listing(instance, match.indices, match.counts)
    if len(found) < found.count:
        lines += [
            "",
            f"Listed {len(found):,}, fewest items first. --limit lists more; --max-items "
            "narrows them.",
        ]
    return "\n".join(lines)


def _grouped(count: int) -> str:
    return f"{count:,}" if count < 10**30 else number_text(count)


def other_matches(hit: Solution, instance: InstanceFile, options: Options) -> str:
    """Whether a hit is the only one, as far as a moment's work can tell."""
    count, is_exact = 1, False
    if len(instance.amounts) <= _GLANCED_ITEMS and hit.status != "limit":
        from gpu_subsetsum.questions.all_matches import count_at_a_glance

        count, is_exact = count_at_a_glance(instance.amounts, instance.counts, hit, options)
    advice = "" if hit.problem == "unbounded" else "; `gpu-subsetsum matches` lists them"
    if count > 1:
        others = (
            f"{'' if is_exact else 'at least '}{_grouped(count - 1)} other "
            f"match{'es' * (count > 2)}"
        )
        return f"There {'are' if count > 2 else 'is'} {others}{advice}."
    return (
        "This is the only match."
        if is_exact
        else f"Whether there are other matches was not checked{advice}."
    )
