"""The batch format: one JSON object on a line for each instance."""

import json
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
import simplejson

from gpu_subsetsum.batch.tasks import Id, Task
from gpu_subsetsum.errors import BackendError, InputError, LimitError
from gpu_subsetsum.solution import MultiwayPartition, Solution, json_number

BATCH_FORMAT_VERSION = 1
LINE_START = f'{{"format_version": {BATCH_FORMAT_VERSION}, "fingerprint": "'
STATUSES = ("optimal", "within_eps", "limit", "error")


class WorkerDied(Exception):
    """The process that held a chunk is gone."""


_ERROR_KINDS = (
    (InputError, "input"),
    (LimitError | MemoryError, "limit"),
    (BackendError, "backend"),
    (WorkerDied, "crash"),
)


class Result(NamedTuple):
    id: Id
    status: str
    line: str
    error: str | None = None


def solved_result(
    task: Task, solution: Solution | MultiwayPartition, carried: dict[str, Any]
) -> Result:
    return Result(task.id, solution.status, _line(task, solution.to_dict(), carried))


def error_result(task: Task, error: BaseException, carried: dict[str, Any] | None = None) -> Result:
    kind = next((kind for kinds, kind in _ERROR_KINDS if isinstance(error, kinds)), "internal")
    cause = str(error) if kind != "internal" and str(error) else f"{type(error).__name__}: {error}"
    message = cause if cause.startswith(f"{task.place}: ") else f"{task.place}: {cause}"
    fields = {"status": "error", "error": message, "error_kind": kind}
    return Result(task.id, "error", _line(task, fields, carried or {}), message)


def line_template(solution: Solution, varying: Sequence[str]) -> str:
    """Its line, with %s for the fingerprint, the id, the fields that vary, and any further ones."""
    fields = solution.to_dict() | dict.fromkeys(varying, "%s")
    line = _line(Task("%s", "", fingerprint="%s"), fields, {})
    return LINE_START + line[len(LINE_START) : -1].replace('"%s"', "%s") + "%s}"


def spelt(value: object) -> str:
    """As JSON. simplejson writes a Decimal as the number that it was read from."""
    if type(value) is str:
        return json.encoder.encode_basestring_ascii(value)
    if type(value) is int:
        return str(value)
    return simplejson.dumps(value, default=_plain, ignore_nan=True)


def _line(task: Task, fields: dict[str, Any], carried: dict[str, Any]) -> str:
    head = {"format_version": BATCH_FORMAT_VERSION, "fingerprint": task.fingerprint, "id": task.id}
    line = json.dumps(head | fields | head)
    return f"{line[:-1]}, {spelt(carried)[1:]}" if carried else line


def _plain(value: object) -> object:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    return json_number(value) if isinstance(value, Fraction) else str(value)
