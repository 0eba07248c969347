"""Stream a batch's input as tasks, each with an id and a fingerprint of all that it asks."""

import hashlib
import pickle
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, BinaryIO

from gpu_subsetsum.errors import InputError
from gpu_subsetsum.files import decoding
from gpu_subsetsum.files.reading import quoted
from gpu_subsetsum.files.structured import parse_json

Id = str | int
MAX_LINE_BYTES = 1 << 30


@dataclass(frozen=True)
class Task:
    """One instance. Its fields travel pickled, and its file's bytes with them."""

    id: Id
    place: str
    fields: bytes = b""
    file: bytes | None = None
    fault: str | None = None  # Why it cannot be solved, if that is known already.
    fingerprint: str = ""

    @property
    def size(self) -> int:
        return len(self.fields) + len(self.file or b"")


@dataclass(frozen=True)
class Source:
    tasks: Iterator[Task]
    count: Callable[[], int | None] = lambda: None  # For the progress bar, if it is cheap to know.


def open_source(given: object, defaults: Mapping[str, Any], skipped: Iterable[Path] = ()) -> Source:
    """From a JSON Lines file, "-", a folder of instance files, or an iterable of mappings."""
    if not isinstance(given, str | Path):
        if isinstance(given, Mapping) or not isinstance(given, Iterable):
            raise InputError("instances must be an iterable of mappings, or a path")
        entries = enumerate(given, 1)
        return Source(_task(entry, f"instance {at}", Path(), defaults) for at, entry in entries)
    if given == "-":
        return Source(_from_lines(sys.stdin.buffer, Path(), defaults))
    path = Path(given)
    try:
        if path.is_dir():
            names = _instance_names(path, set(skipped))
            tasks = (_task({"id": name, "file": name}, name, path, defaults) for name in names)
            return Source(tasks, names.__len__)
        return Source(_from_lines(path.open("rb"), path.parent, defaults), lambda: _lines_in(path))
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None


def _instance_names(folder: Path, skipped: set[Path]) -> list[str]:
    files = (path for path in folder.rglob("*") if not path.is_dir())
    relative = (path.relative_to(folder) for path in files if path.resolve() not in skipped)
    return sorted(path.as_posix() for path in relative if not any(p[0] == "." for p in path.parts))


def _lines_in(path: Path) -> int | None:
    if not path.is_file() or path.suffix == ".gz" or path.stat().st_size > 1 << 30:
        return None
    with path.open("rb") as stream:
        return sum(1 for line in stream if line.strip())


def _from_lines(stream: BinaryIO, folder: Path, defaults: Mapping[str, Any]) -> Iterator[Task]:
    for number, line in enumerate(_text_lines(stream), 1):
        if line is not None and not line.strip():
            continue
        place = f"line {number}"
        try:
            if line is None:
                raise InputError(f"it is longer than the limit of {MAX_LINE_BYTES >> 20} MiB")
            if not line.isascii() and any("\udc80" <= letter <= "\udcff" for letter in line):
                raise InputError("it is not valid UTF-8")
            yield _task(parse_json(line), place, folder, defaults, line)
        except InputError as error:
            yield failed(Task(place, place), str(error))


def _text_lines(stream: Any) -> Iterator[str | None]:
    """None stands for a line past the limit."""
    import gzip
    import io
    import zlib

    with stream:
        try:
            if stream.peek(2).startswith(b"\x1f\x8b"):
                stream = gzip.GzipFile(fileobj=stream)
            encoding = decoding.encoding_of(stream.peek(256)) or "utf-8"
            text = io.TextIOWrapper(stream, encoding, "surrogateescape")
            while line := text.readline(MAX_LINE_BYTES):
                too_long = len(line) == MAX_LINE_BYTES
                while too_long and not line.endswith("\n") and line:
                    line = text.readline(1 << 20)
                yield None if too_long else line.lstrip("\ufeff").rstrip()
        except (OSError, EOFError, UnicodeError, zlib.error) as error:
            raise InputError(f"cannot read the input to its end: {error}") from None


def _task(
    entry: object, place: str, folder: Path, defaults: Mapping[str, Any], text: str | None = None
) -> Task:
    task = Task(place, place)
    if not isinstance(entry, Mapping):
        return failed(task, f"an instance must be an object with items, not {quoted(entry)}")
    fields = dict(entry)
    name = fields.pop("id", None)
    if name is not None and (isinstance(name, bool) or not isinstance(name, str | int)):
        return failed(task, f"the id must be a string or a whole number, not {quoted(name)}")
    task = replace(task, id=place if name is None else name)
    try:
        if isinstance(fields.get("items"), Iterator):
            fields["items"] = list(fields["items"])
        packed = pickle.dumps(fields)
        file = None
        if isinstance(fields.get("file"), str | Path):
            file = decoding.read_bytes(folder / fields["file"])
    except (InputError, pickle.PicklingError, TypeError, AttributeError) as error:
        return failed(task, str(error))
    inherited = sorted((key, str(value)) for key, value in defaults.items() if key not in fields)
    content = packed if text is None else text.encode(errors="replace")
    fingerprint = _digest(content, file or b"", repr(inherited).encode())
    return Task(task.id, place, packed, file, None, fingerprint)


def failed(task: Task, fault: str) -> Task:
    fingerprint = _digest(task.place.encode(errors="replace"), fault.encode(errors="replace"))
    return Task(task.id, task.place, fault=fault, fingerprint=fingerprint)


def _digest(*parts: bytes) -> str:
    digest = hashlib.sha256()
    for part in parts:
        digest.update(len(part).to_bytes(8))
        digest.update(part)
    return digest.hexdigest()[:32]
