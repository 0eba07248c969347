"""Count the selections whose total lies in a window, exactly and without listing them.

This chooses the cheaper of two ways: `count_table` for small numbers, `count_halves` for few items.
Those files give the sources and the costs.
"""

import math
from dataclasses import replace

from gpu_subsetsum.methods.dp.count_halves import TwoLists, may_list
from gpu_subsetsum.methods.dp.count_table import Table
from gpu_subsetsum.methods.dp.window import Window
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.model.steps import Step, Work

__all__ = ["Window", "count_selections"]


def count_selections(
    window: Window, sizes: tuple[int, int], most_work: float, context: SolveContext
) -> Work[int | None]:
    """The count, or None if neither way fits the memory and `most_work`.

    `sizes` are the least and greatest cardinality, above 0, of any selection with a total in range.
    """
    context.check()
    window = _in_lowest_terms(window)
    if window.low > window.high:
        return 0
    table = Table(window, sizes)
    context.check()
    # With very many items even the estimates are slow, so hopeless ways are left out first.
    ways: list[Table | TwoLists] = []
    if table.least_work <= most_work:
        ways.append(table)
    if may_list(window):
        ways.append(TwoLists(window))
    for way in sorted(ways, key=lambda way: way.work):
        if way.work < math.inf and way.work <= most_work and context.fits(way.size):
            yield Step(way.work, way.work)
            with context.stage("count"):
                return way.count(context)
    return None


def _in_lowest_terms(window: Window) -> Window:
    unit = math.gcd(*window.values) or 1
    if unit == 1:
        return window
    values = [value // unit for value in window.values]
    return replace(window, values=values, low=-(-window.low // unit), high=window.high // unit)
