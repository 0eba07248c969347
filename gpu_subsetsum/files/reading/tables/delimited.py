"""Cut delimited text into a grid: CSV and its kin, and tables drawn with bars."""

import csv
import io
import re
from collections import Counter

from gpu_subsetsum.errors import InputError
from gpu_subsetsum.files.instance_file import Reading
from gpu_subsetsum.files.reading.spelling import is_number
from gpu_subsetsum.files.reading.tables import prose
from gpu_subsetsum.files.reading.tables.grid import ByteGrid, Grid, ListGrid
from gpu_subsetsum.model.context import SolveContext

BULK_BYTES = 1 << 17
_SAMPLE_BYTES, _SAMPLE_LINES = 1 << 16, 200
_LIST_BYTES = 25  # Memory for each byte of text, once its cells are Python strings.
_NO_DELIMITER = "\0"
_COMMENT_LINE = re.compile(r"^# [^\n]*|^#$", re.MULTILINE)
_QUOTED_CELL = re.compile(r'(?<![^\n\t;|, ])"(?:[^"]|"")*+"(?![^\n\t;|, ])')
_OUTER_BARS = re.compile(r"^ *\||\| *$", re.MULTILINE)


def text_grid(data: bytes, reading: Reading, context: SolveContext) -> Grid:
    """`data` is UTF-8 with plain line feeds."""
    delimiter = reading.separator
    if announced := re.match(rb'"?sep=([^"\n\x80-\xff])"?\n', data):
        delimiter, data = delimiter or announced[1].decode(), data[announced.end() - 1 :]
    head = data[:_SAMPLE_BYTES].decode(errors="ignore")
    if not delimiter and prose.is_marked_list(head):
        return prose.marked_grid(_whole_text(data, context), context)
    delimiter = delimiter or _delimiter_of(head.replace("\u2502", "|"))
    grid: Grid | None = None
    if len(data) > BULK_BYTES and delimiter in "\t;," and not _COMMENT_LINE.search(head):
        grid = ByteGrid.of(data if data.endswith(b"\n") else data + b"\n", delimiter, context)
    if grid is None:
        text = _whole_text(data, context)
        # A label may start with #, so only a line without cells is a comment.
        inert = delimiter if delimiter in "\t;,|" else _NO_DELIMITER
        text = _COMMENT_LINE.sub(lambda line: line[0] if inert in line[0] else "", text)
        if delimiter == "|" and not reading.delimiter:
            text = (
                _OUTER_BARS.sub("", text.replace("\u2502", "|"))
                .replace("\\|", "\u00a6")
                .replace("**", "")
            )
        grid = _listed(text, delimiter, context)
        if delimiter == " " and not reading.delimiter:
            grid = prose.spaced_grid(text, grid, context)
    grid.european = delimiter == ";"
    return grid


def _whole_text(data: bytes, context: SolveContext) -> str:
    if not context.fits(_LIST_BYTES * len(data)):
        raise MemoryError
    return data.decode()


def _listed(text: str, delimiter: str, context: SolveContext) -> ListGrid:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    rows, lines, line, unbalanced = [], [], 1, text.count('"') % 2
    try:
        for cells in reader:
            context.check()
            if reader.line_num > line and unbalanced and cells[-1].endswith("\n"):
                raise csv.Error("a quotation mark is never closed")
            if any(stripped := [cell.strip() for cell in cells]):
                rows.append(stripped)
                lines.append(line)
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"line {line}: {error}") from None
    return ListGrid(rows, lines)


def _delimiter_of(head: str) -> str:
    """The first candidate that cuts most lines into several cells, unless it cuts numbers."""
    masked = _QUOTED_CELL.sub(
        lambda cell: "0" if is_number(cell[0][1:-1]) else "x", _COMMENT_LINE.sub("", head)
    )
    lines = [line.strip(" ") for line in masked.split("\n") if re.search(r"\w", line)][
        :_SAMPLE_LINES
    ]
    numeric = [is_number(line) for line in lines]
    first = numeric.index(True) if any(numeric) else 0
    one_column = first > 0 and 2 * sum(numeric) > len(numeric) - first
    candidates = []
    for delimiter in "\t;|, ":
        if one_column and (delimiter == " " or delimiter not in lines[first - 1]):
            continue
        cuts = [line.count(delimiter) for line in lines]
        below_titles = cuts[next((at for at, count in enumerate(cuts) if count), 0) :]
        if 2 * sum(map(bool, below_titles)) >= len(below_titles) > (0 if len(lines) < 3 else 1):
            candidates.append((delimiter, cuts))
    for delimiter, cuts in candidates[1:]:
        # An earlier candidate that the header lacks is part of the text in the cells.
        if delimiter != " " and len(Counter(cuts)) == 1 and not candidates[0][1][0]:
            return delimiter
    return candidates[0][0] if candidates else _NO_DELIMITER
