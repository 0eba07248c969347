"""Answers in words."""

from bisect import bisect_left
from typing import TYPE_CHECKING

from gpu_subsetsum.cli.terminal import inert
from gpu_subsetsum.files.reading import InstanceFile
from gpu_subsetsum.numbers.amounts import Number, distance, exact_add
from gpu_subsetsum.numbers.integers import Indices, Integers
from gpu_subsetsum.solution import Partition, Solution, number_text

if TYPE_CHECKING:
    from gpu_subsetsum.questions.all_sums import SubsetSums

SHOWN_ROWS = 20
_LABEL_WIDTH = 40


def describe(solution: Solution, instance: InstanceFile) -> str:
    lines = _split_verdict(solution) if isinstance(solution, Partition) else _verdict(solution)
    if solution.status == "limit":
        lines.insert(0, "Stopped at the time limit.")
    sides = [("Chosen", solution.indices, solution.counts)]
    if isinstance(solution, Partition):
        sides = [
            ("Lighter side", *sides[0][1:]),
            ("Other side", solution.rest, solution.rest_counts),
        ]
    for title, indices, counts in sides:
        lines += ["", f"{title}: {len(indices):,} of {len(instance.amounts):,} items"]
        lines += _listing(instance, indices, counts)
    seconds = solution.stats["seconds"]["total"]
    how = f"method {solution.method}, backend {solution.backend}, {seconds:.3f} s"
    return "\n".join([*lines, "", f"Status: {solution.status} ({how})"])


def _verdict(solution: Solution) -> list[str]:
    target, total, bound = map(number_text, (solution.target, solution.total, solution.bound))
    if solution.total == solution.target:
        return [f"Target hit exactly: total {total}."]
    side = "under" if solution.total < solution.target else "over"
    reached = f"{total}, which is {number_text(distance(solution.total, solution.target))} {side}"
    if solution.status == "optimal":
        return [f"Hitting {target} is proved impossible.", f"The best possible total is {reached}."]
    if solution.bound != solution.target:
        headline = f"Hitting {target} is proved impossible: no total is closer than {bound}."
        return [headline, f"The total found is {reached}."]
    return [
        f"Target {target} approached: the total found is {reached}.",
        "An exact hit is not ruled out; --exact decides it.",
    ]


def _split_verdict(split: Partition) -> list[str]:
    lighter = number_text(split.total)
    if not split.difference:
        return [f"Even split: {lighter} on each side."]
    heavier = number_text(exact_add(split.total, split.difference))
    sides = f"{lighter} against {heavier}, a difference of {number_text(split.difference)}"
    if split.status == "optimal":
        return ["An even split is proved impossible.", f"The best possible is {sides}."]
    return [
        f"Even split approached: {sides}.",
        f"The lighter side can be at most {number_text(split.bound)}; --exact finds the best.",
    ]


def _listing(instance: InstanceFile, indices: Indices, counts: Integers) -> list[str]:
    if not len(indices):
        return []
    rows = list(instance.rows(indices[:SHOWN_ROWS], counts[:SHOWN_ROWS]))
    columns = [
        ["line", *(str(row.line) for row in rows)]
        if instance.lines
        else ["index", *(str(row.position) for row in rows)],
        [inert(instance.column or "amount")[:_LABEL_WIDTH], *(number_text(r.amount) for r in rows)],
    ]
    if (counts != 1).any():
        columns.append(["count", *(number_text(row.copies) for row in rows)])
    columns = [[cell.rjust(max(map(len, column))) for cell in column] for column in columns]
    if instance.labels:
        columns.append(["label", *(_shortened(inert(row.label or "")) for row in rows)])
    lines = ["  " + "  ".join(cells) for cells in zip(*columns, strict=True)]
    if len(indices) > SHOWN_ROWS:
        lines.append(f"  ... and {len(indices) - SHOWN_ROWS:,} more; --output FILE writes them all")
    return lines


def _shortened(label: str) -> str:
    return label if len(label) <= _LABEL_WIDTH else label[: _LABEL_WIDTH - 3] + "..."


def describe_sums(sums: "SubsetSums", target: Number | None) -> str:
    values = sums.values

    def listed(part: Integers) -> str:
        return ", ".join(map(number_text, part.tolist()))

    accuracy = f"each within {number_text(sums.error)} of a true sum" if sums.error else "all exact"
    lines = [f"{len(values):,} sums up to {number_text(sums.cap)}, {accuracy}:"]
    if len(values) <= 2 * SHOWN_ROWS:
        lines.append(f"  {listed(values)}")
    else:
        lines.append(f"  {listed(values[:10])}, ..., {listed(values[-5:])}")
        lines.append("  --output FILE or --json gives them all")
    if target is not None:
        at = bisect_left(values.tolist(), target)
        lines.append(f"Next to {number_text(target)}: {listed(values[max(0, at - 1) : at + 1])}")
    return "\n".join(lines)
