"""Stream a batch's input as tasks, each with an id and a fingerprint of all that it asks."""

import hashlib
import itertools
import pickle
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import simplejson

from gpu_subsetsum.errors import InputError
from gpu_subsetsum.files.instance_file import quoted
from gpu_subsetsum.files.reading import decoding
from gpu_subsetsum.files.reading.structured import parse_json, reparse_json

Id = str | int
_Defaults = list[tuple[str, str]]  # As the fingerprint spells them.
_Lines = Iterator[tuple[int, str | None]]
MAX_LINE_BYTES = 1 << 30
# A first line such as [1, 2] is one bad instance among JSON Lines.
_ARRAY_START = re.compile(r"\s*\[\s*(?:\{|\]?$)")


class Task(NamedTuple):
    """One instance. Its fields travel as their checked JSON or pickled, with its file's bytes."""

    id: Id
    place: str
    fields: str | bytes = b""
    file: bytes | None = None
    fault: str | None = None  # Why it cannot be solved, if that is known already.
    fingerprint: str = ""
    size: int = 0


@dataclass(frozen=True)
class Source:
    tasks: Iterator[Task]
    count: Callable[[], int | None] = lambda: None  # For the progress bar, if it is cheap to know.


def open_source(
    given: object, given_defaults: Mapping[str, Any], skipped: Iterable[Path] = ()
) -> Source:
    """From JSON Lines or a JSON array, "-", a folder of instance files, or an iterable."""
    defaults = sorted((name, str(value)) for name, value in given_defaults.items())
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
        is_array = stream.peek(256).lstrip().startswith(b"[")
        return None if is_array else sum(1 for line in stream if line.strip())


def _from_lines(stream: BinaryIO, folder: Path, defaults: _Defaults) -> Iterator[Task]:
    lines: _Lines = (
        (number, line) for number, line in enumerate(_text_lines(stream), 1) if line != ""
    )
    first = list(itertools.islice(lines, 1))
    lines = itertools.chain(first, lines)
    if first and _ARRAY_START.match(first[0][1] or ""):
        yield from _from_array(lines, folder, defaults)
    for number, line in lines:
        place = f"line {number}"
        try:
            yield _task(_parsed(line), place, folder, defaults, line)
        except InputError as error:
            yield failed(Task(place, place), str(error))


def _from_array(lines: _Lines, folder: Path, defaults: _Defaults) -> Iterator[Task]:
    """An array is one document, so it is read whole, and a fault in it stops the batch."""
    parts: list[str] = []
    size = 0
    for number, line in lines:
        if line is None or (size := size + len(line)) > MAX_LINE_BYTES:
            raise InputError(f"a JSON array may have {MAX_LINE_BYTES >> 20} MiB; use JSON Lines")
        parts += [""] * (number - 1 - len(parts)) + [line]
    try:
        entries = _parsed("\n".join(parts))
    except InputError as error:
        raise InputError(f"the input starts as a JSON array, but {error}") from None
    for at, entry in enumerate(entries, 1):
        yield _task(
            entry, f"instance {at}", folder, defaults, simplejson.dumps(entry, allow_nan=True)
        )


def _parsed(text: str | None) -> Any:
    if text is None:
        raise InputError(f"it is longer than the limit of {MAX_LINE_BYTES >> 20} MiB")
    if not text.isascii() and any("\udc80" <= letter <= "\udcff" for letter in text):
        raise InputError("it is not valid UTF-8")
    return parse_json(text)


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
    entry: object, place: str, folder: Path, defaults: _Defaults, text: str | None = None
) -> Task:
    """`text` is the JSON that the entry was read from, if it was."""
    if type(entry) is not dict and not isinstance(entry, Mapping):
        return failed(
            Task(place, place), f"an instance must be an object with items, not {quoted(entry)}"
        )
    if (name := entry.get("id")) is None:
        name = place
    elif type(name) is not str and (isinstance(name, bool) or not isinstance(name, str | int)):
        fault = f"the id must be a string or a whole number, not {quoted(name)}"
        return failed(Task(place, place), fault)
    try:
        content = text.encode(errors="replace") if text else _pickled(entry)
        file = None
        if "file" in entry and isinstance(entry["file"], str | Path):
            file = decoding.read_bytes(folder / entry["file"])
    except (InputError, pickle.PicklingError, TypeError, AttributeError) as error:
        return failed(Task(name, place), str(error))
    inherited = repr([d for d in defaults if d[0] not in entry]).encode() if defaults else b"[]"
    fingerprint = _digest(content, file or b"", inherited)
    size = len(content) + len(file or b"")
    return Task(name, place, text or content, file, None, fingerprint, size)


def _pickled(entry: Mapping[str, Any]) -> bytes:
    fields = {name: value for name, value in entry.items() if name != "id"}
    if isinstance(fields.get("items"), Iterator):
        fields["items"] = list(fields["items"])
    return pickle.dumps(fields)


def fields_of(task: Task) -> dict[str, Any]:
    """All but the id. Both forms come from this batch's own controller."""
    sent = task.fields
    fields: dict[str, Any] = reparse_json(sent) if isinstance(sent, str) else pickle.loads(sent)
    fields.pop("id", None)
    return fields


def failed(task: Task, fault: str) -> Task:
    fingerprint = _digest(task.place.encode(errors="replace"), fault.encode(errors="replace"))
    return Task(task.id, task.place, fault=fault, fingerprint=fingerprint)


def _digest(*parts: bytes) -> str:
    framed = b""
    for part in parts:
        framed += len(part).to_bytes(8) + part
    return hashlib.sha256(framed).hexdigest()[:32]
