"""The commands for many instances."""

import sys
import time
from contextlib import closing, nullcontext
from pathlib import Path
from typing import Any

import click

from gpu_subsetsum.cli import flags
from gpu_subsetsum.cli.terminal import Exit, inert, say
from gpu_subsetsum.errors import InputError
from gpu_subsetsum.files.sheets import written
from gpu_subsetsum.model.options import DEFAULT_EPS
from gpu_subsetsum.model.problem import PROBLEMS
from gpu_subsetsum.solution import MULTIWAY

_SHOWN_ERRORS = 10


@click.command(short_help="Solve many instances in parallel.")
@click.argument("source", metavar="INPUT")
@click.option("--output", "-o", metavar="FILE", required=True, help="The JSON Lines results.")
@click.option("--workers", type=int, help="Local processes.  [default: one a core]")
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler's workers.")
@click.option("--problem", type=click.Choice((*PROBLEMS, MULTIWAY)), help="[default: subset_sum]")
@flags.together(flags.question, flags.split, flags.solver(), flags.reading)
def batch(
    source: str, output: str, workers: int | None, scheduler: str | None, **defaults: Any
) -> None:
    """Solve every instance in INPUT, JSON Lines, a JSON array or a folder of instance files.

    The flags are defaults, which an instance's own fields override; the workers share the memory
    limit. The same command resumes a batch that was stopped.

    \b
    Example:
      gpu-subsetsum batch instances.jsonl --output results.jsonl --time-limit 60
    """
    from tqdm import tqdm

    from gpu_subsetsum.batch.run import Batch
    from gpu_subsetsum.batch.worker import collect_rarely

    collect_rarely()
    work, started = Batch(source, output, workers, scheduler, defaults), time.perf_counter()
    statuses, shown = work.tally.statuses, 0
    total = work.source.count() if sys.stderr.isatty() else None
    with (
        tqdm(total=total, unit=" instances", disable=None) as bar,
        closing(work.results()) as results,
    ):
        work.tally.on_count = bar.update
        for result in results:
            if result.error and (shown := shown + 1) <= _SHOWN_ERRORS:
                bar.write(inert(f"Failed: {result.error}"), file=sys.stderr)
    if not statuses.total():
        say(inert(f"There are no instances in {'the input' if source == '-' else source}."))
    resumed = f" ({work.tally.resumed} from an earlier run)" if work.tally.resumed else ""
    say(
        f"{statuses['optimal'] + statuses['within_eps']} solved, {statuses['optimal']} optimal, "
        f"{statuses['limit']} stopped at a limit, {statuses['error']} failed{resumed}, "
        f"in {time.perf_counter() - started:.1f} s"
    )
    if statuses["error"] or statuses["limit"]:
        click.get_current_context().exit(Exit.FAILED if statuses["error"] else Exit.LIMIT)


class _Generate(click.Command):
    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        from gpu_subsetsum.batch.generators import FAMILIES

        with formatter.section("Families"):
            formatter.write_dl([(name, build.__doc__ or "") for name, build in FAMILIES.items()])


@click.command(cls=_Generate, short_help="Write instances, easy and hard.")
@click.argument("family")
@click.option("--n", type=int, default=1000, show_default=True, help="Items in each instance.")
@click.option("--seed", type=int, default=0, show_default=True, help="The first instance's seed.")
@click.option("--count", type=click.IntRange(1), default=1, show_default=True, help="Instances.")
@click.option(
    "--eps", default=float(DEFAULT_EPS), show_default=True, help="The tolerance to be hard at."
)
@click.option("--bits", type=click.IntRange(1, 4096), default=40, help="The size of an item.")
@click.option("--picks", type=int, help="Items in the hidden solution.")
@click.option("--output", "-o", metavar="FILE", default="-", help="[default: -]")
def generate(family: str, seed: int, count: int, output: str, **recipe: Any) -> None:
    """Write instances of FAMILY as JSON Lines, with the optimum where it is known.

    \b
    Example:
      gpu-subsetsum generate lattice --n 10000 --seed 1 --count 50 > instances.jsonl
    """
    import json

    from gpu_subsetsum.batch import generators

    if family not in generators.FAMILIES:
        raise InputError(f"there is no family {family!r}; choose {', '.join(generators.FAMILIES)}")

    def line(own_seed: int) -> str:
        case = vars(generators.generate(family, seed=own_seed, **recipe))
        head = {"format_version": 1, "id": f"{family}-{recipe['n']}-{own_seed}"}
        known = {name: value for name, value in case.items() if value is not None}
        return json.dumps(head | known) + "\n"

    first = line(seed)  # A bad recipe leaves the output as it was.
    with nullcontext(sys.stdout) if output == "-" else written(Path(output)) as stream:
        stream.write(first)
        stream.writelines(map(line, range(seed + 1, seed + count)))
