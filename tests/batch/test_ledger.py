"""Ids are remembered, in memory and then on disk."""

from contextlib import closing

from gpu_subsetsum.batch import ledger


def test_a_duplicate_is_found_wherever_its_first_use_is_kept(monkeypatch):
    monkeypatch.setattr(ledger, "_MOST_RECENT", 3)
    names = [0, "0", 1, "a", "\udc80"]
    with closing(ledger.Ledger()) as seen:
        assert not any(seen.claim(name, f"line {at}") for at, name in enumerate(names))
        assert [seen.claim(name, "later") for name in names] == [f"line {at}" for at in range(5)]
