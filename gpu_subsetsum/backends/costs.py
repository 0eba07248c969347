"""The planner's cost constants, in seconds. `python -m benchmarks kernels` measures them."""

from gpu_subsetsum.backends.protocol import Costs
from gpu_subsetsum.integers import Integers, as_float

CPU = Costs(
    cached_word=0.6e-9,
    word=1.5e-9,
    cache_words=1 << 17,
    fft_cell=55e-9,
    bucket=5e-9,
    node=40e-6,
    fft_bytes=17,
    shifts_sets=True,
)

# Assumed, not measured: memory traffic per unit of work at 500 GB/s.
CUDA = Costs(
    cached_word=0.05e-9,
    word=0.05e-9,
    cache_words=0,
    fft_cell=1e-9,
    bucket=0.1e-9,
    node=40e-6,
    fft_bytes=0,
    shifts_sets=False,
)

INTERVAL_STEP = 7e-9  # One interval read by a pass of the sweep.
PAIR_SUM = 40e-9  # One sum through meet in the middle.
RESIDUE_STEP = 3e-9  # One residue through one shortest-path pass.
BIG_INTEGER_BIT = 60e-12  # One bit through a shift-or on Python integers.
ITEM_PASSES = 50e-9  # One item through the passes that pick a core and fill the rest.
ITEM_SORT = 100e-9  # One item through an argsort and the passes around it.
ARRAY_CALL = 20e-6  # The fixed cost of a step made of a few NumPy calls.
WIDE_FACTOR = 30  # Python integers against int64.


def width_factor(values: Integers) -> int:
    return WIDE_FACTOR if values.dtype == object else 1


def tree_planning_seconds(values: Integers, slack: int, cap: int) -> float:
    """To load the kernels, sort the items, look for a dense group and choose a shape."""
    return 0.05 + 3 * len(values) * ITEM_SORT + min(1.0, as_float(cap // (slack + 1)) * 2e-8)
