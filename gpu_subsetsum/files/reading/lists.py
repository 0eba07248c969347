"""Plain lists: numbers on lines, or between spaces, commas or semicolons, with # comments."""

import re
from functools import cache

import numpy as np

from gpu_subsetsum.errors import InputError
from gpu_subsetsum.files.instance_file import InstanceFile, Reading, quoted
from gpu_subsetsum.files.reading.numerals import (
    EMPTY,
    UNREADABLE,
    Parsed,
    Texts,
    parse_cells,
    resolved,
)
from gpu_subsetsum.files.reading.signs import signed
from gpu_subsetsum.files.reading.spelling import form_of, is_number
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.numbers.amounts import Amounts
from gpu_subsetsum.numbers.integers import WORD_LIMIT, Indices, magnitude

# A spreadsheet's error values, such as #N/A and #REF!, are unreadable amounts and no comments.
_COMMENT = re.compile(r"#(?!N/A\b|[A-Z/0]++[!?]|#++$)[^\n]*", re.MULTILINE)
_BREAK = re.compile(r"[ \t]*+[;,][ \t]++|[ \t]*+;|[ \t]++,?")
_BREAK_OR_COMMA = re.compile(r"[ \t]*+[;,][ \t]*+|[ \t]++")
_INNER_BREAK = re.compile(r"[0-9][ ,][0-9]")
_SIGN_OF_ONE_NUMBER = re.compile(
    r"[0-9][ ,]0[0-9]"  # A group that starts with a zero.
    r"|[ ,][0-9]{3}[.,][0-9]{1,2}$|\.[0-9]{3},"  # Groups, then cents.
    r"|[^-0-9 ,.]"  # A currency, brackets or an exponent.
)
_MIXED_FRACTION = re.compile(r"(?<![0-9/.])([0-9]+) (?=[0-9]+/[0-9])")
_MEMORY_PER_BYTE = 30  # Once each number is a Python string.
_PIECE_BYTES = 1 << 23
_SPACE = re.compile(rb"\s")
_LONGEST_GROUPED = 80  # A longer line of three-digit groups is a list, not a number.
_SHORT_FIRST_GROUP = re.compile(r"-?[0-9]{1,2}(?:[ ,][0-9]{3}){2,}")

Placed = list[tuple[int, str]]  # Pieces of text, each with its line number.


def without_comments(text: str) -> str:
    return _COMMENT.sub("", text) if "#" in text else text


def content_lines(text: str) -> Placed:
    stripped = enumerate(map(str.strip, text.split("\n")), 1)
    return [(number, line) for number, line in stripped if line]


def words_of(line: str) -> list[str]:
    return [word for word in _BREAK_OR_COMMA.split(_bound(line)) if word]


def read_list(data: bytes, reading: Reading, context: SolveContext) -> InstanceFile:
    if b"#" in data:
        data = without_comments(data.decode()).encode()
    if not reading.delimiter and (integers := _read_integers(data, reading, context)):
        return integers
    parsed, numbers = (not reading.delimiter and _by_lines(data, context)) or _by_words(
        data, reading, context
    )
    notes, kept = [], np.flatnonzero(parsed.kinds >= 0)
    if len(kept) < len(numbers):
        bad = np.flatnonzero(parsed.kinds < 0).tolist()
        notes.append(skipping_note([(int(numbers[at]), parsed.texts[at]) for at in bad], reading))
    lines = numbers[kept]
    found = resolved(parsed.at(kept), lambda at: f"line {lines[at]}", reading.decimal)
    amounts, convention = signed(found.amounts, found.sides, "CR and DR", reading)
    return InstanceFile(
        amounts,
        lines=lambda: lines,
        decimal=found.decimal,
        notation=found.notation,
        notes=notes + convention,
    )


def _by_lines(data: bytes, context: SolveContext) -> tuple[Parsed, Indices] | None:
    """A long list in bulk, if each line is one number and its first lines show that it must be."""
    head = [line for _, line in content_lines(data[:4096].decode(errors="ignore"))][:-1]
    is_plain = not any(mark in data for mark in (b" ", b",", b"\t", b";"))
    is_shown = any(_INNER_BREAK.search(line) and _SIGN_OF_ONE_NUMBER.search(line) for line in head)
    if len(head) < 100 or not all(map(is_number, head)) or not (is_plain or is_shown):
        return None
    codes = np.frombuffer(data + b"\n", np.uint8)
    stops = np.flatnonzero(codes == ord("\n"))
    parsed = parse_cells(
        Texts(codes, np.append(0, stops[:-1] + 1), stops), lambda at: f"line {at + 1}", context
    )
    filled = np.flatnonzero(parsed.kinds != EMPTY)
    return (
        (parsed.at(filled), filled + 1) if is_plain or (parsed.kinds != UNREADABLE).all() else None
    )


def _by_words(data: bytes, reading: Reading, context: SolveContext) -> tuple[Parsed, Indices]:
    if not context.fits(_MEMORY_PER_BYTE * len(data)):
        raise MemoryError
    lines = content_lines(data.decode())
    context.check()
    if reading.delimiter:
        words = [(n, word.strip()) for n, line in lines for word in _split(line, reading.separator)]
    else:
        words = lines if _has_one_number_a_line(lines, reading) else _split_lines(lines)
    numbers = np.array([number for number, _ in words], np.int64)
    texts = Texts.of([word for _, word in words])
    return parse_cells(texts, lambda at: f"line {numbers[at]}", context), numbers


