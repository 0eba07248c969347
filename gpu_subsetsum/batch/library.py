"""The library's entry point for batches."""

from __future__ import annotations

import functools
import inspect
import json
from collections.abc import Callable, Iterator
from decimal import Decimal
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

from gpu_subsetsum.batch.results import Result
from gpu_subsetsum.batch.run import Batch
from gpu_subsetsum.errors import InputError
from gpu_subsetsum.files.fields import field_meant_by
from gpu_subsetsum.model.options import Backend, Method, Mode, Preference, Tolerance
from gpu_subsetsum.numbers.amounts import NumberLike

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")


class UnknownOptionError(InputError, TypeError):
    """A TypeError as from any call, and an InputError as for an instance's own fields."""


def _naming_unknown_options(
    function: Callable[Arguments, Returned],
) -> Callable[Arguments, Returned]:
    known = inspect.signature(function).parameters

    @functools.wraps(function)
    def checked(*arguments: Arguments.args, **options: Arguments.kwargs) -> Returned:
        for name in options:
            if name not in known:
                meant = field_meant_by(name)
                advice = f"; did you mean {meant!r}?" if meant in known else ""
                raise UnknownOptionError(f"{function.__name__}() has no option {name!r}{advice}")
        return function(*arguments, **options)

    return checked


@_naming_unknown_options
def solve_many(
    instances: object,
    *,
    output: str | Path | None = None,
    workers: int | None = None,
    client: object = None,
    problem: str | None = None,
    target: NumberLike | str | None = None,
    exact: bool | None = None,
    eps: Tolerance | None = None,
    mode: Mode | None = None,
    overshoot: bool | None = None,
    min_items: int | None = None,
    max_items: int | None = None,
    tolerance: NumberLike | str | None = None,
    prefer: Preference | None = None,
    parts: int | None = None,
    equal_sizes: bool | None = None,
    method: Method | None = None,
    backend: Backend | None = None,
    smoothness: int | None = None,
    time_limit: float | None = None,
    memory_limit: int | str | None = None,
    threads: int | None = None,
    format: str | None = None,
    column: str | int | None = None,
    label_column: str | int | None = None,
    count_column: str | int | None = None,
    debit_column: str | int | None = None,
    credit_column: str | int | None = None,
    credits: str | None = None,
    currency: str | None = None,
    header_line: int | None = None,
    decimal: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
    total_row: str | None = None,
    hidden_rows: str | None = None,
    cell_values: str | None = None,
    skip_invalid: bool | None = None,
) -> Iterator[dict[str, Any]]:
    """Solve many instances in parallel, and yield each result when it is finished.

    Parameters
    ----------
    instances : iterable of mappings, or a path
        Each has `items` or a `file`, and may have an `id` and any option below. A path names a
        JSON Lines file or a folder of instance files.
    output : path, optional
        Results are saved there too. Those that are there already are not solved or yielded again.
    workers : int, optional
        The number of local processes. The default is one for each core.
    client : optional
        A Dask client or a scheduler's address, in place of local processes.
    problem : {"subset_sum", "partition", "unbounded", "multiway_partition"}, optional
        Like all that follow, a default for the instances that do not give their own.
    target, exact, eps, ..., threads : optional
        As for `subset_sum` and `multiway_partition`. ``exact=True`` means ``eps=0``.
    format, column, ..., skip_invalid : optional
        How a `file` is read, as by the command's flags of these names.

    Yields
    ------
    dict
        The `id` and the fields of `Solution.to_dict`. A failed instance has the `status` "error".

    Notes
    -----
    Each answer has the guarantee of the function for its problem. To stop early, close the
    iterator.

    Examples
    --------
    >>> results = solve_many([{"id": "a", "items": [3, 5, 9]}], target=13, workers=1)
    >>> [(result["id"], result["total"]) for result in results]
    [('a', 12)]
    """
    defaults = dict(locals())
    for name in ("instances", "output", "workers", "client"):
        del defaults[name]
    given = {name: value for name, value in defaults.items() if value is not None}
    return (
        _as_dict(result) for result in Batch(instances, output, workers, client, given).results()
    )


def _as_dict(result: Result) -> dict[str, Any]:
    """The caller's own data comes back with every digit; tolerance and times are floats."""
    fields: dict[str, Any] = json.loads(result.line)
    if carried := [name for name in ("optimum", "extra") if name in fields]:
        exact = json.loads(result.line, parse_float=Decimal)
        fields |= {name: exact[name] for name in carried}
    return fields
