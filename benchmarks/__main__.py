"""The suite's command line."""

import importlib
from pathlib import Path

import click

from benchmarks.model import SCALES, Findings, Scale

SUITES = (
    *("hard", "calls", "matching", "parts", "reading"),
    *("batches", "planner", "trees", "claims", "kernels", "versus"),
)


@click.command()
@click.argument("suites", nargs=-1, type=click.Choice(SUITES))
@click.option("--scale", "size", type=click.Choice(SCALES), default="full", show_default=True)
@click.option("--output", type=click.Path(file_okay=False, path_type=Path), default="results")
def main(suites: tuple[str, ...], size: str, output: Path) -> None:
    """Run the named suites, or all. A wrong answer is an error; a missed target is reported.

    \b
    Example:
      python -m benchmarks kernels --scale quick --output results
    """
    from benchmarks.plots import draw_plots
    from benchmarks.report import circumstances, markdown, write_reports

    scale, findings = Scale(size), Findings()
    about = circumstances(scale)
    try:
        output.mkdir(parents=True, exist_ok=True)
        (output / "results.md").touch()
    except OSError as error:
        raise click.ClickException(f"cannot write to {output}: {error.strerror}") from None
    for suite in suites or SUITES:
        click.echo(f"Running {suite} ...", err=True)
        importlib.import_module(f"benchmarks.{suite}").run(scale, findings)
        write_reports(output, about, findings)
    draw_plots(output, scale, findings)
    click.echo(markdown(about, findings))


if __name__ == "__main__":
    main()
