"""The named fields of an instance: which exist, and the solve that they ask for."""

import dataclasses
import difflib
from collections.abc import Iterable, Mapping
from typing import Any

from gpu_subsetsum.errors import InputError, ItemError
from gpu_subsetsum.files.reading import InstanceFile, Reading, quoted
from gpu_subsetsum.model.options import Options
from gpu_subsetsum.questions.best_total import PROBLEMS, solve
from gpu_subsetsum.solution import Solution

OPTION_FIELDS = tuple(f.name for f in dataclasses.fields(Options) if f.name != "progress")
READING_FIELDS = tuple(field.name for field in dataclasses.fields(Reading))
KNOWN_FIELDS = (
    *("format_version", "id", "problem", "items", "file", "target", "counts", "labels", "optimum"),
    *("exact", "extra", *OPTION_FIELDS, *READING_FIELDS),
)
_OTHER_WORDS = {
    "epsilon": "eps",
    "tol": "eps",
    "tolerance": "eps",
    "timeout": "time_limit",
    "memory": "memory_limit",
    "capacity": "target",
    "algorithm": "method",
    "device": "backend",
}


def unknown_fields(names: Iterable[object]) -> list[str]:
    """The names that mean nothing here. One that resembles a known field is an error."""
    unknown = [str(name) for name in names if name not in KNOWN_FIELDS]
    for name in unknown:
        close = difflib.get_close_matches(name[:40].lower(), KNOWN_FIELDS, 1, 0.66)
        if meant := _OTHER_WORDS.get(name.lower()) or next(iter(close), None):
            raise InputError(
                f"there is no field {quoted(name)}; did you mean {meant!r}? "
                'Data of your own can go under "extra"'
            )
    return unknown


def merged(*layers: Mapping[str, Any]) -> dict[str, Any]:
    """Later layers win. None means not given, and `exact` is another way to give `eps`."""
    fields: dict[str, Any] = {}
    for layer in layers:
        fields |= {name: value for name, value in layer.items() if value is not None}
        if (exact := fields.pop("exact", False)) not in (True, False):
            raise InputError(f"exact must be true or false, not {quoted(exact)}")
        if exact and layer.get("eps"):
            raise InputError("exact means eps 0; give one or the other")
        fields |= {"eps": 0} if exact else {}
    return fields


def reading_of(fields: Mapping[str, Any]) -> Reading:
    return Reading(**{name: fields[name] for name in READING_FIELDS if name in fields})


def options_of(fields: Mapping[str, Any]) -> Options:
    if fields.get("problem", PROBLEMS[0]) not in PROBLEMS:
        raise InputError(
            f"problem must be one of {', '.join(PROBLEMS)}, not {quoted(fields['problem'])}"
        )
    names = (*OPTION_FIELDS, "progress")
    return Options(**{name: fields[name] for name in names if name in fields})


def solve_request(instance: InstanceFile, fields: Mapping[str, Any]) -> Solution:
    """Solve the file's items as `fields` ask; its own target serves if they have none."""
    problem, target = fields.get("problem", PROBLEMS[0]), fields.get("target", instance.target)
    options = options_of(fields)
    if problem == "partition":  # Its target is half the sum, and its sides need no mode.
        options = dataclasses.replace(options, mode="at_most", overshoot=False)
    elif target is None:
        raise InputError("there is no target: give --target, or a file that brings one")
    if problem == "unbounded" and instance.counts is not None:
        raise InputError("reusable items take no counts; with counts the problem is subset_sum")
    try:
        return solve(problem, instance.amounts, target, instance.counts, options)
    except ItemError as error:
        if not instance.lines:
            raise
        raise InputError(f"line {instance.lines()[error.position]}: {error}") from None
