"""Item counts and all matches, against CP-SAT and dpss."""

import random
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from benchmarks.measure import NoAnswer, rival_seconds, steady_seconds
from benchmarks.model import Contest, Findings, Scale, Seconds
from gpu_subsetsum import matches, subset_sum
from gpu_subsetsum.model.machine import usable_cores

_LISTED = 1000


@dataclass(frozen=True)
class Question:
    """`kind` is "fewest", "hit", "list" or "count"."""

    kind: str
    items: list[int]
    target: int
    least: int = 1
    most: int | None = None

    def checked(self, indices: Any) -> int:
        chosen = set(indices.tolist())
        fits = self.least <= len(chosen) <= (self.most or len(self.items))
        if not fits or sum(self.items[at] for at in chosen) != self.target:
            raise AssertionError("a timed match is wrong")
        return len(chosen)


# Each solver answers with a number: the fewest items, 1 for a hit or 0, or how many matches.
def engine(asked: Question) -> int:
    if asked.kind in ("list", "count"):
        found = matches(asked.items, asked.target, limit=_LISTED if asked.kind == "list" else 0)
        if asked.kind == "count" and not found.count_is_exact:
            raise AssertionError("a timed count is not exact")
        return (
            found.count if asked.kind == "count" else len([asked.checked(m.indices) for m in found])
        )
    constraints: dict[str, Any] = {"min_items": asked.least, "max_items": asked.most}
    constraints = {"prefer": "fewest"} if asked.kind == "fewest" else constraints
    answer = subset_sum(asked.items, asked.target, eps=0, **constraints)
    if answer.status != "optimal":
        raise AssertionError("a timed answer is not proved")
    size = asked.checked(answer.indices) if answer.total == asked.target else 0
    return size if asked.kind == "fewest" else int(size > 0)


def cp_sat(asked: Question) -> int:
    from ortools.sat.python import cp_model

    model, solver, found = cp_model.CpModel(), cp_model.CpSolver(), []
    taken = [model.new_bool_var("") for _ in asked.items]
    model.add(cp_model.LinearExpr.weighted_sum(taken, asked.items) == asked.target)
    size = cp_model.LinearExpr.sum(taken)
    model.add_linear_constraint(size, asked.least, asked.most or len(taken))
    if asked.kind == "fewest":
        model.minimize(size)

    class Counter(cp_model.CpSolverSolutionCallback):  # type: ignore[misc]
        def on_solution_callback(self) -> None:
            found.append(sum(map(self.value, taken)))
            if asked.kind == "list" and len(found) == _LISTED:
                self.stop_search()

    lists = asked.kind in ("list", "count")
    solver.parameters.enumerate_all_solutions = lists
    solver.parameters.num_workers = 1 if lists else usable_cores()
    solver.solve(model, Counter())
    return int(min(found)) if asked.kind == "fewest" else len(found) if lists else int(bool(found))


def dpss(asked: Question) -> int:
    """It lists every match up to a length, so the length rises until it has enough."""
    import dpss

    most, enough = asked.most or len(asked.items), _LISTED if asked.kind == "list" else 1
    for length in [most] if asked.kind == "count" else range(asked.least, most + 1):
        found = dpss.find_subset(asked.items, asked.target, length)
        if len(found := [match for match in found if len(match) >= asked.least]) >= enough:
            break
    outcomes = {"fewest": length, "hit": int(bool(found)), "list": min(_LISTED, len(found))}
    return outcomes.get(asked.kind, len(found))


def _agreeing(solver: Callable[[Question], int], asked: Question, expected: int) -> None:
    if solver(asked) != expected:
        raise NoAnswer("differs")


def _questions(rng: random.Random) -> dict[str, Question]:
    def drawn(kind: str, n: int, largest: int, picks: int, *sizes: int) -> Question:
        items = rng.sample(range(largest // 500, largest), n)
        return Question(kind, items, sum(rng.sample(items, picks)), *sizes)

    six, listing = drawn("hit", 300, 10**7, 6, 1, 6), drawn("list", 200, 500_000, 5)
    # Sums of six are dense but near their top, where a total that none reaches is soon found.
    top = sum(sorted(six.items)[-6:]) - 300_000
    misses = (Question("hit", six.items, total, 1, 6) for total in range(top, top + 10**5))
    return {
        "fewest of 500 invoices": drawn("fewest", 500, 500_000, 5),
        "at most 6 of 300, with a match": six,
        "at most 6 of 300, with none": next(miss for miss in misses if not engine(miss)),
        "the first 1,000 matches of 200 invoices": listing,
        "the count of those matches": Question("count", listing.items, listing.target),
        "exactly 50 of 1,000": drawn("hit", 1000, 10**6, 50, 50, 50),
    }


def run(scale: Scale, findings: Findings) -> None:
    contests, limit = [], 3 * scale.limit
    for name, asked in list(_questions(random.Random(0)).items())[: scale.pick(1, None, None)]:
        expected = engine(asked)
        rivals: dict[str, Seconds] = {
            peer: rival_seconds(_agreeing, solver, asked, expected, limit=limit, needs=needs)
            for peer, solver, needs in (
                ("CP-SAT", cp_sat, "ortools.sat.python.cp_model"),
                ("dpss", dpss, "dpss"),
            )
        }
        contests.append(Contest(name, steady_seconds(partial(engine, asked)), rivals, 10, limit))
    findings.contests(
        "Item counts and matches",
        f"Warm calls on lists; a rival has {limit:g} s. Invoices are up to 5,000.00 in cents, and "
        "their payment covers five. The 300 amounts are up to ten million, the 1,000 up to one.",
        contests,
    )
