"""Bitsets in host memory, against Python's sets."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from gpu_subsetsum.backends import rows


@given(st.sets(st.integers(0, 300), min_size=1), st.integers(0, 400), st.integers(0, 320))
def test_row_searches(cells, start, stop):
    row = rows.row_of(np.array(list(cells)), 320)
    assert rows.first_member(row, start) == min((c for c in cells if c >= start), default=-1)
    rows.fill_range(row, start, stop)
    assert set(rows.members(row).tolist()) == cells | set(range(start, stop))
