"""Cut text without a delimiter into a grid: aligned columns, and lines such as "- Rent: 900"."""

import re
from collections import Counter

from gpu_subsetsum.errors import InputError
from gpu_subsetsum.files.instance_file import quoted
from gpu_subsetsum.files.reading.lists import content_lines
from gpu_subsetsum.files.reading.spelling import is_number
from gpu_subsetsum.files.reading.tables.grid import Grid, ListGrid
from gpu_subsetsum.model.context import SolveContext

_MARKER = re.compile(
    r"(?:(?P<number>[0-9]{1,6})[.)]|\((?P<bracketed>[0-9]{1,6})\)|[-*+•·◦▪\u2013])[ "
    r"\t]++(?:\[[ xX]\] ++)?(?=\S)"
)
_PARTING = re.compile(r"\s*[:=]$|\s+[-\u2013\u2014]$|\s*\.{2,}$")
_MOST_WORDS = 4  # As in "$ 23 1/2 in".


def is_marked_list(head: str) -> bool:
    """Whether every line with a number has a bullet, or the next number, but for a title."""
    lines = [line for _, line in content_lines(head)][:200]
    markers = [_MARKER.match(line) for line in lines]
    first = next((at for at, marker in enumerate(markers) if marker), len(lines))
    if sum(map(bool, markers)) < 2 or any(map(is_number, lines[:first])):
        return False
    unmarked = [
        line for line, marker in zip(lines[first:], markers[first:], strict=True) if not marker
    ]
    if any(
        re.search("[0-9]", line) and not re.search(r"[^\W\d]", line) for line in unmarked
    ) or 2 * len(unmarked) > len(lines):
        return False
    numbers = [
        int(text)
        for marker in markers
        if marker and (text := marker["number"] or marker["bracketed"])
    ]
    signs = {marker[0][0] for marker in markers if marker}
    if numbers:
        return all(b in (a + 1, 1) for a, b in zip([0, *numbers], numbers, strict=False))
    return not {"+", "-"} <= signs


def marked_grid(text: str, context: SolveContext) -> Grid:
    lines = content_lines(text)
    first = next(at for at, (_, line) in enumerate(lines) if _MARKER.match(line))
    rows = []
    for at, (number, line) in enumerate(lines):
        context.check()
        marker = _MARKER.match(line)
        cells = [line] if at < first else _phrase(line[marker.end() if marker else 0 :], number)
        rows.append([*cells, ""][:2] if marker else cells)
    notes = ["the mark that starts each line is a bullet or its number"]
    if all(not row[0] for row in rows[first:]):  # With no labels it is a plain list.
        rows = [row[-1:] for row in rows]
    return ListGrid(rows, [number for number, _ in lines], notes)


def spaced_grid(text: str, by_words: ListGrid, context: SolveContext) -> Grid:
    """By single spaces if that gives even rows, else by wider gaps, else as phrases."""
    lines = content_lines(text)
    numbers = [number for number, _ in lines]
    if (
        _is_even(by_words)
        and all(map(is_number, [*by_words.row(0), *by_words.row(len(by_words) - 1)]))
        and "/" not in text
    ):
        return by_words
    by_gaps = ListGrid([re.split(r" {2,}|\t", line) for _, line in lines], numbers)
    if (
        not re.search(r"[0-9] (?:[0-9]+/[0-9]|[0-9]{3}\b)|: ", text)
        and _is_even(by_words)
        and by_words.widths[-1] <= by_gaps.widths.max()
    ):
        return by_words
    if _is_even(by_gaps):
        return by_gaps
    rows = []
    for number, line in lines:
        context.check()
        rows.append(_phrase(line, number))
    is_table = (
        _is_even(by_words)
        and not any(" " in row[-1] for row in rows)
        and ": " not in text
        and " - " not in text
    )
    return by_words if is_table else ListGrid(rows, numbers)


def _is_even(grid: Grid) -> bool:
    rows = map(grid.row, range(min(len(grid), 1000)))
    widths = Counter(
        len(row) for row in rows if any(map(is_number, row)) and "dtype:" not in " ".join(row)
    )
    return len(widths) == 1 and min(widths) > 1


def _phrase(line: str, number: int) -> list[str]:
    """A label and the amount that ends the line, or else starts it; or just the line."""
    words = line.split()
    sizes = range(1, min(_MOST_WORDS, len(words)) + 1)
    endings = [
        size
        for size in sizes
        if is_number(" ".join(words[-size:])) and not _PARTING.fullmatch(" " + words[-size])
    ]
    startings = [size for size in sizes if is_number(" ".join(words[:size]).rstrip(":"))]
    if endings:
        label, amount = " ".join(words[: -endings[-1]]), " ".join(words[-endings[-1] :])
        is_grouped = re.search(r"[0-9] [0-9]{3}", amount) and label and not _PARTING.search(label)
        if is_grouped or (
            startings and label and not _PARTING.search(label) and not re.search(r"[^0-9]", amount)
        ):
            raise InputError(
                f"line {number}: {quoted(line)} has two readings; put a colon before its amount"
            )
        return [_PARTING.sub("", label), amount]
    if startings:
        return [
            " ".join(words[startings[-1] :]).lstrip("-:\u2013 "),
            " ".join(words[: startings[-1]]).rstrip(":"),
        ]
    return (
        [line, line]
        if re.search("[0-9]", line) and not re.search(r"dtype|rows?\b", line)
        else [line]
    )
