"""A batch's output file. Lines are only appended, and outdated ones leave by an atomic swap."""

import json
import os
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

import filelock

from gpu_subsetsum.batch.ledger import Ledger
from gpu_subsetsum.batch.results import BATCH_FORMAT_VERSION, LINE_START, STATUSES, Result
from gpu_subsetsum.errors import InputError

_SYNC_SECONDS = 2.0


def companions(path: Path) -> tuple[Path, Path, Path]:
    """The file itself, its lock, and the copy that replaces it."""
    path = path.resolve()
    return path, path.with_name(f".{path.name}.lock"), path.with_name(f".{path.name}.new")


class Journal:
    def __init__(self, path: Path, stream: BinaryIO, ledger: Ledger) -> None:
        self._path, self._stream, self._ledger = path, stream, ledger
        self._synced = time.monotonic()

    def append(self, results: list[Result]) -> None:
        data = memoryview("".join(f"{result.line}\n" for result in results).encode())
        while data:
            data = data[self._stream.write(data) :]
        for result in results if self._ledger.has_saved else ():
            self._ledger.outdate(result.id)
        if time.monotonic() - self._synced > _SYNC_SECONDS:
            os.fsync(self._stream.fileno())
            self._synced = time.monotonic()

    def finish(self) -> None:
        """Leave each id with exactly one line."""
        os.fsync(self._stream.fileno())
        self._stream.close()
        if not self._ledger.has_saved:
            return
        self._ledger.outdate_orphaned_errors()
        outdated = self._ledger.outdated_lines()
        if (skipped := next(outdated, None)) is None:
            return
        copy = companions(self._path)[2]
        try:
            with self._path.open("rb") as old, copy.open("wb") as new:
                for number, line in enumerate(old, 1):
                    if number == skipped:
                        skipped = next(outdated, None)
                    else:
                        new.write(line)
                new.flush()
                os.fsync(new.fileno())
            shutil.copymode(self._path, copy)
            copy.replace(self._path)
        finally:
            copy.unlink(missing_ok=True)


@contextmanager
def open_journal(given: Path, ledger: Ledger) -> Iterator[Journal]:
    """Lock the file, note its results in the ledger, and drop a torn last line."""
    path, lock_path, _ = companions(given)
    if not path.parent.is_dir() or (path.exists() and not path.is_file()):
        raise InputError(f"cannot write {given}: it must be a plain file in a folder that exists")
    lock = filelock.FileLock(lock_path, timeout=0, thread_local=False)
    try:
        lock.acquire()
    except filelock.Timeout:
        raise InputError(
            f"another run is writing {given}; wait for it, or name another file"
        ) from None
    try:
        whole = _read_results(path, given, ledger) if path.exists() else 0
        with path.open("ab", buffering=0) as stream:
            if whole < stream.tell():
                stream.truncate(whole)
            yield Journal(path, stream, ledger)
    finally:
        lock.release()


def _read_results(path: Path, given: Path, ledger: Ledger) -> int:
    """Returns the length of the whole lines. Raises if the file is not a batch's output."""
    whole = 0
    with path.open("rb") as stream:
        for number, line in enumerate(stream, 1):
            saved = _parsed(line)
            starts_right = LINE_START.encode().startswith(line[: len(LINE_START)])
            if not line.endswith(b"\n") and (starts_right or (whole and saved is None)):
                break
            if not _is_result(saved):
                raise InputError(
                    f"{given} is not the output of a batch (line {number}), or is from a later "
                    "version; it was left as it is. Name another file"
                )
            # Only bad input would fail in the same way again; other errors get a new try.
            final = saved["status"] != "error" or saved.get("error_kind") == "input"
            fingerprint = saved["fingerprint"] if final else None
            ledger.note_saved(saved["id"], number, fingerprint, saved["status"])
            whole += len(line)
    return whole


def _parsed(line: bytes) -> Any:
    try:
        return json.loads(line)
    except (ValueError, RecursionError):
        return None


def _is_result(saved: Any) -> bool:
    return (
        isinstance(saved, dict)
        and saved.get("format_version") in range(1, BATCH_FORMAT_VERSION + 1)
        and isinstance(saved.get("fingerprint"), str)
        and isinstance(saved.get("id"), str | int)
        and saved.get("status") in STATUSES
    )
