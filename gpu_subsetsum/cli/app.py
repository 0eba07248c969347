"""The command group, and how errors become messages and exit codes."""

import os
import sys
import warnings
from contextlib import suppress
from typing import Any

import click

from gpu_subsetsum.cli import batches, inspection, matching, solving, summing
from gpu_subsetsum.cli.terminal import Exit, say, with_flags
from gpu_subsetsum.errors import ContractError, LimitError, SubsetSumError
from gpu_subsetsum.files.sheets import is_full_disk, writing_error
from gpu_subsetsum.version import __version__


class _Commands(click.Group):
    def main(self, *arguments: Any, **options: Any) -> Any:
        """A full disk may show at any write to standard output, --help's too, or at its flush."""
        try:
            try:
                return super().main(*arguments, **options)
            finally:
                with suppress(BrokenPipeError, AttributeError):  # It may be closed, or None.
                    sys.stdout.flush()
        except OSError as error:
            if not is_full_disk(error):
                raise
            with suppress(OSError):
                say(f"Error: {writing_error(error.filename or 'the output', error)}")
            _discard_unwritten()
            sys.exit(Exit.LIMIT)

    def invoke(self, ctx: click.Context) -> Any:
        if hasattr(sys.stdout, "reconfigure"):  # A label may not fit the terminal's encoding.
            sys.stdout.reconfigure(errors="backslashreplace")
        try:
            with warnings.catch_warnings():
                warnings.showwarning = lambda message, *_, **__: say(f"Warning: {message}")
                return super().invoke(ctx)
        except KeyboardInterrupt:
            message, code = "interrupted", Exit.INTERRUPTED
        except MemoryError:
            message, code = "out of memory; try a larger --eps or a --memory-limit", Exit.LIMIT
        except LimitError as error:
            message, code = str(error), Exit.LIMIT
        except ContractError as error:
            message, code = f"an answer failed its check, which is a bug: {error}", Exit.FAILED
        except SubsetSumError as error:
            message, code = str(error), Exit.BAD_INPUT
        say(f"Error: {with_flags(message)}")
        raise click.exceptions.Exit(code)


def _discard_unwritten() -> None:
    """Python flushes again as it exits, and a failure then would replace the exit code."""
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="gpu-subsetsum")
def main() -> None:
    """Subset Sum, Partition and Unbounded Subset Sum, with a proof on every answer.

    \b
    Example:
      gpu-subsetsum solve invoices.csv --target 1250.40

    \b
    Exit codes:
      0  solved
      1  a check failed, or some instances of a batch did
      2  bad input or usage
      3  a time or memory limit was reached
    """


for command in (
    solving.solve,
    solving.partition,
    solving.unbounded,
    matching.matches,
    summing.sums,
    inspection.show,
    inspection.verify,
    inspection.info,
    batches.batch,
    batches.generate,
):
    main.add_command(command)
