"""Divide the work between listing and counting, and claim only what finished work has proved."""

from typing import NamedTuple

from gpu_subsetsum.drivers.matches.listing import Listing
from gpu_subsetsum.drivers.matches.search import MatchSearch, Picks, picks_of, size_of
from gpu_subsetsum.errors import LimitError
from gpu_subsetsum.model.steps import CutShort, Finished, Outcome, Task


class Tuning:
    """Budgets, in estimated seconds. None affects whether a claim is true."""

    # So cheap a count comes first, and tells the listing when to stop.
    quick_count_work = 0.3
    # A count after the listing may take this, or else the time limit.
    count_work = 10.0
    # Without a time limit the listing gets this, and some more for each match that is asked for.
    listing_work, work_for_each_match = 10.0, 0.02
    # If no count is in reach, the listing goes on for up to so many matches, and may so end.
    counted_by_listing = 1000
    # If the smallest matches are out of reach, a match of any size may not be.
    any_match_work = 2.0
    # What `glance` may spend on counting and on listing: too little to notice.
    glance_count_work, glance_listing_work = 0.03, 0.012
    # So many matches tell a person that theirs is far from the only one.
    glance_matches = 20


class Survey(NamedTuple):
    """If `count` is not exact, it is a lower bound. A complete list has the smallest matches."""

    found: list[Picks]
    count: int  # type: ignore[assignment]
    count_is_exact: bool
    is_complete: bool


def survey(search: MatchSearch, limit: int) -> Survey:
    context, listing = search.context, Listing(search)
    count = search.count(Tuning.quick_count_work)
    wanted = limit if count is None else min(limit, count)
    likely = max(wanted, Tuning.counted_by_listing) if count is None else wanted
    task = Task(listing.steps(likely, count), context)

    budget = context.patience(Tuning.listing_work + wanted * Tuning.work_for_each_match)
    outcome = task.run(budget, until=lambda: len(listing.listed) >= wanted)
    is_complete = isinstance(outcome, Finished) or len(listing.listed) >= wanted
    if count is None and isinstance(outcome, CutShort):
        count = search.count(max(Tuning.count_work, context.options.time_limit or 0))
        if count is None and is_complete:
            enough = wanted + Tuning.counted_by_listing
            outcome = task.run(Tuning.quick_count_work, until=lambda: len(listing.listed) >= enough)
    if count is None and isinstance(outcome, Finished):
        count = len(listing.listed)

    known = listing.listed
    if not is_complete:
        known = sorted({*known, *listing.unordered}, key=lambda picks: (size_of(picks), picks))
    if not (known or is_complete):
        return _any_match(search, count, outcome)
    return Survey(
        known[:limit], len(known) if count is None else count, count is not None, is_complete
    )


def _any_match(search: MatchSearch, count: int | None, listed: Outcome[None]) -> Survey:
    """The last resort, for a listing that was cut short before its first match."""
    context = search.context
    if count == 0:
        return Survey([], 0, count_is_exact=True, is_complete=True)
    task = Task(search.selections.hit(search.low, search.high), context)
    outcome = task.run(Tuning.any_match_work)
    if isinstance(outcome, Finished):
        if outcome.value is None:
            return Survey([], 0, count_is_exact=True, is_complete=True)
        return Survey([picks_of(outcome.value)], count or 1, count is not None, is_complete=False)
    if count is None and not context.is_limited:
        refusal = listed.refusal if isinstance(listed, CutShort) else None
        raise LimitError(
            f"the matches cannot be found ({refusal or 'it would take too long'}); "
            "a smaller max_items, or fewer items, would bring it in reach"
        )
    return Survey([], count or 0, count is not None, is_complete=False)


def glance(search: MatchSearch, hit: Picks) -> tuple[int, bool]:
    """How many matches there are, this one among them, and whether that is exact. It is quick."""
    if (count := search.count(Tuning.glance_count_work)) is not None:
        return count, True
    if (count := search.count_near(hit)) > 1:
        return count, False
    listing = Listing(search)
    task = Task(listing.steps(Tuning.glance_matches, None), search.context)
    outcome = task.run(Tuning.glance_listing_work)
    return len({hit, *listing.listed}), isinstance(outcome, Finished)
