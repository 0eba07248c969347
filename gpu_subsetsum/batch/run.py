"""A whole batch: read, skip what is done, solve, save."""

import sqlite3
from collections import Counter
from collections.abc import Callable, Generator, Iterator, Mapping
from contextlib import ExitStack, closing
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from gpu_subsetsum.batch.cluster import DaskPool
from gpu_subsetsum.batch.dispatch import Dispatcher
from gpu_subsetsum.batch.journal import companions, open_journal
from gpu_subsetsum.batch.ledger import Ledger
from gpu_subsetsum.batch.pools import LocalPool
from gpu_subsetsum.batch.results import Result
from gpu_subsetsum.batch.tasks import Task, failed, open_source
from gpu_subsetsum.errors import InputError, LimitError
from gpu_subsetsum.files.fields import (
    AMOUNT_FIELDS,
    OPTION_FIELDS,
    READING_FIELDS,
    SPLIT_FIELDS,
    merged,
    options_of,
    reading_of,
    split_fields,
)
from gpu_subsetsum.files.instance_file import quoted
from gpu_subsetsum.model.options import Options, is_count

_DEFAULT_FIELDS = ("problem", "target", "exact", *OPTION_FIELDS, *READING_FIELDS, *SPLIT_FIELDS)


@dataclass
class Tally:
    """Results by status, those from an earlier run among them."""

    statuses: Counter[str] = field(default_factory=Counter)
    resumed: int = 0
    on_count: Callable[[], object] = lambda: None

    def count(self, status: str) -> None:
        self.statuses[status] += 1
        self.on_count()


class Batch:
    """Checks its arguments when made, and works as `results` is consumed."""

    def __init__(
        self,
        instances: object,
        output: str | Path | None,
        workers: int | None,
        client: object,
        defaults: Mapping[str, Any],
    ) -> None:
        split_fields(defaults, version=2)
        if unknown := [name for name in defaults if name not in _DEFAULT_FIELDS]:
            raise InputError(f"there is no option {quoted(unknown[0])}")
        if workers is not None and (not is_count(workers) or client is not None):
            raise InputError("workers must be a whole number above 0, and goes without a scheduler")
        self._defaults = merged(defaults)
        options_of({n: value for n, value in self._defaults.items() if n not in AMOUNT_FIELDS})
        reading_of(self._defaults)
        self._memory = self._defaults.pop("memory_limit", None)
        self._output = None if output is None else Path(output)
        own_files = companions(self._output) if self._output else ()
        if isinstance(instances, str | Path) and Path(instances).resolve() in own_files:
            raise InputError(f"{output} is the input; name another file for the output")
        self.source = open_source(instances, _decisive(self._defaults), own_files)
        self._workers, self._client = workers, client
        self.tally = Tally()

    def results(self) -> Generator[Result, None, None]:
        try:
            with ExitStack() as stack:
                ledger = stack.enter_context(closing(Ledger()))
                journal = self._output and stack.enter_context(open_journal(self._output, ledger))
                pool = (
                    LocalPool(self._workers, self._defaults, self._memory)
                    if self._client is None
                    else DaskPool(self._client, self._defaults, self._memory)
                )
                stack.callback(pool.close)
                for results in Dispatcher(self._unfinished(ledger), pool).results():
                    if journal:
                        journal.append(results)
                    for result in results:
                        self.tally.count(result.status)
                        yield result
                if journal:
                    journal.finish()
        except (OSError, sqlite3.OperationalError) as error:
            if self._output is None:
                raise
            cause = getattr(error, "strerror", None) or error
            raise LimitError(
                f"cannot save to {self._output}: {cause}. Finished results are kept, and the same "
                "command resumes the batch"
            ) from error

    def _unfinished(self, ledger: Ledger) -> Iterator[Task]:
        for task in self.source.tasks:
            if earlier := ledger.claim(task.id, task.place):
                fault = f"duplicate id {quoted(task.id)}: it is first used on {earlier}"
                name = task.place
                while ledger.claim(name, task.place):
                    name += "'"
                task = failed(task._replace(id=name), fault)
            if ledger.has_saved and (status := ledger.saved_status(task.id, task.fingerprint)):
                self.tally.resumed += 1
                self.tally.count(status)
            else:
                yield task


def _decisive(defaults: Mapping[str, Any]) -> dict[str, Any]:
    """The defaults that can change an answer. To spell out the usual value changes nothing."""
    usual = {"problem": "subset_sum", "equal_sizes": False, **vars(Options())}
    given = {**defaults, "eps": float(defaults.get("eps", usual["eps"])), "threads": None}
    if given.get("method") != "wu_chen" and given.get("smoothness") == 2:
        del given["smoothness"]  # It was the usual value when earlier releases saved their batches.
    return {name: value for name, value in given.items() if value != usual.get(name)}
