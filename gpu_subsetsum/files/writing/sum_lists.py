"""Write a list of sums piece by piece, so that the limits of a run hold while it is written."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from gpu_subsetsum.files.sheets import write_records, written
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.numbers.amounts import Number
from gpu_subsetsum.questions.all_sums import SubsetSums
from gpu_subsetsum.solution import RESULT_FORMAT_VERSION, json_number, number_text

_PIECE = 1 << 14


def _pieces(sums: SubsetSums, context: SolveContext) -> Iterator[list[Number]]:
    for start in range(0, len(sums), _PIECE):
        if start:
            context.check()
        yield sums[start : start + _PIECE]


def _is_plain(piece: list[Number]) -> bool:
    return isinstance(piece[0], int) and max(-piece[0], piece[-1]) < 1 << 64


def json_pieces(sums: SubsetSums, more: dict[str, Any], context: SolveContext) -> Iterator[str]:
    yield json.dumps(sums.to_dict(values=False) | more)[:-1] + ', "values": ['
    for number, piece in enumerate(_pieces(sums, context)):
        yield (
            ", " * bool(number)
            + json.dumps(piece if _is_plain(piece) else list(map(json_number, piece)))[1:-1]
        )
    yield "]}\n"


def write_sums(path: Path, sums: SubsetSums, more: dict[str, Any], context: SolveContext) -> None:
    summary = {"error": number_text(sums.error), "format_version": RESULT_FORMAT_VERSION}
    if path.suffix.lower() == ".xlsx":
        values = (value for piece in _pieces(sums, context) for value in piece)
        return write_records(
            path, ["value", *summary], ({"value": number_text(v)} | summary for v in values)
        )
    with written(path) as stream:
        if path.suffix.lower() == ".json":
            return stream.writelines(json_pieces(sums, more, context))
        ending = ",{error},{format_version}\r\n".format_map(summary)
        stream.write("value,error,format_version\r\n")
        for piece in _pieces(sums, context):
            stream.write(ending.join(map(str if _is_plain(piece) else number_text, piece)) + ending)
    return None
