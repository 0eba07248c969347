"""Heuristics. A subset that comes within the slack of a bound is proved, however it was found.

    quick            the fast path's searches, for small or easy inputs
    greedy           a first incumbent
    karmarkar_karp   differencing, which shrinks a core to a few choices
    cores            ways to choose a core, and to fix the other items
    core_search      the subsolver that tries those in turn, with growing effort

Imports `bounds`, `meet_in_middle`, `shared` and below.
"""
