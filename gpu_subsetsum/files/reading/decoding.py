"""Get a file's bytes, unpacked, and its text, decoded."""

import codecs
import io
import sys
from pathlib import Path

from gpu_subsetsum.errors import InputError

MAX_UNPACKED_BYTES = 1 << 30
_PIECE_BYTES = 1 << 22
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: str | Path) -> bytes:
    try:
        return sys.stdin.buffer.read() if path == "-" else Path(path).read_bytes()
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {path}: {getattr(error, 'strerror', error)}") from None


def require_unpackable(size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise InputError(f"it unpacks to more than the limit of {MAX_UNPACKED_BYTES >> 20} MiB")


def unpacked(data: bytes) -> bytes:
    """Undo gzip. A first pass only measures, so that a bomb takes no memory."""
    if not data.startswith(b"\x1f\x8b"):
        return data
    import gzip
    import zlib

    try:
        if len(data) * 1100 > MAX_UNPACKED_BYTES:  # Deflate never gains more than 1032 to 1.
            with gzip.GzipFile(fileobj=io.BytesIO(data)) as stream:
                while stream.read(_PIECE_BYTES):
                    require_unpackable(stream.tell())
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as stream:
            return stream.read()
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"it is a damaged gzip file: {error}") from None


def encoding_of(data: bytes) -> str | None:
    """The Unicode encoding that the first bytes give away, if they do."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:256]
    for zeros, others, encoding in ((1, 0, "utf-16-le"), (0, 1, "utf-16-be")):
        if head[zeros::2].count(0) > len(head) // 4 and not head[others::2].count(0):
            return encoding
    return None


def as_utf8(data: bytes, encoding: str | None) -> tuple[bytes, list[str]]:
    """Text with plain line feeds, and a note if its encoding had to be assumed."""
    if encoding or encoding_of(data) not in (None, "utf-8") or not _is_utf8(data):
        text, notes = decoded(data, encoding)
        data = text.encode(errors="replace")
    else:  # A large file is not held twice.
        notes = []
    if b"\0" in data:
        raise InputError("it is not text, nor an .xlsx or .npy file")
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    while data.startswith(codecs.BOM_UTF8):
        data = data[3:]
    return data.removesuffix(b"\x1a"), notes


def _is_utf8(data: bytes) -> bool:
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        for start in range(0, 0 if data.isascii() else len(data), _PIECE_BYTES):
            decoder.decode(data[start : start + _PIECE_BYTES], start + _PIECE_BYTES >= len(data))
    except UnicodeError:
        return False
    return True


def decoded(data: bytes, encoding: str | None) -> tuple[str, list[str]]:
    known = encoding or encoding_of(data)
    try:
        return data.decode(str(known or "utf-8")).lstrip("\ufeff"), []
    except LookupError:
        raise InputError(f"there is no encoding called {encoding!r}") from None
    except UnicodeError as error:
        if known:
            start = getattr(error, "start", 0)
            raise InputError(f"byte {start} is not valid {known}; try --encoding") from None
    note = "the text is not UTF-8, so it was read as cp1252 (--encoding names another)"
    return data.decode("cp1252", errors="replace"), [note]
