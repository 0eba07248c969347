"""From a command's file and flags to an instance and the fields of its question."""

import time
from pathlib import Path
from typing import Any

from gpu_subsetsum.cli.terminal import say
from gpu_subsetsum.errors import InputError
from gpu_subsetsum.files.fields import (
    AMOUNT_FIELDS,
    merged,
    options_of,
    reading_of,
    split_fields,
    with_amounts,
)
from gpu_subsetsum.files.instance_file import InstanceFile, quoted
from gpu_subsetsum.files.reading.formats import read_instance
from gpu_subsetsum.model.context import SolveContext


def load(
    file: str, given: dict[str, Any], needs_target: bool, quiet: bool = False
) -> tuple[InstanceFile, dict[str, Any]]:
    """Read a file, and say what was read. Flags override its fields; its time counts as spent."""
    flags, started = merged(given), time.perf_counter()
    # A bad flag is reported before a long read.
    options = options_of(
        {name: value for name, value in flags.items() if name not in AMOUNT_FIELDS}
    )
    instance = read_instance(file, reading_of(flags), needs_target, SolveContext(options))
    filed = split_fields(instance.fields)
    instance.notes += filed.notes
    if filed.foreign:
        instance.notes.append(f"the fields {', '.join(map(quoted, filed.foreign))} are not used")
    if not quiet:
        say(instance.summary())
    fields = merged(
        with_amounts(filed.known, instance),
        {"target": instance.target},
        with_amounts(flags, instance, "--"),
    )
    if options.time_limit is not None:
        fields["time_limit"] = max(0.0, options.time_limit - (time.perf_counter() - started))
    return instance, fields


def note_unused(fields: dict[str, Any], names: tuple[str, ...], command: str) -> None:
    """A file may have been written for another question than the command asks."""
    if unused := [name for name in names if fields.get(name) is not None]:
        say(f"Note: `{command}` does not use the file's {', '.join(unused)}")


def refuse_to_overwrite(file: str, output: Path | None) -> None:
    if output and output.exists() and Path(file).exists() and output.samefile(file):
        raise InputError(f"{output} is the input; name another file for the output")
