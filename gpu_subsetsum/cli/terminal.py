"""Messages, logs and progress on standard error."""

import logging
import re
import sys
import unicodedata
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from enum import IntEnum
from typing import Any

import click

from gpu_subsetsum.model.context import log
from gpu_subsetsum.model.options import Progress

_QUIET_SECONDS = 0.7  # A shorter run shows no bar.


class Exit(IntEnum):
    FAILED = 1
    BAD_INPUT = 2
    LIMIT = 3
    INTERRUPTED = 130


def inert(text: str) -> str:
    """Spell out the characters that would steer a terminal."""
    if text.isprintable():
        return text
    return "".join(
        ascii(c)[1:-1] if unicodedata.category(c) in ("Cc", "Cf", "Cs", "Zl", "Zp") else c
        for c in text
    )


def say(message: str) -> None:
    click.echo(inert(message), err=True)


@contextmanager
def explaining(verbose: bool) -> Iterator[None]:
    handler, level = logging.StreamHandler(), log.level
    if verbose:
        log.addHandler(handler)
        log.setLevel(logging.INFO)
    try:
        yield
    finally:
        log.removeHandler(handler)
        log.setLevel(level)


@contextmanager
def progress_bar() -> Iterator[Callable[[Progress], None] | None]:
    bars: list[Any] = []

    def show(progress: Progress) -> None:
        if progress.seconds < _QUIET_SECONDS:
            return
        if not bars:
            from tqdm import tqdm

            layout = "{desc:<10} {percentage:3.0f}% |{bar}| {elapsed}"
            bars.append(stack.enter_context(tqdm(total=1.0, bar_format=layout, leave=False)))
        bars[0].n = progress.fraction or 0.0
        bars[0].set_description_str(progress.stage)

    with ExitStack() as stack:
        yield show if sys.stderr.isatty() else None


# Quoted text is the user's own, and is passed over.
_ARGUMENT = re.compile(
    r"""'[^']*'|"[^"]*"|(?<![^ (])(?:(?P<setting>eps)=|(?P<name>"""
    r"(?:(?:min|max)_items|(?:time|memory)_limit|header_line|total_row|equal_sizes)(?=[ ,;]|$)"
    r"|(?:(?<=^)|(?<=: ))(?:eps|exact|mode|overshoot|threads|smoothness|tolerance|prefer|parts"
    r"|workers|delimiter)(?= (?:must|goes|means|does|is) )"
    r"|(?<=larger )tolerance|(?<=raise )eps|(?<=with )mode|(?<=means )eps))"
)


def with_flags(message: str) -> str:
    """A message of the library's, with its arguments named as the command names them."""

    def flag(found: re.Match[str]) -> str:
        name = found["setting"] or found["name"]
        return f"--{name.replace('_', '-')}{' ' * bool(found['setting'])}" if name else found[0]

    return _ARGUMENT.sub(flag, message)
