"""Meetings for the tests of the device's joins, and their closest pairs by brute force."""

import itertools

import numpy as np

from gpu_subsetsum.backends.cpu.lists import CompiledLists
from gpu_subsetsum.backends.lists.jobs import Meeting, PairSums, Slice


def meeting_of(*four):
    lists = [np.unique(np.asarray(values, np.int64)) for values in four]
    return Meeting(PairSums(*lists[:2]), PairSums(*lists[2:]))


def slices_of(meeting, count=1):
    least, span = meeting.lefts.least, meeting.lefts.most + 1 - meeting.lefts.least
    edges = [meeting.edge(least + span * at // count) for at in range(count + 1)]
    slices = [
        Slice(low, high, int((high.lefts - low.lefts).sum()), int((high.wanted - low.wanted).sum()))
        for low, high in itertools.pairwise(edges)
    ]
    return [part for part in slices if part.lefts]


def closest(meeting, gap, limit):
    """No left sum has more than `limit` partners among the closest."""
    xs, ys = (np.unique(np.add.outer(*side)) for side in (meeting.lefts, meeting.wanted))
    places = ys.searchsorted(xs)[:, None] + np.arange(limit)
    owners, ranks = np.nonzero(places < len(ys))
    lefts = xs[owners]
    distances = ys[places[owners, ranks]] - lefts
    lefts, distances = lefts[distances <= gap], distances[distances <= gap]
    best = np.lexsort((lefts, distances))[:limit]
    return list(zip(distances[best].tolist(), lefts[best].tolist(), strict=True))


def forbid_the_host(monkeypatch):
    """The host may take only slices without wanted sums."""
    on_host = CompiledLists.closest_pairs

    def one_sided(self, meeting, slices, gap, limit):
        assert not any(part.wanted for part in slices), "the device gave up"
        return on_host(self, meeting, slices, gap, limit)

    monkeypatch.setattr(CompiledLists, "closest_pairs", one_sided)
