"""The named fields of an instance: which exist, and the solve that they ask for."""

import dataclasses
from collections.abc import Mapping
from functools import lru_cache
from typing import Any, NamedTuple

from gpu_subsetsum.errors import InputError, ItemError
from gpu_subsetsum.files.instance_file import InstanceFile, Reading, quoted
from gpu_subsetsum.files.reading.structured import json_value
from gpu_subsetsum.model.options import CONSTRAINTS, Options, require_flag, require_parts
from gpu_subsetsum.model.problem import PROBLEMS
from gpu_subsetsum.questions.best_total import solve, solve_partition
from gpu_subsetsum.solution import MULTIWAY, MultiwayPartition, Solution

_LIVE_OPTIONS = ("progress", "cancel")  # Objects of a running program, which no file can hold.
OPTION_FIELDS = tuple(f.name for f in dataclasses.fields(Options) if f.name not in _LIVE_OPTIONS)
READING_FIELDS = tuple(field.name for field in dataclasses.fields(Reading))
SPLIT_FIELDS = ("parts", "equal_sizes")
AMOUNT_FIELDS = ("target", "tolerance", "cap")
_VERSION_1_FIELDS = [
    "format_version",
    "id",
    "problem",
    "items",
    "file",
    "target",
    "counts",
    "labels",
    "optimum",
    "exact",
    "extra",
    "eps",
    "mode",
    "overshoot",
    "method",
    "backend",
    "smoothness",
    "time_limit",
    "memory_limit",
    "threads",
    "format",
    "column",
    "label_column",
    "count_column",
    "decimal",
    "delimiter",
    "encoding",
    "sheet",
    "total_row",
    "skip_invalid",
]
_FIELDS = list(dict.fromkeys([*_VERSION_1_FIELDS, *OPTION_FIELDS, *READING_FIELDS, *SPLIT_FIELDS]))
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


class OwnFields(NamedTuple):
    """`foreign` fields are the caller's own data."""

    known: dict[str, Any]
    foreign: dict[str, Any]
    notes: list[str]


def split_fields(fields: Mapping[Any, Any], version: int | None = None) -> OwnFields:
    """A name that only resembles a known one is an error.

    Version 1 carried unknown fields along, so there a later field still means nothing. The
    exception is an instance that version 1 refused, as it took `min_items` for a misspelling.
    """
    if not (unknown := [str(name) for name in fields if name not in _VERSION_1_FIELDS]):
        return OwnFields(dict(fields), {}, [])
    later = [name for name in unknown if name in _FIELDS]
    was_refused = fields.get("problem") == MULTIWAY or any(_meant(name, False) for name in later)
    is_later = was_refused or (version or fields.get("format_version", 1)) != 1
    foreign = [name for name in unknown if not (is_later and name in later)]
    for name in foreign:
        if meant := _meant(name, is_later) and _meant(name, True):
            raise InputError(
                f"there is no field {quoted(name)}; did you mean {meant!r}? "
                'Data of your own can go under "extra"'
            )
    notes = [f'{name} takes effect only with "format_version": 2' for name in later if not is_later]
    known = {name: value for name, value in fields.items() if str(name) not in foreign}
    return OwnFields(known, {name: fields.get(name) for name in foreign}, notes)


def field_meant_by(name: str) -> str | None:
    return _meant(name, is_later=True)


@lru_cache(maxsize=256)
def _meant(name: str, is_later: bool) -> str | None:
    import difflib

    close = difflib.get_close_matches(
        name[:40].lower(), _FIELDS if is_later else _VERSION_1_FIELDS, 1, 0.66
    )
    return _OTHER_WORDS.get(name.lower()) or next(iter(close), None)


def with_amounts(
    fields: Mapping[str, Any], instance: InstanceFile, prefix: str = ""
) -> dict[str, Any]:
    """The fields, with those that are amounts read as the instance's own are spelt."""
    given = [name for name in AMOUNT_FIELDS if fields.get(name) is not None]
    return {
        **fields,
        **{name: json_value(fields[name], prefix + name, instance.decimal) for name in given},
    }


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


def problem_of(fields: Mapping[str, Any]) -> str:
    """A number of parts makes a partition a multiway one."""
    is_split = "parts" in fields or fields.get("equal_sizes")
    problem = str(fields.get("problem", "partition" if is_split else PROBLEMS[0]))
    if problem not in (*PROBLEMS, MULTIWAY):
        raise InputError(
            f"problem must be one of {', '.join(PROBLEMS)}, {MULTIWAY}, not {quoted(problem)}"
        )
    if is_split and "partition" not in problem:
        raise InputError(
            f"{'parts' if 'parts' in fields else 'equal_sizes'} goes with a partition only"
        )
    return MULTIWAY if "parts" in fields else problem


def options_of(fields: Mapping[str, Any]) -> Options:
    problem_of(fields)
    require_parts(fields.get("parts", 2))
    require_flag(fields.get("equal_sizes", False), "equal_sizes")
    names = (*OPTION_FIELDS, *_LIVE_OPTIONS)
    return Options(**{name: fields[name] for name in names if name in fields})


def solve_request(
    instance: InstanceFile, fields: Mapping[str, Any], thorough: bool = False
) -> Solution | MultiwayPartition:
    """Solve the file's items as `fields` ask; its own target serves if they have none."""
    problem, target = problem_of(fields), fields.get("target", instance.target)
    options, items, counts = options_of(fields), instance.amounts, instance.counts
    if "partition" in problem:  # It makes its own target, and its parts need no mode.
        if asked := [name for name in CONSTRAINTS if getattr(options, name) is not None]:
            raise InputError(f"{asked[0]} does not go with a partition")
        options = dataclasses.replace(options, mode="at_most", overshoot=False)
    elif target is None:
        raise InputError("there is no target: give --target, or a file that brings one")
    if problem == "unbounded" and counts is not None:
        raise InputError("reusable items take no counts; with counts the problem is subset_sum")
    equal_sizes = fields.get("equal_sizes", False)
    try:
        if problem == MULTIWAY:
            from gpu_subsetsum.questions.multiway import solve_multiway

            return solve_multiway(items, fields.get("parts"), counts, equal_sizes, options)
        if problem == "partition":
            return solve_partition(items, counts, equal_sizes, options, thorough)
        return solve(problem, items, target, counts, options, thorough)
    except ItemError as error:
        if not instance.lines:
            raise
        raise InputError(f"line {instance.lines()[error.position]}: {error}") from None
