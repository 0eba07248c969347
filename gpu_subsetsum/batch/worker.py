"""What runs in a worker: solve a chunk of tasks into result lines."""

import gc
import os
import pickle
import signal
import threading
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NamedTuple

from gpu_subsetsum.batch.plain import solve_plain
from gpu_subsetsum.batch.results import Result, error_result, solved_result
from gpu_subsetsum.batch.tasks import Task, fields_of
from gpu_subsetsum.errors import BackendError, InputError
from gpu_subsetsum.files.fields import (
    SPLIT_FIELDS,
    merged,
    problem_of,
    reading_of,
    solve_request,
    split_fields,
    with_amounts,
)
from gpu_subsetsum.files.instance_file import InstanceFile
from gpu_subsetsum.files.reading.formats import parse_instance
from gpu_subsetsum.files.reading.structured import instance_from
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.model.machine import parse_size
from gpu_subsetsum.model.options import Options, Progress

# A chunk of several tasks hands back what it has not finished by then. So a slow task comes to run
# alone, and holds up neither finished results nor the tasks behind it.
CHUNK_SECONDS = 0.25


@dataclass(frozen=True)
class Share:
    """A worker's part of its machine."""

    threads: int
    memory: int
    may_pass_on: bool = False  # Whether another worker may have the GPU that this one lacks.


class Done(NamedTuple):
    """The results of a chunk's first tasks. None stands for a task that needs a GPU."""

    results: list[Result | None]
    seconds: float


class _Overdue(BaseException):
    """Ends a chunk. It passes the handler that turns an instance's errors into results."""


def pack(tasks: Sequence[Task]) -> bytes:
    """Plain tuples pickle several times faster than named ones."""
    return pickle.dumps(list(map(tuple, tasks)))


def unpack(answer: bytes) -> Done:
    results, seconds = pickle.loads(answer)
    return Done([result and Result._make(result) for result in results], seconds)


def solve_packed(chunk: bytes, defaults: Mapping[str, Any], share: Share) -> bytes:
    results, seconds = solve_chunk(list(map(Task._make, pickle.loads(chunk))), defaults, share)
    return pickle.dumps(([result and tuple(result) for result in results], seconds))


def solve_chunk(tasks: Sequence[Task], defaults: Mapping[str, Any], share: Share) -> Done:
    started, results = time.perf_counter(), []

    def give_up_if_overdue(progress: Progress | None = None) -> None:
        finishing = progress is not None and progress.stage == "done"
        if time.perf_counter() - started > CHUNK_SECONDS and len(tasks) > 1 and not finishing:
            raise _Overdue

    instances = [(task, _fields_if_sound(task)) for task in tasks]
    limited = {"memory_limit": share.memory}
    plain = dict(
        solve_plain(instances, lambda task_fields: _over_defaults(task_fields, defaults) | limited)
    )
    watched = {**defaults, "progress": give_up_if_overdue}
    with suppress(_Overdue):
        for at, (task, fields) in enumerate(instances):
            if not (result := plain.get(at)):
                give_up_if_overdue()
                result = _solve_task(task, fields, watched, share)
            results.append(result)
    return Done(results, time.perf_counter() - started)


def _fields_if_sound(task: Task) -> dict[str, Any] | None:
    try:
        return fields_of(task)
    except Exception:  # It is tried again, and reported, as a part of the task.
        return None


def _solve_task(
    task: Task, given: dict[str, Any] | None, defaults: Mapping[str, Any], share: Share
) -> Result | None:
    carried: dict[str, Any] = {}
    try:
        stated = split_fields(given or fields_of(task))
        carried = _carried(stated.known, stated.foreign)
        instance = _instance(task, stated.known, defaults, share)
        filed = split_fields(instance.fields if "file" in stated.known else {})
        known = merged(filed.known, {"target": instance.target}, stated.known)
        carried = _carried(known, merged(filed.foreign, stated.foreign))
        instance.notes += filed.notes + stated.notes
        fields = with_amounts(_over_defaults(known, defaults), instance)
        fields.setdefault("threads", share.threads)
        fields["memory_limit"] = min(
            share.memory, parse_size(known.get("memory_limit", share.memory))
        )
        notes = {"notes": instance.notes} if instance.notes else {}
        return solved_result(task, solve_request(instance, fields), carried | notes)
    except Exception as error:  # Whatever goes wrong with one instance, it fails alone.
        is_passed_on = share.may_pass_on and isinstance(error, BackendError)
        return None if is_passed_on else error_result(task, error, carried)


def _over_defaults(task_fields: Mapping[str, Any], defaults: Mapping[str, Any]) -> dict[str, Any]:
    """A default number of parts is for partitions, and passes over the other problems."""
    if task_fields.get("problem") in ("subset_sum", "unbounded"):
        defaults = {name: value for name, value in defaults.items() if name not in SPLIT_FIELDS}
    return merged(defaults, task_fields)


def _carried(fields: Mapping[str, Any], foreign: Mapping[str, Any]) -> dict[str, Any]:
    """The caller's own data, which goes into the result and is never used to solve."""
    extra = fields.get("extra", {})
    if not isinstance(extra, Mapping):
        raise InputError("extra must be an object")
    extra = {**extra, **foreign}
    carried = {"optimum": fields["optimum"]} if "optimum" in fields else {}
    return carried | ({"extra": extra} if extra else {})


def _instance(
    task: Task, task_fields: Mapping[str, Any], defaults: Mapping[str, Any], share: Share
) -> InstanceFile:
    if ("items" in task_fields) == ("file" in task_fields):
        raise InputError('an instance needs either "items" or "file"')
    if "items" in task_fields:
        return instance_from(task_fields)
    if task.file is None:
        raise InputError("file must be a path")
    fields = _over_defaults(task_fields, defaults)
    limits = Options(
        time_limit=fields.get("time_limit"),
        memory_limit=min(share.memory, parse_size(fields.get("memory_limit", share.memory))),
    )
    needs_target = "target" not in fields and "partition" not in problem_of(fields)
    instance = parse_instance(
        task.file, str(task_fields["file"]), reading_of(fields), needs_target, SolveContext(limits)
    )
    if "counts" in task_fields:
        instance.counts = instance_from(
            {"items": instance.amounts, "counts": task_fields["counts"]}
        ).counts
    return instance


def collect_rarely() -> None:
    """For a process of our own. A chunk is thousands of live objects, none of them in a cycle."""
    gc.freeze()
    gc.set_threshold(50_000)


def serve(controller: int) -> None:
    """Leave Ctrl-C to the controller, and do not outlive it."""
    import psutil

    def watch() -> None:
        while os.getppid() == parent and psutil.pid_exists(controller):
            time.sleep(0.1)
        os._exit(1)

    collect_rarely()
    parent = controller if os.name == "posix" else os.getppid()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()
