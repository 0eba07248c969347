"""The commands that check an answer or the installation."""

from typing import Any

import click

from gpu_subsetsum.backends.choice import cuda_problem
from gpu_subsetsum.cli import flags
from gpu_subsetsum.cli.solving import load
from gpu_subsetsum.cli.terminal import Exit
from gpu_subsetsum.files.numerals import read_number
from gpu_subsetsum.model.machine import default_memory_limit, format_size, usable_cores
from gpu_subsetsum.version import __version__

_PACKAGES = ("numpy", "numba", "scipy", "cupy-cuda12x", "cupy-cuda13x", "numba-cuda", "distributed")


@click.command(short_help="Recheck a saved answer.")
@click.argument("instance")
@click.argument("result")
@click.option("--target", "-t", metavar="NUMBER", help="The target that it must answer.")
@flags.reading
def verify(instance: str, result: str, target: str | None, **given: Any) -> None:
    """Recheck the subset and the total in RESULT against INSTANCE, by plain arithmetic.

    Give the same reading options as when solving.

    \b
    Example:
      gpu-subsetsum verify invoices.csv answer.json
    """
    from gpu_subsetsum.files import verification
    from gpu_subsetsum.files.answers import read_answer

    saved = read_answer(result)
    items = load(instance, given, needs_target=True)
    if target is not None:
        items.target = read_number(target, "--target", items.decimal)
    try:
        total = verification.verify(items, saved)
    except verification.Mismatch as fault:
        click.echo(f"Not valid: {fault}.")
        click.get_current_context().exit(Exit.FAILED)
    click.echo(f"Valid: the {len(saved['indices']):,} chosen items add up to {total}.")


@click.command(short_help="Show versions and devices.")
@click.option("--check", is_flag=True, help="Test every backend operation, and a few solves.")
def info(check: bool) -> None:
    """Show the versions and the devices, or why CUDA is unavailable.

    \b
    Example:
      gpu-subsetsum info --check
    """
    import platform
    from contextlib import suppress
    from importlib import metadata

    click.echo(f"gpu-subsetsum {__version__}, Python {platform.python_version()}")
    for package in _PACKAGES:
        with suppress(metadata.PackageNotFoundError):
            click.echo(f"{package} {metadata.version(package)}")
    click.echo(f"CPU: {usable_cores()} cores, {format_size(default_memory_limit())} usable")
    if problem := cuda_problem():
        click.echo(f"CUDA is unavailable: {problem}")
    else:
        from gpu_subsetsum.backends.cuda import device_names

        for number, name in enumerate(device_names()):
            click.echo(f"CUDA device {number}: {name}")
    if check:
        _check(["cpu"] if problem else ["cpu", "cuda"])


def _check(backends: list[str]) -> None:
    from gpu_subsetsum.cli.checkup import checks

    failed = False
    for backend in backends:
        for name, fault in checks(backend):
            click.echo(f"{backend:5}{name:18}{'FAILED: ' + fault if fault else 'ok'}")
            failed = failed or bool(fault)
    if "cuda" not in backends:
        click.echo("cuda not checked: there is no device")
    if failed:
        click.get_current_context().exit(Exit.FAILED)
