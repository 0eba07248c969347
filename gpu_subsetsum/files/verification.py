"""Recheck a saved answer against its instance by plain arithmetic, without any solver."""

from fractions import Fraction
from typing import Any

from gpu_subsetsum.errors import InputError
from gpu_subsetsum.files.reading import InstanceFile
from gpu_subsetsum.files.structured import json_value
from gpu_subsetsum.solution import number_text


class Mismatch(Exception):
    """The answer does not hold for the instance."""


def verify(instance: InstanceFile, saved: dict[str, Any]) -> str:
    """Raise Mismatch, or return the total as text. Only a solver can recheck the bound."""
    amounts = instance.amounts
    values = amounts.values.tolist()
    stock = [1] * len(values) if instance.counts is None else instance.counts.tolist()
    taken = _selection(saved, "indices", "counts", len(values))
    if saved.get("problem") != "unbounded":
        for index, count in taken.items():
            _require(count <= stock[index], f"item {index} is used more often than it exists")
    units = sum(values[index] * count for index, count in taken.items())
    total, shown = Fraction(units, amounts.denominator), number_text(amounts.number(units))
    _require(total == _number(saved, "total"), f"the items add up to {shown}, not to its total")
    if saved.get("problem") == "partition":
        rest = _selection(saved, "rest", "rest_counts", len(values))
        both = [taken.get(index, 0) + rest.get(index, 0) for index in range(len(values))]
        _require(both == stock, "the two sides do not hold each item exactly once")
        other = Fraction(sum(values[index] * count for index, count in rest.items()))
        difference = other / amounts.denominator - total
        _require(difference >= 0, "the chosen side is the heavier one")
        if "difference" in saved:
            _require(difference == _number(saved, "difference"), "the difference is wrong")
    elif "target" in saved:
        least = sum(value * count for value, count in zip(values, stock, strict=True) if value < 0)
        _check_side(total, Fraction(least, amounts.denominator), saved)
        if instance.target is not None:
            same = Fraction(instance.target) == _number(saved, "target")
            _require(same, f"it answers another target than {number_text(instance.target)}")
    if saved.get("status") == "optimal":
        _require(total == _number(saved, "bound"), "it is called optimal but is not at its bound")
    return shown


def _check_side(total: Fraction, least: Fraction, saved: dict[str, Any]) -> None:
    target, mode = _number(saved, "target"), saved.get("mode", "at_most")
    if mode == "at_least":
        _require(total >= target, "the total is under the target")
    elif mode == "at_most":
        allowance = _number(saved, "eps") * (target - least) if saved.get("overshoot") else 0
        _require(total <= target + allowance, "the total is over the target")


def _selection(
    saved: dict[str, Any], indices_name: str, counts_name: str, size: int
) -> dict[int, int]:
    indices = saved.get(indices_name)
    if not isinstance(indices, list):
        raise InputError(f"the answer's {indices_name} must be a list")
    counts = saved.get(counts_name, [1] * len(indices))
    if not isinstance(counts, list) or any(type(n) is not int for n in [*indices, *counts]):
        raise InputError(f"the answer's {indices_name} and {counts_name} must be whole numbers")
    _require(len(counts) == len(indices), f"{counts_name} and {indices_name} differ in length")
    _require(len(set(indices)) == len(indices), "an item is listed twice")
    _require(all(0 <= index < size for index in indices), f"an index is not among {size} items")
    _require(all(count > 0 for count in counts), "a count is below 1")
    return dict(zip(indices, counts, strict=True))


def _number(saved: dict[str, Any], name: str) -> Fraction:
    return Fraction(json_value(saved.get(name), f"the answer's {name}"))


def _require(holds: bool, fault: str) -> None:
    if not holds:
        raise Mismatch(fault)