def _split(line: str, separator: str) -> list[str]:
    return line.split() if separator == " " else line.removesuffix(separator).split(separator)


def numbered(lines: list[int], name: str = "line") -> str:
    shown = ", ".join(map(str, lines[:10])) + f" and {len(lines) - 10:,} more" * (len(lines) > 10)
    return (
        f"{name} {shown}"
        if len(lines) == 1
        else f"{'entrie' if name == 'entry' else name}s {shown}"
    )


def skipping_note(invalid: Placed, reading: Reading, name: str = "line") -> str:
    """Raise at an empty or unreadable amount, unless they may be skipped.

    One with digits is named first, and skipping is not advised: it is likely a real amount.
    """
    if not reading.skip_invalid:
        real = [cell for cell in invalid if re.search(r"\d", cell[1]) and cell[1][0] != "#"]
        number, text = (real or invalid)[0]
        cause = f"{quoted(text)} is not a number" if text else "the amount is empty"
        raise InputError(
            f"{name} {number}: {cause}; correct it{'' if real else ', or use --skip-invalid'}"
        )
    return (
        f"skipped {len(invalid):,} empty or unreadable, on "
        f"{numbered([number for number, _ in invalid], name)}"
    )


def _has_one_number_a_line(lines: Placed, reading: Reading) -> bool:
    """Whether the commas and spaces inside lines belong to numbers rather than part them."""
    parted = [(number, line) for number, line in lines if _BREAK_OR_COMMA.search(line)]
    # A line of words, which will be refused or skipped anyway, says nothing about the others.
    if any(not is_number(line) and re.search("[0-9]", line) for _, line in parted):
        return False
    doubtful = [(number, line) for number, line in parted if _INNER_BREAK.search(line)]
    if any(len(line) > _LONGEST_GROUPED for _, line in doubtful):
        return False
    if not doubtful or any(_SIGN_OF_ONE_NUMBER.search(line) for _, line in doubtful):
        return True
    number, line = doubtful[0]
    if reading.decimal and (len(lines) > 1 or line.count(",") == 1):
        return True
    if len(lines) == 1 and not ((found := form_of(line)) and found.ambiguous):
        return False
    if any(_SHORT_FIRST_GROUP.fullmatch(line) for _, line in doubtful):
        return True
    if all(re.fullmatch(r"-?[0-9]{3}(?: [0-9]{3})+", line) for _, line in doubtful):
        return False
    separator = "," if "," in line else "' '"
    raise InputError(
        f"line {number}: {quoted(line)} is ambiguous: if it is one number, name its decimal mark "
        f"with --decimal point or --decimal comma; if it is several, use --delimiter {separator}"
    )


def _split_lines(lines: Placed) -> Placed:
    """A comma between digits belongs to a number only where something else parts the numbers."""
    words = _split_at(_BREAK, lines)
    with_comma = [word for _, word in words if "," in word]
    if not with_comma or (len(words) > len(lines) and all(map(is_number, with_comma))):
        return words
    return _split_at(_BREAK_OR_COMMA, lines)


def _split_at(pattern: re.Pattern[str], lines: Placed) -> Placed:
    return [(n, word) for n, line in lines for word in pattern.split(_bound(line.rstrip(",; \t")))]


def _bound(line: str) -> str:
    """With no-break spaces inside each mixed fraction, such as 23 1/2."""
    return _MIXED_FRACTION.sub("\\1\u00a0", line) if "/" in line else line


def _read_integers(data: bytes, reading: Reading, context: SolveContext) -> InstanceFile | None:
    """Plain integers at the speed of C, where nothing about them is in doubt."""
    if any(part.translate(None, b"0123456789-\n\t ,") for part in (data[:4096], data)):
        return None
    spaced = b" " in data or b"\t" in data
    if spaced or b"," in data:
        head = [line for _, line in content_lines(data[:4096].decode())]
        if all(is_number(line.rstrip(",-")) for line in head) or re.search(rb",\s*,", data):
            return None
        if spaced and re.search(rb",[0-9]", data):
            return None
        data = data.replace(b",", b" ")
    if not data.strip() or (b"-" in data and re.search(rb"-(?:(?![0-9])|(?<=[0-9]-))", data)):
        return None
    pieces, start = [], 0
    while start < len(data):
        context.check()
        stop = found.end() if (found := _SPACE.search(data, start + _PIECE_BYTES)) else len(data)
        if not (piece := data[start:stop]).isspace():
            pieces.append(np.fromstring(piece, np.int64, sep=" "))
        start = stop
    values = np.concatenate(pieces)
    if magnitude(values) >= WORD_LIMIT:  # The parser stops at the ends of int64.
        return None

    @cache
    def lines() -> Indices:
        codes = np.frombuffer(b" " + data, np.uint8)
        starts = np.flatnonzero((codes[1:] > ord(" ")) & (codes[:-1] <= ord(" ")))
        return np.flatnonzero(codes == ord("\n")).searchsorted(starts, "right") + 1

    return InstanceFile(Amounts(values), lines=lines, decimal=reading.decimal)
