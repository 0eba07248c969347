"""The commands that check an answer or the installation."""

from typing import Any

import click
import numpy as np

from gpu_subsetsum.backends.cuda.devices import cuda_problem
from gpu_subsetsum.cli import flags, report
from gpu_subsetsum.cli.loading import load
from gpu_subsetsum.cli.terminal import Exit, inert
from gpu_subsetsum.model.machine import default_memory_limit, format_size, usable_cores
from gpu_subsetsum.version import __version__

_PACKAGES = ("numpy", "numba", "scipy", "cupy-cuda12x", "cupy-cuda13x", "numba-cuda", "distributed")


@click.command(short_help="Recheck a saved answer.")
@click.argument("instance")
@click.argument("result")
@click.option("--target", "-t", metavar="NUMBER", help="The target that it must answer.")
@flags.together(flags.constraints, flags.split, flags.reading)
def verify(instance: str, result: str, **given: Any) -> None:
    """Recheck the answer in RESULT against INSTANCE by plain arithmetic, its bound too if quick.

    Give the same reading options as when solving. The other options say what it must answer.

    \b
    Example:
      gpu-subsetsum verify invoices.csv answer.json
    """
    from gpu_subsetsum.files.writing.answers import read_answer
    from gpu_subsetsum.verification import claims
    from gpu_subsetsum.verification.saved import Mismatch

    saved = read_answer(result)
    items, asked = load(instance, given, needs_target=True)
    try:
        click.echo("\n".join(claims.verify(items, saved, asked)))
    except Mismatch as fault:
        click.echo(inert(f"Not valid: {fault}."))
        click.get_current_context().exit(Exit.FAILED)


@click.command(short_help="Show how a file is read.")
@click.argument("file")
@click.option("--all", "whole", is_flag=True, help="Show every row, and not just the ends.")
@flags.reading
def show(file: str, whole: bool, **given: Any) -> None:
    """Show the amounts that FILE holds, and what was left out or assumed, without solving.

    \b
    Example:
      gpu-subsetsum show statement.csv
    """
    instance, fields = load(file, given, needs_target=False, quiet=True)
    size, half = len(instance.amounts), report.SHOWN_ROWS // 2
    shown = np.arange(size) if whole or size <= 2 * half else np.r_[:half, size - half : size]
    counts = np.ones(len(shown), np.int64) if instance.counts is None else instance.counts[shown]
    lines = report.listing(instance, shown, counts, len(shown))
    if len(shown) < size:
        lines.insert(half + 1, f"  ... {size - len(shown):,} more; --all shows them")
    if fields.get("target") is not None:
        lines.append(f"Target: {instance.spell(fields['target'])}")
    click.echo("\n".join([inert(instance.summary()), *lines]))


@click.command(short_help="Show versions and devices.")
@click.option("--check", is_flag=True, help="Test every backend operation, and a few solves.")
def info(check: bool) -> None:
    """Show the versions and the devices, or why CUDA is unavailable.

    On a GPU, --check also measures each operation's time there and on the CPU.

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
        from gpu_subsetsum.backends.cuda.devices import device_names

        for number, name in enumerate(device_names()):
            click.echo(f"CUDA device {number}: {name}")
    if check:
        _check(["cpu"] if problem else ["cpu", "cuda"])


def _check(backends: list[str]) -> None:
    from gpu_subsetsum.cli.checkup import checks, timings

    failed = False
    for backend in backends:
        for name, fault in checks(backend):
            click.echo(f"{backend:5}{name:18}{'FAILED: ' + fault if fault else 'ok'}")
            failed = failed or bool(fault)
    if "cuda" not in backends:
        click.echo("cuda not checked: there is no device")
    elif not failed:
        click.echo("\n".join(timings()))
    if failed:
        click.get_current_context().exit(Exit.FAILED)
