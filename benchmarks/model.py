"""What a benchmark is given, and what it reports."""

import math
from dataclasses import dataclass, field
from typing import Any, TypeVar

Choice = TypeVar("Choice")
Row = dict[str, Any]

SCALES = ("smoke", "quick", "full")
NOT_MEASURED = "not measured"
NOT_INSTALLED = "not installed"
Seconds = float | str  # Or why there are none.


@dataclass(frozen=True)
class Scale:
    """Targets are set for the full scale; the smaller ones show a trend, or just that it runs."""

    name: str

    def pick(self, smoke: Choice, quick: Choice, full: Choice) -> Choice:
        return (smoke, quick, full)[SCALES.index(self.name)]

    @property
    def seeds(self) -> range:
        return range(self.pick(1, 1, 3))

    @property
    def limit(self) -> float:
        """Seconds that a peer may take."""
        return self.pick(0.5, 1.0, 10.0)


@dataclass(frozen=True)
class Table:
    title: str
    method: str
    rows: list[Row]


@dataclass(frozen=True)
class Target:
    name: str
    measured: float
    at_most: float | None = None
    at_least: float | None = None

    @property
    def met(self) -> bool:
        below = self.at_most is None or self.measured <= self.at_most
        return below and (self.at_least is None or self.measured >= self.at_least)


@dataclass(frozen=True)
class Contest:
    """The engine against its rivals on one case. One that gives no answer counts as the limit."""

    case: str
    seconds: float
    rivals: dict[str, Seconds]
    goal: float | None = None  # The least lead on the best rival.
    limit: float = math.inf

    @property
    def lead(self) -> float | None:
        tried = [
            outcome for outcome in self.rivals.values() if outcome not in (NOT_INSTALLED, "n/a")
        ]
        best = min(
            (self.limit if isinstance(outcome, str) else outcome for outcome in tried),
            default=math.inf,
        )
        return best / self.seconds if best < math.inf else None


@dataclass
class Findings:
    tables: list[Table] = field(default_factory=list)
    targets: list[Target] = field(default_factory=list)

    def table(self, title: str, method: str, rows: list[Row]) -> None:
        self.tables.append(Table(title, method, rows))

    def target(self, name: str, measured: float, **goal: float) -> None:
        self.targets.append(Target(name, float(measured), **goal))

    def contests(self, title: str, method: str, contests: list[Contest]) -> None:
        rows: list[Row] = [
            {"case": contest.case, "this engine s": contest.seconds, "rivals s": contest.rivals}
            for contest in contests
        ]
        self.table(title, method, rows)
        for contest in contests:
            if contest.goal and contest.lead:
                self.target(f"lead: {contest.case}", contest.lead, at_least=contest.goal)
