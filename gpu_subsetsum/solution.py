"""What the solvers return."""

from dataclasses import KW_ONLY, dataclass
from decimal import Decimal
from typing import Any

from gpu_subsetsum.model.options import CONSTRAINTS, Tolerance
from gpu_subsetsum.numbers.amounts import Amount, Number, distance
from gpu_subsetsum.numbers.integers import Indices, Integers

RESULT_FORMAT_VERSION = 1
MULTIWAY = "multiway_partition"
_LONGEST_JSON_INTEGER = 10**4000  # Python's own JSON reader refuses more than 4300 digits.
_SHOWN_INDICES = 8


def number_text(number: Number) -> str:
    """Every digit, without an exponent."""
    if isinstance(number, int | Decimal):
        return format(Decimal(number), "f")
    whole = number_text(number.numerator)
    return whole if number.denominator == 1 else f"{whole}/{number_text(number.denominator)}"


def json_number(number: Number) -> int | str:
    """Anything but an integer is a string, which no JSON reader rounds."""
    is_plain = isinstance(number, int) and abs(number) < _LONGEST_JSON_INTEGER
    return int(number) if is_plain else number_text(number)


def json_counts(counts: Integers) -> list[Any]:
    return [json_number(count) for count in counts] if counts.dtype == object else counts.tolist()


@dataclass(frozen=True, eq=False, repr=False)
class Solution:
    """A selection of items, and the proof of its quality: no valid total is better than `bound`."""

    problem: str
    mode: str
    target: Amount
    eps: Tolerance
    overshoot: bool
    indices: Indices
    counts: Integers
    total: Amount
    bound: Amount
    gap: Amount
    status: str
    method: str
    backend: str
    stats: dict[str, Any]
    # The defaults also serve pickles from before these fields.
    _: KW_ONLY
    min_items: int | None = None
    max_items: int | None = None
    tolerance: Amount | None = None
    prefer: str | None = None
    count_bound: int | None = None

    @property
    def hit(self) -> bool:
        """Whether the total is the target, or within the tolerance of it."""
        tolerance: Number = self.tolerance or 0
        return distance(self.total, self.target) <= tolerance

    def to_dict(self) -> dict[str, Any]:
        """The fields as plain data, in the result format."""
        return {
            "format_version": RESULT_FORMAT_VERSION,
            "problem": self.problem,
            "mode": self.mode,
            "target": json_number(self.target),
            "eps": float(self.eps),
            "overshoot": self.overshoot,
            "status": self.status,
            "total": json_number(self.total),
            "bound": json_number(self.bound),
            "gap": json_number(self.gap),
            "method": self.method,
            "backend": self.backend,
            "indices": self.indices.tolist(),
            "counts": json_counts(self.counts),
            "stats": self.stats,
            **{
                name: value if isinstance(value, str) else json_number(value)
                for name in (*CONSTRAINTS, "count_bound")
                if (value := getattr(self, name)) is not None
            },
        }

    def to_json(self) -> str:
        import json

        return json.dumps(self.to_dict())

    def _headline(self) -> str:
        return f"total={number_text(self.total)}"

    def __repr__(self) -> str:
        shown = [
            str(index) if count == 1 else f"{index} x{number_text(int(count))}"
            for index, count in zip(self.indices[:_SHOWN_INDICES], self.counts, strict=False)
        ]
        if len(self.indices) > _SHOWN_INDICES:
            shown.append(f"... {len(self.indices)} in all")
        return (
            f"{type(self).__name__}({self._headline()}, bound={number_text(self.bound)}, "
            f"status={self.status!r}, indices=[{', '.join(shown)}])"
        )


@dataclass(frozen=True, eq=False, repr=False)
class Partition(Solution):
    """The lighter side of a split. `rest` is the other side, which is `difference` heavier."""

    rest: Indices
    rest_counts: Integers
    difference: Amount
    equal_sizes: bool = False

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {
            "difference": json_number(self.difference),
            "rest": self.rest.tolist(),
            "rest_counts": json_counts(self.rest_counts),
            **({"equal_sizes": True} if self.equal_sizes else {}),
        }

    def _headline(self) -> str:
        return f"{super()._headline()}, difference={number_text(self.difference)}"


@dataclass(frozen=True, eq=False, repr=False)
class MultiwayPartition:
    """Parts, the largest first, and the proof: in no split is the largest under `bound`."""

    eps: Tolerance
    equal_sizes: bool
    groups: list[Indices]
    counts: list[Integers]
    totals: list[Amount]
    bound: Amount
    gap: Amount
    status: str
    method: str
    backend: str
    stats: dict[str, Any]
    problem: str = MULTIWAY

    @property
    def parts(self) -> int:
        return len(self.groups)

    @property
    def total(self) -> Amount:
        """The largest part's."""
        return self.totals[0]

    def to_dict(self) -> dict[str, Any]:
        """The fields as plain data, in the result format."""
        return {
            "format_version": RESULT_FORMAT_VERSION,
            "problem": self.problem,
            "parts": self.parts,
            "equal_sizes": self.equal_sizes,
            "eps": float(self.eps),
            "status": self.status,
            **{name: json_number(getattr(self, name)) for name in ("total", "bound", "gap")},
            "method": self.method,
            "backend": self.backend,
            "totals": list(map(json_number, self.totals)),
            "groups": [group.tolist() for group in self.groups],
            "counts": list(map(json_counts, self.counts)),
            "stats": self.stats,
        }

    def to_json(self) -> str:
        import json

        return json.dumps(self.to_dict())

    def __repr__(self) -> str:
        total, bound = number_text(self.total), number_text(self.bound)
        fields = f"parts={self.parts}, total={total}, bound={bound}, status={self.status!r}"
        return f"MultiwayPartition({fields})"
