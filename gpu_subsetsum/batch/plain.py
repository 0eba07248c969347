"""Solve a chunk's tiny instances together: one check of their settings, one search, one template.

What does not qualify takes the usual path, which also names any fault.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from functools import lru_cache
from typing import Any, NamedTuple

from gpu_subsetsum.batch.results import Result, line_template, spelt
from gpu_subsetsum.batch.tasks import Task
from gpu_subsetsum.errors import SubsetSumError
from gpu_subsetsum.files.fields import options_of, problem_of
from gpu_subsetsum.files.reading.structured import INSTANCE_FORMAT_VERSION, require_known_version
from gpu_subsetsum.model.options import Options
from gpu_subsetsum.planning.fast_path.integers import target_of_row
from gpu_subsetsum.questions.results import solve_rows

WithDefaults = Callable[[Mapping[str, Any]], dict[str, Any]]

_SETTINGS = ("format_version", "problem", "eps", "exact", "time_limit", "backend")
_FIELDS = {*_SETTINGS, "items", "target", "optimum"}
_VARYING = ("target", "total", "bound", "indices", "counts")
_OTHER_SIDE = ("difference", "rest", "rest_counts")


class _Settings(NamedTuple):
    problem: str
    target: object
    options: Options


def solve_plain(
    instances: list[tuple[Task, Any]], with_defaults: WithDefaults
) -> Iterator[tuple[int, Result]]:
    """The results of those that qualify, each with its position."""
    alike = defaultdict(list)
    for at, (_, fields) in enumerate(instances):
        if fields and fields.keys() <= _FIELDS and type(fields.get("items")) is list:
            given = tuple(map(fields.get, _SETTINGS))
            # The types tell 0 from False, which are equal as keys.
            with suppress(TypeError):  # A list is no setting, and no key.
                key = len(fields["items"]), given, *map(type, given), "format_version" in fields
                alike[key].append(at)
    for positions in alike.values():
        if not (settings := _checked(instances[positions[0]][1], with_defaults)):
            continue
        problem, default_target, _ = settings
        aims = {
            at: aim
            for at in positions
            if (fields := instances[at][1])
            and (
                aim := target_of_row(problem, fields["items"], fields.get("target", default_target))
            )
        }
        if aims:
            solved = _solved([instances[at] for at in aims], list(aims.values()), settings)
            yield from zip(aims, solved, strict=True)


def _checked(given: Mapping[str, Any], with_defaults: WithDefaults) -> _Settings | None:
    try:
        require_known_version(given, INSTANCE_FORMAT_VERSION)
        fields = with_defaults({name: given[name] for name in _SETTINGS if name in given})
        problem, options = problem_of(fields), options_of(fields)
    except (SubsetSumError, TypeError, ValueError):
        return None
    if problem not in ("subset_sum", "partition") or fields.get("equal_sizes"):
        return None
    target = fields.get("target")  # A flag's is still text.
    if isinstance(target, str) and len(target) < 20 and target.isascii() and target.isdigit():
        target = int(target)
    return _Settings(problem, target, options) if options.is_plain else None


def _solved(
    instances: list[tuple[Task, Any]], aims: list[int], settings: _Settings
) -> Iterator[Result]:
    rows = [fields["items"] for _, fields in instances]
    first, totals, masks = solve_rows(settings.problem, rows, aims, settings.options)
    is_split, everything = settings.problem == "partition", (1 << len(rows[0])) - 1
    template = line_template(first, _VARYING + _OTHER_SIDE * is_split)
    for (task, fields), aim, total, mask in zip(instances, aims, totals, masks, strict=True):
        varying: tuple[object, ...]
        varying = (task.fingerprint, spelt(task.id), aim, total, total, *_listed(mask))
        if is_split:
            varying += (sum(fields["items"]) - 2 * total, *_listed(everything ^ mask))
        optimum = fields.get("optimum")
        end = "" if optimum is None else f', "optimum": {spelt(optimum)}'
        yield Result(task.id, first.status, template % (*varying, end))


@lru_cache(1 << 14)
def _listed(mask: int) -> tuple[str, str]:
    """A subset's indices and counts, as JSON."""
    indices = [at for at in range(mask.bit_length()) if mask >> at & 1]
    return str(indices), str([1] * len(indices))
