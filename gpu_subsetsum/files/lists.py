"""Plain lists: numbers on lines, or between spaces, commas or semicolons, with # comments."""

import re
from functools import cache

import numpy as np

from gpu_subsetsum.errors import InputError
from gpu_subsetsum.files.numerals import read_numerals
from gpu_subsetsum.files.reading import InstanceFile, Reading, quoted
from gpu_subsetsum.files.spelling import is_number, spelt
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
_LONGEST_GROUPED = 80  # A longer line of three-digit groups is a list, not a number.
_SHORT_FIRST_GROUP = re.compile(r"-?[0-9]{1,2}(?:[ ,][0-9]{3}){2,}")

Placed = list[tuple[int, str]]  # Pieces of text, each with its line number.


def without_comments(text: str) -> str:
    return _COMMENT.sub("", text) if "#" in text else text


def content_lines(text: str) -> Placed:
    stripped = enumerate(map(str.strip, text.split("\n")), 1)
    return [(number, line) for number, line in stripped if line]


def words_of(line: str) -> list[str]:
    return [word for word in _BREAK_OR_COMMA.split(line) if word]


def read_list(text: str, reading: Reading) -> InstanceFile:
    text = without_comments(text)
    if not reading.delimiter and (integers := _read_integers(text, reading)):
        return integers
    lines = content_lines(text)
    if reading.delimiter:
        words = [(n, word.strip()) for n, line in lines for word in _split(line, reading.separator)]
    else:
        words = lines if _has_one_number_a_line(lines, reading) else _split_lines(lines)
    words, notes = _readable(words, reading)
    found = read_numerals(
        [word for _, word in words], lambda at: f"line {words[at][0]}", reading.decimal
    )
    numbers = np.array([number for number, _ in words], np.int64)
    return InstanceFile(found.amounts, lines=lambda: numbers, decimal=found.decimal, notes=notes)


def _split(line: str, separator: str) -> list[str]:
    return line.split() if separator == " " else line.removesuffix(separator).split(separator)


def _readable(words: Placed, reading: Reading) -> tuple[Placed, list[str]]:
    bad = {at for at, (_, word) in enumerate(words) if not is_number(word)}
    if not bad:
        return words, []
    notes = [skipping_note([words[at] for at in sorted(bad)], reading)]
    return [word for at, word in enumerate(words) if at not in bad], notes


def skipping_note(invalid: Placed, reading: Reading) -> str:
    """Raise at the first empty or unreadable amount, unless they may be skipped."""
    if not reading.skip_invalid:
        number, text = invalid[0]
        cause = f"{quoted(text)} is not a number" if text else "the amount is empty"
        raise InputError(f"line {number}: {cause}; correct it, or use --skip-invalid")
    shown = ", ".join(str(number) for number, _ in invalid[:10]) + ", ..." * (len(invalid) > 10)
    return f"skipped {len(invalid)} empty or unreadable, on line {shown}"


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
    if len(lines) == 1 and not ((found := spelt(line)) and found.ambiguous):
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
    return [(n, word) for n, line in lines for word in pattern.split(line.rstrip(",; \t"))]


def _read_integers(text: str, reading: Reading) -> InstanceFile | None:
    """Plain integers at the speed of C, where nothing about them is in doubt."""
    if not text.isascii() or (data := text.encode()).translate(None, b"0123456789-\n\t ,"):
        return None
    spaced = b" " in data or b"\t" in data
    if spaced or b"," in data:
        head = [line for _, line in content_lines(text[:4096])]
        if all(is_number(line.rstrip(",-")) for line in head) or re.search(rb",\s*,", data):
            return None
        if spaced and re.search(rb",[0-9]", data):
            return None
        data = data.replace(b",", b" ")
    if not data.strip() or (b"-" in data and re.search(rb"-(?:(?![0-9])|(?<=[0-9]-))", data)):
        return None
    values = np.fromstring(data, np.int64, sep=" ")
    if magnitude(values) >= WORD_LIMIT:  # The parser stops at the ends of int64.
        return None

    @cache
    def lines() -> Indices:
        codes = np.frombuffer(b" " + data, np.uint8)
        starts = np.flatnonzero((codes[1:] > ord(" ")) & (codes[:-1] <= ord(" ")))
        return np.flatnonzero(codes == ord("\n")).searchsorted(starts, "right") + 1

    return InstanceFile(Amounts(values), lines=lines, decimal=reading.decimal)
