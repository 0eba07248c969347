"""Turn debits and credits into signs."""

from dataclasses import replace

import numpy as np

from gpu_subsetsum.files.instance_file import Reading
from gpu_subsetsum.numbers.amounts import Amounts
from gpu_subsetsum.numbers.integers import Indices


def signed(
    amounts: Amounts, sides: Indices | None, source: str, reading: Reading
) -> tuple[Amounts, list[str]]:
    """`sides` is 1 for a credit and -1 for a debit. An unmarked amount among marked ones of one
    side is of the other, as statements that mark only credits have it."""
    if sides is None or reading.credits == "unsigned":
        return amounts, []
    marked = {side for side in (1, -1) if (sides == side).any()}
    unmarked = -marked.pop() if len(marked) == 1 else 1
    sides = np.where(sides == 0, np.where(amounts.values < 0, 1, unmarked), sides)
    credits = reading.credits or "plus"
    values = amounts.values * (sides if credits == "plus" else -sides)
    return replace(amounts, values=values), [convention(source, reading)]


def convention(source: str, reading: Reading) -> str:
    credits, debits = ("minus", "plus") if reading.credits == "minus" else ("plus", "minus")
    return (
        f"by {source}, credits count as {credits} and debits as {debits} (--credits {debits} "
        "reverses that)"
    )
