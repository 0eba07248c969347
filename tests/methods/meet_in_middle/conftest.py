"""Sizes at which small inputs take the paths of large ones."""

import pytest

from gpu_subsetsum.backends import placement
from gpu_subsetsum.methods.meet_in_middle import horowitz_sahni, schroeppel_shamir, slices
from gpu_subsetsum.methods.shared import subset_lists, wide_numbers


@pytest.fixture(params=[60, 9])
def tiny_slices(request, monkeypatch):
    """With keys of nine bits, small numbers take the path of wide ones."""
    monkeypatch.setattr(schroeppel_shamir, "KEY_BITS", request.param)
    monkeypatch.setattr(slices.Tuning, "first_round", 4)
    monkeypatch.setattr(slices.Tuning, "worth_a_thread", 4)
    monkeypatch.setattr(subset_lists.Tuning, "scanned", 4)
    monkeypatch.setattr(placement.Tuning, "work_before_compiling", 0)
    monkeypatch.setattr(wide_numbers.Tuning, "block", 3)
    monkeypatch.setattr(horowitz_sahni, "DIRECT_ITEMS", 2)
    monkeypatch.setattr(horowitz_sahni.Tuning, "direct_wide_items", 2)
    monkeypatch.setattr(horowitz_sahni.Tuning, "one_list_items", 2)
