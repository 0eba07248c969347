"""The one place that chooses a fast path."""

from gpu_subsetsum.model.options import Options
from gpu_subsetsum.numbers.amounts import Amounts, exact_number, read_amounts
from gpu_subsetsum.planning.fast_path import floats, integers
from gpu_subsetsum.planning.fast_path.integers import Shortcut


def attempt(kind: str, items: object, target: object, options: Options) -> Shortcut | Amounts:
    """For Subset Sum or Partition with plain options. If it declines, it gives the parsed items."""
    if shortcut := integers.of_few(kind, items, target):
        return shortcut
    if shortcut := floats.of_many(kind, items, target, options):
        return shortcut
    amounts = read_amounts(items)
    number = None if kind == "partition" else exact_number(target, "target")
    return integers.of_amounts(amounts, number, options) or amounts
