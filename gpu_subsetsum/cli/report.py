"""Answers in words."""

from collections.abc import Callable

from gpu_subsetsum.cli.terminal import inert
from gpu_subsetsum.files.instance_file import InstanceFile
from gpu_subsetsum.numbers.amounts import Number, distance, exact_add
from gpu_subsetsum.numbers.integers import Indices, Integers
from gpu_subsetsum.solution import MultiwayPartition, Partition, Solution, number_text

SHOWN_ROWS = 20
STOPPED = "Stopped at a limit."
_SHOWN_PARTS = 100
_LABEL_WIDTH = 40


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def sizes_text(fewest: int | None, most: int | None) -> str:
    if most is None:
        return f" with at least {plural(fewest, 'item')}" if fewest else ""
    start = "exactly" if fewest == most else f"{fewest:,} to" if fewest else "at most"
    return f" with {start} {plural(most, 'item')}"


def describe(solution: Solution, instance: InstanceFile, others: str | None = None) -> str:
    """`others` is what is known about other matches."""
    if isinstance(solution, Partition):
        lines = _split_verdict(solution, instance.spell)
    else:
        lines = [
            *_verdict(solution, instance.spell),
            *_preference(solution),
            *filter(None, [others]),
        ]
    if solution.status == "limit":
        lines.insert(0, STOPPED)
    sides = [("Chosen", solution.indices, solution.counts)]
    if isinstance(solution, Partition):
        sides = [
            ("Lighter side", *sides[0][1:]),
            ("Other side", solution.rest, solution.rest_counts),
        ]
    for title, indices, counts in sides:
        lines += ["", f"{title}: {len(indices):,} of {len(instance.amounts):,} items"]
        lines += listing(instance, indices, counts)
    return "\n".join([*lines, "", _status(solution)])


def _status(solution: Solution | MultiwayPartition) -> str:
    seconds = solution.stats["seconds"]["total"]
    how = f"method {solution.method}, backend {solution.backend}, {seconds:.3f} s"
    return f"Status: {solution.status} ({how})"


def describe_parts(split: MultiwayPartition, instance: InstanceFile) -> str:
    spell, kind = instance.spell, " of equal size" * split.equal_sizes
    verdict = f"{plural(split.parts, 'part')}{kind}: the largest is {spell(split.total)}"
    if split.status == "optimal":
        lines = [f"{verdict}, which is proved the best possible."]
    else:
        way = "a larger --time-limit may narrow" if split.status == "limit" else "--exact closes"
        lines = [
            *[STOPPED] * (split.status == "limit"),
            f"{verdict}.",
            f"In no split is it under {spell(split.bound)}; {way} the gap of {spell(split.gap)}.",
        ]
    parts = zip(split.groups[:_SHOWN_PARTS], split.counts, split.totals, strict=False)
    for number, (indices, counts, total) in enumerate(parts, 1):
        lines += [
            "",
            f"Part {number}: {plural(sum(counts.tolist()), 'item')}, total {spell(total)}",
        ]
        lines += listing(instance, indices, counts)
    if split.parts > _SHOWN_PARTS:
        lines += ["", f"... and {split.parts - _SHOWN_PARTS:,} more; --output FILE writes them all"]
    return "\n".join([*lines, "", _status(split)])


def _verdict(solution: Solution, spell: Callable[[Number], str]) -> list[str]:
    target, total, bound = map(spell, (solution.target, solution.total, solution.bound))
    if solution.total == solution.target:
        return [f"Target hit exactly: total {total}."]
    side = "under" if solution.total < solution.target else "over"
    reached = f"{total}, which is {spell(distance(solution.total, solution.target))} {side}"
    if solution.hit:
        return [f"Target {target} hit within the tolerance: total {reached}."]
    within = f" to within {spell(solution.tolerance)}" if solution.tolerance else ""
    impossible = (
        f"Hitting {target}{within}{sizes_text(solution.min_items, solution.max_items)} is proved "
        "impossible"
    )
    if solution.status == "optimal":
        return [f"{impossible}.", f"The best possible total is {reached}."]
    if distance(solution.bound, solution.target) > (solution.tolerance or 0):
        return [f"{impossible}: no total is closer than {bound}.", f"The total found is {reached}."]
    way = (
        "a larger --time-limit may find it" if solution.status == "limit" else "--exact decides it"
    )
    return [
        f"Target {target} approached: the total found is {reached}.",
        f"An exact match may exist; {way}.",
    ]


def _preference(solution: Solution) -> list[str]:
    if solution.count_bound is None:
        return []
    size = sum(solution.counts.tolist())
    if size == solution.count_bound:
        return [f"It takes {plural(size, 'item')}, which is proved the {solution.prefer}."]
    side = "fewer" if solution.prefer == "fewest" else "more"
    return [
        f"It takes {plural(size, 'item')}; none as good takes {side} than {solution.count_bound:,}."
    ]


def _split_verdict(split: Partition, spell: Callable[[Number], str]) -> list[str]:
    lighter = spell(split.total)
    if not split.difference:
        return [f"Even split: {lighter} on each side."]
    heavier = spell(exact_add(split.total, split.difference))
    sides = f"{lighter} against {heavier}, a difference of {spell(split.difference)}"
    if split.status == "optimal":
        kind = " with sides of equal size" * split.equal_sizes
        return [f"An even split{kind} is proved impossible.", f"The best possible is {sides}."]
    return [
        f"Even split approached: {sides}.",
        f"The lighter side can be at most {spell(split.bound)}; --exact finds the best.",
    ]


def listing(
    instance: InstanceFile, indices: Indices, counts: Integers, most: int = SHOWN_ROWS
) -> list[str]:
    if not len(indices):
        return []
    rows = list(instance.rows(indices[:most], counts[:most]))
    columns = [
        ["line", *(str(row.line) for row in rows)]
        if instance.lines
        else ["index", *(str(row.position) for row in rows)],
        [
            inert(instance.column or "amount")[:_LABEL_WIDTH],
            *(instance.spell(r.amount) for r in rows),
        ],
    ]
    if (counts != 1).any():
        columns.append(["count", *(number_text(row.copies) for row in rows)])
    columns = [[cell.rjust(max(map(len, column))) for cell in column] for column in columns]
    if instance.labels:
        columns.append(["label", *(_shortened(inert(row.label or "")) for row in rows)])
    lines = ["  " + "  ".join(cells) for cells in zip(*columns, strict=True)]
    if len(indices) > most:
        lines.append(f"  ... and {len(indices) - most:,} more; --output FILE writes them all")
    return lines


def _shortened(label: str) -> str:
    return label if len(label) <= _LABEL_WIDTH else label[: _LABEL_WIDTH - 3] + "..."
